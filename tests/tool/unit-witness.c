// SPDX-License-Identifier: GPL-2.0
/* The sources' vote, the record's file, and what the system clock shows after a reload. */
#include <arpa/inet.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "text/format.h"
#include "unit.h"
#include "witness/rules.h"

#define TRACKING(correction) \
	"47505300,GPS,1,1800000000.0," correction ",0,0,0,0,0,0,0,1.0,Normal\n"
#define SAMPLE(n, reach, age, offset, error) \
	"^,?,192.0.2." #n ",2,6," #reach "," #age "," #offset ",0," #error "\n"
#define AT(n, offset) SAMPLE(n, 377, 0, offset, 0.01)
/* Server n, which reaches us at 192.0.2.99, has this reference ID. */
#define FOLLOWS(n, id) \
	"192.0.2." #n ",C000020" #n \
	",123,192.0.2.99,C0000263,Normal,4,Server,2,6,64,-20,0,0,0," id \
	",,0,0,0,0,0,0,111,111,1111,No,No,Daemon,Kernel,1,1,1,1\n"
#define NTS(address) address ",NTS,1,15,256,0,0,0,8,100\n"

static const struct {
	const char *name, *lines, *expected;
} votes[] = {
	{ "none", "", "0:" },
	{ "a reference clock", "#,*,GPS,0,0,377,0,0.0,0.0,0.001\n", "0:" },
	{ "one that agrees", AT(1, 0.02), "1: include" },
	{ "one that is off", AT(1, 5), "1: refute" },
	{ "two that are off", AT(1, 1.005) SAMPLE(2, 1, 0, 1, 0.005),
	  "2: refute, exclude by 1.000" },
	{ "two that are off apart", AT(1, 1) AT(2, 1.03), "2: refute" },
	{ "just within 100 ms", AT(1, -0.109) AT(2, -0.109), "2: refute" },
	{ "just beyond", AT(1, -0.111) AT(2, -0.111), "2: refute, exclude by -0.111" },
	{ "two of four", AT(1, 1) AT(2, 1) AT(3, 0) AT(4, 0), "4: refute" },
	{ "two of three", AT(1, 1) AT(2, 1) AT(3, 0), "3: refute, exclude by 1.000" },
	{ "one of three", AT(1, 1) AT(2, 0) AT(3, 0), "3: include" },
	{ "a lost network", SAMPLE(1, 0, 0, 1, 0.01) SAMPLE(2, 0, 0, 1, 0.01), "0:" },
	{ "samples from before the jump", SAMPLE(1, 377, 100, 0, 0.01), "1:" },
	{ "samples that have aged", SAMPLE(1, 1, 99, 0.114, 0.01) SAMPLE(2, 1, 99, 0.114, 0.01),
	  "2: refute" },
	{ "one too wide for the second", SAMPLE(1, 377, 0, 0.2, 0.3), "1:" },
	{ "one that follows us", AT(1, 0) FOLLOWS(1, "C0000263"), "0:" },
	{ "by another address", AT(1, 0) FOLLOWS(1, "0A000001"), "0:" },
	{ "through another source", AT(1, 0) AT(2, 0) FOLLOWS(1, "C0000202") FOLLOWS(2, "C0000263"),
	  "0:" },
	{ "one on its own clock", AT(1, 0) FOLLOWS(1, "7F7F0101"), "0:" },
	{ "one that follows another", AT(1, 0) FOLLOWS(1, "C0000264"), "1: include" },
	{ "plain ones beside NTS", AT(1, 1) AT(2, 1) AT(3, 0) NTS("192.0.2.3"), "1: include" },
	{ "and while that is cut off", AT(1, 0) NTS("ID#0000000001"), "0:" },
	{ "a keyed peer that follows us", AT(1, 0) AT(2, 1) FOLLOWS(2, "C0000263") NTS("192.0.2.2"),
	  "1: include" },
};

static struct text vote(const char *lines, const char *before, const char *after)
{
	struct sockaddr_in address = { AF_INET, .sin_addr.s_addr = inet_addr("10.0.0.1") };
	struct ifaddrs own = { .ifa_addr = (struct sockaddr *)&address };
	struct sources_question question = { .age = 100 };
	static char report[65536];
	struct sources sources;
	double offset;

	snprintf(report, sizeof(report), "%s%s%s", before, lines, after);
	if (!sources_parse(&sources, report, &own, &question))
		return format_text("refused");
	offset = sources_exclude(&sources, 0);
	return format_text("%d:%s%s%s", sources.voters,
			   sources_include(&sources, 0.5) ? " include" : "",
			   sources_refute(&sources) ? " refute" : "",
			   offset ? format_text(", exclude by %.3f", offset).s : "");
}

static void test_votes(void)
{
	char many[32768] = "";

	for (size_t i = 0; i < ARRAY_SIZE(votes); i++)
		expect(format_text("sources: %s", votes[i].name).s,
		       vote(votes[i].lines, TRACKING("0"), TRACKING("0")).s, votes[i].expected);
	expect("sources: chronyd is slewing the clock",
	       vote(AT(1, 30), TRACKING("30"), TRACKING("30")).s, "1: include");
	expect("sources: it has just found the clock off",
	       vote(AT(1, 0) AT(2, 0), TRACKING("30"), TRACKING("0")).s, "2:");
	expect("sources: an answer that was cut off", vote(AT(1, 0), TRACKING("0"), "").s,
	       "refused");
	for (int i = 0; i <= SOURCES_MAX; i++)
		strcat(many, format_text("^,?,10.1.%d.1,2,6,1,0,0,0,0.01\n", i).s);
	expect("sources: too many", vote(many, TRACKING("0"), TRACKING("0")).s, "refused");
}

#define V1(jump, error, earlier, status) \
	"version 1\nboot old\nbinding 7\nstart_boottime 9\nstart_utc 1800000000\nend_utc 1000\n" \
	"jump_ns " jump "\njump_leap 0\nclock_error_ms " error \
	"\nclock_base_ms 5\nsize_unsure 0\n" \
	"earlier " earlier " 0 0 0\nstatus " status "\n"
#define V2(doubts) \
	"version 2\nboot now \r\n\r\ndoubts " doubts "\r\nbinding 7\njump_ns 5\njump_leap 0\n" \
	"sources_ns 0\noverruled_ns 0\nsystem_ns 1\nbase_ns 1\nahead_ns 0\nerror_ns 1000000\n" \
	"tai_offset 37\nrtc_sec 3\n"
#define LOST "300 0 0 0 "

static const struct {
	const char *name, *text, *expected;
} files[] = {
	{ "whole, with mixed line ends", V2("256") "status open", "100 7 5 1 " },
	{ "of another boot, whose RTC was off", "boot old\n" V2("256") "status open",
	  "100 0 5 5001 " },
	{ "empty", "", LOST "is damaged" },
	{ "cut short", V2("256") "status op", LOST "is damaged" },
	{ "open with no doubt", V2("0") "status open\n", LOST "is damaged" },
	{ "a huge number", V2("99999999999999999999") "status open\n", LOST "is damaged" },
	{ "newer", "version 3\n", LOST "is from a newer version of gpsisactl" },
	{ "version 1, open", V1("1000000000", "100", "0", "open"), "100 0 1000000000 2100 " },
	{ "version 1, refuted", V1("-100000000", "100", "0", "refuted"), "500 0 -100000000 2100 " },
	{ "version 1, a stepped clock", V1("1000000000", "2001", "0", "open"),
	  "300 0 1000000000 2000 " },
	{ "version 1, on top of another", V1("5", "100", "1000", "open"), "300 0 5 2000 " },
	{ "version 1, settled", V1("1000000000", "100", "0", "settled"), "0 0 0 2000 " },
	{ "version 1, accepted long ago", V1("1000000000", "2001", "0", "unconfirmed"),
	  "0 0 0 2000 " },
	{ "version 1, a small move", V1("2000000", "100", "0", "open"), "0 0 0 2000 " },
	{ "version 1, damaged", V1("1000000000", "100", "0", "opem"), LOST "is damaged" },
};

static void test_files(void)
{
	for (size_t i = 0; i < ARRAY_SIZE(files); i++) {
		struct record r;
		const char *problem = record_parse(&r, files[i].text, "now");

		expect(format_text("record: %s", files[i].name).s,
		       format_text("%llx %lld %lld %lld %s", r.doubts, r.binding, r.jump_ns,
				   r.error_ns / NSEC_PER_MSEC, problem ?: "").s, files[i].expected);
	}
}

/* All are in seconds. The card is @card ahead of its old time, and the clock has been @stepped. */
static const struct {
	const char *name;
	double jump, error, age, stepped, card;
	const char *expected;
} reloads[] = {
	{ "the card is back", 1, 0, 10, 0, 0, "+0.000" },
	{ "it is not", 1, 0, 10, 0, 1, "+1.000" },
	{ "it has a third time", 1, 0, 10, 0, -0.2, "-0.200" },
	{ "back after two hours", 1, 0, 7200, 0, 0, "+0.000" },
	{ "after six the clock holds both times", 1, 0, 21600, 0, 0, "+1.000, lost" },
	{ "and so it does after a reboot", 1, 2, 60, 0, 0, "+1.000, lost" },
	{ "but not for an hour's jump", 3600, 2, 60, 0, 0.9, "+0.000" },
	{ "which it still sees", 3600, 2, 60, 0, 3599.1, "+3600.000" },
	{ "a third time after a reboot", 3600, 2, 60, 0, 60, "+60.000, lost" },
	{ "the clock was stepped to the card", 3600, 0, 10, 3600, 3600, "+3600.000, lost" },
	{ "or slewed to it", 0.3, 0, 10, 0.3, 0.3, "+0.300, lost" },
	{ "a dead battery", 3600, 2, -1799000000, 0, 0, "+3600.000, lost" },
};

static void test_reloads(void)
{
	for (size_t i = 0; i < ARRAY_SIZE(reloads); i++) {
		__s64 then_ns = 1800000000 * NSEC_PER_SEC, age_ns = reloads[i].age * 1e9;
		__s64 card_ns = then_ns + age_ns + (__s64)(reloads[i].card * 1e9);
		struct record record = {
			.doubts = GPSISA_DOUBT_JUMP, .jump_ns = reloads[i].jump * 1e9,
			.system_ns = then_ns, .base_ns = then_ns,
			.error_ns = reloads[i].error * 1e9,
		};
		struct view view = {
			.binding = 1,
			.time = {
				.flags = GPSISA_TIME_STEADY | GPSISA_DOUBT_UNCHECKED,
				.utc_sec = card_ns / NSEC_PER_SEC, .nsec = card_ns % NSEC_PER_SEC,
				.system_ns = then_ns + age_ns + (__s64)(reloads[i].stepped * 1e9),
				.raw_ns = age_ns,
			},
		};
		struct gpsisa_doubt doubt = rules_decide(&record, &view).raise;

		expect(format_text("reload: %s", reloads[i].name).s,
		       format_text("%+.3f%s", doubt.jump_ns / 1e9,
				   doubt.flags & GPSISA_DOUBT_OLD_TIME_LOST ? ", lost" : "").s,
		       reloads[i].expected);
	}
}

/* The card had the leap count 19 and its UTC with it. It comes back with 18, and @ahead seconds. */
static struct text after_wrong_count(int ahead, int error)
{
	struct record record = {
		.doubts = GPSISA_DOUBT_JUMP, .jump_leap = 1, .system_ns = NSEC_PER_SEC,
		.base_ns = NSEC_PER_SEC, .tai_offset = 37, .error_ns = error * NSEC_PER_SEC,
	};
	struct view view = {
		.binding = 1,
		.time = {
			.flags = GPSISA_TIME_STEADY | GPSISA_DOUBT_UNCHECKED, .utc_sec = 11 + ahead,
			.tai_sec = 48 + ahead, .system_ns = 11 * NSEC_PER_SEC,
			.raw_ns = 10 * NSEC_PER_SEC,
		},
	};
	struct gpsisa_doubt doubt = rules_decide(&record, &view).raise;

	return format_text("%+.3f %d%s", doubt.jump_ns / 1e9, doubt.jump_leap,
			   doubt.flags & GPSISA_DOUBT_OLD_TIME_LOST ? ", lost" : "");
}

#define NEW_COUNT (GPSISA_DOUBT_JUMP | GPSISA_TIME_TRUSTED)

/* Two sources that the operator has overruled find the card @offset seconds ahead. */
static struct text raised(__u32 flags, double offset)
{
	struct sources sources = { 2, 2, { { offset, 0.01 }, { offset, 0.01 } } };
	struct record record = { .overruled_ns = 5 * NSEC_PER_SEC };
	struct view view = {
		.time.flags = GPSISA_TIME_STEADY | flags, .sources = &sources,
		.time.jump_leap = !!(flags & GPSISA_TIME_TRUSTED),
	};

	return format_text("%x", rules_decide(&record, &view).raise.flags);
}

void test_witness(void)
{
	test_votes();
	test_files();
	test_reloads();
	expect("reload: the leap count is back", after_wrong_count(0, 0).s, "+0.000 0");
	expect("reload: but the time is not", after_wrong_count(3600, 0).s, "+3600.000 0");
	expect("reload: a clock that is 5 s unsure does not hold the count up",
	       after_wrong_count(0, 5).s, "+0.000 0");
	expect("reload: and still sees an hour", after_wrong_count(3600, 5).s, "-1.000 0, lost");
	expect("overruled sources raise no doubt", raised(0, 5.05).s, "0");
	expect("unless their offset changes", raised(0, 5.11).s, "800");
	expect("a jump they only refute", raised(GPSISA_DOUBT_JUMP, 6).s, "400");
	expect("TAI goes on while they only refute a leap count", raised(NEW_COUNT, -1.1).s, "400");
	expect("but not if they exclude the old count too", raised(NEW_COUNT, -1.12).s, "c00");
	expect("a new count does not undo an overruling", raised(NEW_COUNT, 4).s, "400");
	expect("and sources that agree with it raise nothing", raised(NEW_COUNT, 0).s, "0");
}
