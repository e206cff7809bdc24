// SPDX-License-Identifier: GPL-2.0
/* The record of a jump, and the vote of chronyd's sources. */
#include <stdio.h>
#include <string.h>

#include "judge/jumpfile.h"
#include "judge/sources.h"
#include "unit.h"

#define START		1800000000
#define MS		NSEC_PER_MSEC

#define HEAD		"version 1\nboot this binding 7 start_boottime 50 start_utc 9 end_utc 0\n"
#define SIZE		"jump_ns 3600000000000\njump_leap 0\nclock_error_ms 100\n"

#define TRACKING(fast)	"47505300,GPS,1,1800000000.5," fast ",0,0,1,0,0,0,0,1,Normal\n"
#define UNSYNCED	"00000000,,0,0.000000000,0.000000000,0,0,0,0,0,1,1,0,Not synchronised\n"
#define SOURCE(age, offset, error) "^,?,192.0.2.1,2,6,377," age "," offset ",9.0," error "\n"
#define WITH_CARD	SOURCE("5", "-1.0", "0.01")
#define WITH_OLD	SOURCE("5", "0.0", "0.01")
#define STEADY(sources)	(TRACKING("0.0") sources TRACKING("0.0"))

static void test_file(void)
{
	static const struct {
		const char *name, *text, *problem;
	} files[] = {
		{ "whole", HEAD SIZE "status open\n", "" },
		{ "empty", "", "is damaged" },
		{ "cut short", HEAD SIZE "status ope", "is damaged" },
		{ "a line lost", HEAD "status open\n", "is damaged" },
		{ "a line too many", HEAD SIZE "status open\nstatus settled\n", "is damaged" },
		{ "a huge number",
		  HEAD "jump_ns -99999999999999999999 jump_leap 0 clock_error_ms 1 status open",
		  "is damaged" },
		{ "version 0", "version 0\n", "is damaged" },
		{ "version 2", "version 2\nanything\n", "is from a newer version of gpsisactl" },
	};
	char name[64];

	for (size_t i = 0; i < ARRAY_SIZE(files); i++) {
		struct jump_record record = { };
		const char *problem = jump_record_parse(&record, files[i].text, "this");

		snprintf(name, sizeof(name), "jump file: %s", files[i].name);
		expect(name, jump_is_unsettled(&record) == !!problem ? "the wrong record" :
		       problem ?: "", files[i].problem);
	}
}

/* The card is locked, after a reload or a reboot, and the driver knows of no jump. */
static const struct locked_case {
	const char *name;
	int jump_ms, clock_error_ms;	/* of the record */
	bool rebooted, refuted;
	int age_sec, card_ahead_ms;	/* by the system clock */
	int jump_wait, seconds;
	const char *expected;
} locked_cases[] = {
	{ "back", 1000, 100, false, false, 10, 100, 900, 1, "settled" },
	{ "not quite back", 1000, 100, false, false, 10, 102, 900, 1, "open" },
	{ "back, though refuted", 1000, 100, false, true, 10, 0, 900, 1, "settled" },
	{ "back after a reboot", 60000, 100, true, false, 10, -2000, 900, 1, "settled" },
	{ "further off than an RTC", 60000, 100, true, false, 10, -2002, 900, 1, "open" },
	{ "a day's drift", 60000, 100, true, false, 86400, 6300, 900, 1, "settled" },
	{ "more than a day's drift", 60000, 100, true, false, 86400, 6340, 900, 1, "open" },
	{ "an RTC cannot show 1 s", 1000, 100, true, false, 10, 0, 900, 1, "open" },
	{ "a clock that was off", 60000, 2001, false, false, 10, 0, 900, 1, "open" },
	{ "before jump_wait", 2000, 100, false, false, 10, 2000, 900, 899, "open" },
	{ "at jump_wait", 2000, 100, false, false, 10, 2000, 900, 900, "unconfirmed" },
	{ "jump_wait=-1", 2000, 100, false, false, 10, 2000, -1, 90000, "open" },
	{ "too large to wait for", 3000, 100, false, false, 10, 3000, 900, 90000, "open" },
	{ "grown meanwhile", 1000, 100, false, false, 10, 60000, 900, 90000, "open" },
	{ "refuted", 1000, 100, false, true, 10, 1000, 900, 90000, "refuted" },
	{ "an unset clock, at first", 60000, 100, true, true, -9000, 9001000, 900, 59, "open" },
	{ "an unset clock", 60000, 100, true, true, -9000, 9001000, 900, 60, "unconfirmed" },
	{ "a card from before the jump", 60000, 100, true, false, -9000, 8999000, 900, 99, "open" },
	{ "a clock stepped back", 60000, 100, false, false, -9000, 9001000, 900, 99, "open" },
};

static const char *track(const struct locked_case *c)
{
	static const char * const names[] = { "settled", "open", "refuted", "unconfirmed" };
	__s64 system_ns = (START + c->age_sec) * NSEC_PER_SEC;
	__s64 card_ns = system_ns + c->card_ahead_ms * MS;
	struct jump_tracker tracker = { };
	struct jump_record record = {
		.status = c->refuted ? JUMP_REFUTED : JUMP_OPEN, .start_sec = START,
		.jump_ns = c->jump_ms * MS, .clock_error_ms = c->clock_error_ms,
	};
	struct jump_input input = {
		.time = {
			.flags = GPSISA_TIME_VALID | GPSISA_TIME_TRUSTED, .system_ns = system_ns,
			.utc_sec = card_ns / NSEC_PER_SEC, .nsec = card_ns % NSEC_PER_SEC,
		},
		.jump_wait = c->jump_wait,
	};

	if (c->rebooted)
		jump_note_reboot(&record, START + c->age_sec);
	for (int i = 0; i < c->seconds; i++)
		jump_track(&tracker, &record, &input);
	return names[record.status];
}

/* A jump of 5 ms ended unseen. The driver's latest began @gap_sec later, and went back. */
static const char *after_another(__u64 binding, int gap_sec, bool seen_trusted)
{
	struct gpsisa_past_jump last = { .count = 1, .outcome = GPSISA_JUMP_WAITED };
	struct jump_tracker tracker = { };
	struct jump_record record = {
		.status = JUMP_REFUTED, .binding = 7, .jump_ns = 5 * MS, .clock_error_ms = 100,
	};
	struct jump_input input = {
		.time.flags = GPSISA_TIME_VALID | GPSISA_TIME_TRUSTED,
		.last = &last, .binding = binding, .jump_wait = 900,
	};

	if (seen_trusted)
		jump_track(&tracker, &record, &input);
	last = (struct gpsisa_past_jump){ .count = 2, .outcome = GPSISA_JUMP_RETURNED };
	input.boot_sec = gap_sec;
	jump_track(&tracker, &record, &input);
	return jump_is_unsettled(&record) ? "unsettled" : "settled";
}

/* The card jumped 1 s ahead of the system clock, 10 s ago. */
static const struct {
	const char *name, *report, *expected;
} votes[] = {
	{ "none", STEADY(""), "no vote" },
	{ "one agrees", STEADY(WITH_CARD), "confirmed" },
	{ "one keeps the old time", STEADY(WITH_OLD), "refuted, for the old time" },
	{ "one is just wrong", STEADY(SOURCE("5", "7.0", "0.01")), "refuted" },
	{ "within its error", STEADY(SOURCE("5", "-1.111", "0.1")), "confirmed" },
	{ "beyond its error", STEADY(SOURCE("5", "-1.113", "0.1")), "refuted" },
	{ "too unsure to confirm", STEADY(SOURCE("5", "-1.0", "0.24")), "no vote" },
	{ "a sample from after the jump", STEADY(SOURCE("9", "-1.0", "0.01")), "confirmed" },
	{ "one from before", STEADY(SOURCE("10", "0.0", "0.01")), "no vote" },
	{ "no sample", STEADY(SOURCE("4294967295", "0.0", "0.0")), "no vote" },
	{ "a tie", STEADY(WITH_CARD WITH_OLD), "refuted" },
	{ "two against one", STEADY(WITH_CARD WITH_OLD WITH_CARD), "confirmed" },
	{ "one of two has answered", STEADY(WITH_CARD SOURCE("60", "0.0", "0.01")), "no vote" },
	{ "the other is unreachable", STEADY(WITH_CARD "^,?,192.0.2.2,2,6,0,5,0.0,0.0,0.01\n"),
	  "confirmed" },
	{ "a reference clock", STEADY("#,*,GPS,0,0,377,1,-1.0,-1.0,0.0\n"), "no vote" },
	{ "a peer", STEADY("=,-,2001:db8::1,2,6,1,5,-1.0,-1.0,0.01\n"), "confirmed" },
	{ "chronyd is slewing to it", TRACKING("1.0") WITH_OLD TRACKING("1.0"), "confirmed" },
	{ "chronyd updates meanwhile", TRACKING("1.0") WITH_OLD TRACKING("0.0"), "no vote" },
	{ "chronyd is not in sync", UNSYNCED WITH_CARD UNSYNCED, "confirmed" },
	{ "an error", "506 Cannot talk to daemon\n", "no report" },
	{ "cut short", TRACKING("0.0") WITH_CARD, "no report" },
	{ "empty", "", "no report" },
};

static const char *vote_on(const char *report, double jump)
{
	struct sources_question question = { .card_offset = -1, .jump = jump, .age = 10 };
	struct sources_vote vote;

	if (!sources_count(&vote, strdupa(report), &question))
		return "no report";
	if (sources_refute(&vote))
		return sources_keep_old(&vote) ? "refuted, for the old time" : "refuted";
	return sources_confirm(&vote) ? "confirmed" : "no vote";
}

void test_jump(void)
{
	char name[80];

	test_file();
	expect("jump: another came and went", after_another(7, 899, false), "settled");
	expect("jump: so late that it may have lasted", after_another(7, 900, false), "unsettled");
	expect("jump: after it was seen to last", after_another(7, 10, true), "unsettled");
	expect("jump: after a reload", after_another(8, 10, false), "unsettled");
	for (size_t i = 0; i < ARRAY_SIZE(locked_cases); i++) {
		snprintf(name, sizeof(name), "jump: %s", locked_cases[i].name);
		expect(name, track(&locked_cases[i]), locked_cases[i].expected);
	}
	for (size_t i = 0; i < ARRAY_SIZE(votes); i++) {
		snprintf(name, sizeof(name), "sources: %s", votes[i].name);
		expect(name, vote_on(votes[i].report, 1), votes[i].expected);
	}
	expect("sources: a jump within their error", vote_on(STEADY(WITH_CARD), 0.02), "no vote");
}
