// SPDX-License-Identifier: GPL-2.0
/* The record of a jump, and the vote of chronyd's sources. */
#include <stdio.h>
#include <string.h>

#include "judge/jumpfile.h"
#include "judge/verdict.h"
#include "unit.h"

#define START		1800000000
#define MS		NSEC_PER_MSEC

#define HEAD		"version 1\nboot this binding 7 start_boottime 50 start_utc 9 end_utc 0\n"
#define REST		"clock_base_ms 5\nsize_unsure 0\nearlier 0 0 0 0\n"
#define SIZE		"jump_ns 3600000000000\njump_leap 0\nclock_error_ms 100\n" REST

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
		  HEAD "jump_ns -99999999999999999999 jump_leap 0 clock_error_ms 1 " REST
		  "status open",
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
	{ "back, at first", 1000, 100, false, false, 10, 100, 900, 79, "open" },
	{ "back", 1000, 100, false, false, 10, 100, 900, 80, "settled" },
	{ "back, with jump_wait=-1", 1000, 100, false, false, 10, 100, -1, 80, "settled" },
	{ "not quite back", 1000, 100, false, false, 10, 102, 900, 99, "open" },
	{ "back, but refuted", 1000, 100, false, true, 10, 0, 900, 999, "refuted" },
	{ "back after a reboot, at first", 60000, 100, true, false, 10, -2000, 900, 79, "open" },
	{ "back after a reboot", 60000, 100, true, false, 10, -2000, 900, 80, "unconfirmed" },
	{ "not with jump_wait=-1", 60000, 100, true, false, 10, 0, -1, 999, "open" },
	{ "further off than an RTC", 60000, 100, true, false, 10, -2002, 900, 99, "open" },
	{ "a day's drift", 60000, 100, true, false, 86400, 6300, 900, 80, "unconfirmed" },
	{ "more than a day's drift", 60000, 100, true, false, 86400, 6340, 900, 99, "open" },
	{ "a clock good to 0.499 s", 60000, 100, false, false, 7980, 0, 900, 80, "settled" },
	{ "a clock good to 0.5 s", 60000, 100, false, false, 8000, 0, 900, 80, "unconfirmed" },
	{ "1 s off after a reboot", 3600000, 100, true, true, 300, 1000, 900, 999, "refuted" },
	{ "1 s off the other way", 1000, 100, false, true, 21600, -1000, 900, 999, "refuted" },
	{ "14 s off after 4 days", 3600000, 100, false, true, 345600, 14000, 900, 999, "refuted" },
	{ "an RTC cannot show 1 s", 1000, 100, true, false, 10, 0, 900, 99, "open" },
	{ "a clock that was off", 60000, 2001, false, false, 10, 0, 900, 99, "open" },
	{ "before jump_wait", 2000, 100, false, false, 10, 2000, 900, 899, "open" },
	{ "at jump_wait", 2000, 100, false, false, 10, 2000, 900, 900, "unconfirmed" },
	{ "jump_wait=-1", 2000, 100, false, false, 10, 2000, -1, 90000, "open" },
	{ "too large to wait for", 3000, 100, false, false, 10, 3000, 900, 90000, "open" },
	{ "grown meanwhile", 1000, 100, false, false, 10, 60000, 900, 90000, "open" },
	{ "grown, by a clock that was off", 1000, 2001, false, false, 10, 3100, 900, 999, "open" },
	{ "not grown, by such a clock", 1000, 2001, false, false, 10, 3000, 900, 900,
	  "unconfirmed" },
	{ "back within a short jump_wait", 1000, 100, false, false, 10, 0, 60, 80, "settled" },
	{ "refuted", 1000, 100, false, true, 10, 1000, 900, 90000, "refuted" },
	{ "an unset clock, at first", 60000, 100, true, false, -9000, 9001000, 900, 899, "open" },
	{ "an unset clock", 60000, 100, true, false, -9000, 9001000, 900, 900, "unconfirmed" },
	{ "unset, and jump_wait=-1", 60000, 100, true, false, -9000, 9001000, -1, 999, "open" },
	{ "unset, and refuted", 60000, 100, true, true, -9000, 9001000, 900, 999, "refuted" },
	{ "a card from before it", 60000, 100, true, false, -9000, 8999000, 900, 999, "open" },
	{ "a clock stepped back", 60000, 100, false, false, -9000, 9001000, 900, 999, "open" },
};

static const char * const names[] = { "settled", "open", "refuted", "unconfirmed" };

static struct gpsisa_time locked_time(int age_sec, int card_ahead_ms)
{
	__s64 system_ns = (START + age_sec) * NSEC_PER_SEC;
	__s64 card_ns = system_ns + card_ahead_ms * MS;

	return (struct gpsisa_time){
		.flags = GPSISA_TIME_VALID | GPSISA_TIME_TRUSTED, .system_ns = system_ns,
		.utc_sec = card_ns / NSEC_PER_SEC, .nsec = card_ns % NSEC_PER_SEC,
		.tai_sec = card_ns / NSEC_PER_SEC + 37,
	};
}

static const char *track(const struct locked_case *c)
{
	struct jump_tracker tracker = { };
	struct jump_record record = {
		.status = c->refuted ? JUMP_REFUTED : JUMP_OPEN, .start_sec = START,
		.jump_ns = c->jump_ms * MS, .clock_error_ms = c->clock_error_ms,
	};
	struct jump_input input = {
		.time = locked_time(c->age_sec, c->card_ahead_ms),
		.jump_wait = c->jump_wait,
	};

	if (c->rebooted)
		jump_note_reboot(&record);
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

/* A jump of an hour, 300 s ago. The card is at the system clock's time. */
static const struct witness_case {
	const char *name;
	enum jump_status status;
	bool rebooted;
	struct sources_vote vote;
	int steady_sec, jump_wait;
	const char *expected;
} witness_cases[] = {
	{ "back, with no source", JUMP_REFUTED, false, { }, 4, -1, "settled" },
	{ "sources have time", JUMP_REFUTED, false, { .reachable = 1 }, 79, 900, "refuted" },
	{ "but not for ever", JUMP_REFUTED, false, { .reachable = 1 }, 80, 900, "settled" },
	{ "a refutation wins", JUMP_OPEN, false, { .reachable = 1, .refute = 1 }, 99, 900,
	  "refuted" },
	{ "also over an RTC", JUMP_REFUTED, true, { .reachable = 1, .refute = 1 }, 99, 900,
	  "refuted" },
	{ "an RTC waits for the network", JUMP_REFUTED, true, { }, 79, 900, "refuted" },
	{ "an RTC is no proof", JUMP_REFUTED, true, { }, 80, 900, "unconfirmed" },
	{ "nor enough for jump_wait=-1", JUMP_REFUTED, true, { }, 80, -1, "refuted" },
	{ "a source is", JUMP_REFUTED, true, { .reachable = 1, .agree = 1, .confirm = 1 }, 4, -1,
	  "settled" },
};

static const char *witness(struct jump_record *record, struct sources_vote vote, int steady_sec,
			   int jump_wait)
{
	struct gpsisa_time pulse = locked_time(300, 0);

	verdict_apply(verdict_find(record, &pulse, &vote, steady_sec, jump_wait), record,
		      pulse.utc_sec, 5000);
	return names[record->status];
}

static struct jump_record recorded(enum jump_status status, int jump_ms)
{
	return (struct jump_record){
		.status = status, .start_sec = START, .jump_ns = jump_ms * MS,
		.clock_error_ms = 100, .end_sec = status == JUMP_UNCONFIRMED ? START : 0,
	};
}

static void test_witness(void)
{
	struct sources_question question = { .jump = 0.005, .age = 10 };
	struct sources_vote vote, against = { .reachable = 1, .refute = 1 };
	struct jump_record record;
	char name[80];

	for (size_t i = 0; i < ARRAY_SIZE(witness_cases); i++) {
		const struct witness_case *c = &witness_cases[i];

		record = recorded(c->status, 3600000);
		if (c->rebooted)
			jump_note_reboot(&record);
		snprintf(name, sizeof(name), "witness: %s", c->name);
		expect(name, witness(&record, c->vote, c->steady_sec, c->jump_wait), c->expected);
	}
	record = recorded(JUMP_OPEN, 3600000);
	jump_note_reboot(&record);
	witness(&record, (struct sources_vote){ }, 80, 900);
	expect("witness: what an RTC let in can be refuted", witness(&record, against, 99, 900),
	       "refuted");
	record = recorded(JUMP_UNCONFIRMED, 1000);
	expect("witness: a wrong server cannot refute a known jump",
	       witness(&record, against, 99, 900), "unconfirmed");
	verdict_apply(COUNT_CONFIRMED, &record, START + 9, 9);
	expect("witness: the leap table leaves the warning", names[record.status], "unconfirmed");

	record = recorded(JUMP_REFUTED, 5);
	sources_count(&vote, strdupa(STEADY(SOURCE("5", "0.0", "0.3"))), &question);
	expect("witness: an unsure source takes nothing back", witness(&record, vote, 99, 900),
	       "refuted");
	sources_count(&vote, strdupa(STEADY(WITH_OLD)), &question);
	expect("witness: one that agrees with both times does", witness(&record, vote, 99, 900),
	       "open");
}

/* An unconfirmed jump of 1 s, and a minute later one of 5 ms that ends with @outcome. */
static void test_earlier(const char *name, __u32 outcome)
{
	struct jump_record record = recorded(JUMP_UNCONFIRMED, 1000);
	struct gpsisa_past_jump last = { .count = 2 };
	struct jump_tracker tracker = { };
	struct jump_input input = {
		.time = locked_time(60, 0), .last = &last, .binding = 7, .boot_sec = 2000,
	};
	char got[80];

	input.time.jump_ns = 5 * MS;
	jump_track(&tracker, &record, &input);
	last.outcome = outcome;
	input.time.jump_ns = 0;
	jump_track(&tracker, &record, &input);
	snprintf(got, sizeof(got), "%s %lld ms at %lld, ", names[record.status],
		 record.jump_ns / MS, record.end_sec - START);
	witness(&record, (struct sources_vote){ .reachable = 1, .refute = 1, .keep_old = 1 }, 9, 0);
	jump_track(&tracker, &record, &input);
	expect(name, strcat(got, names[record.status]), "unconfirmed 1000 ms at 0, refuted");
}

/* A daemon steps the system clock to a card that is still an hour ahead. */
static const char *after_step(bool rebooted)
{
	struct jump_record record = recorded(JUMP_OPEN, 3600000);
	struct jump_tracker tracker = { };
	struct jump_input input = {
		.time = locked_time(10, 3600000), .clock_base_ms = 5000, .jump_wait = 900,
	};

	if (rebooted)
		jump_note_reboot(&record);
	jump_track(&tracker, &record, &input);
	input.time = locked_time(3610, 0);
	input.clock_base_ms += 3600000;
	for (int i = 0; i < 999; i++)
		jump_track(&tracker, &record, &input);
	return names[record.status];
}

/* The card is 1 s ahead after a reload. Either it or the system clock closes the gap. */
static const char *after_approach(bool slewed)
{
	struct jump_record record = recorded(JUMP_OPEN, 1000);
	struct jump_tracker tracker = { };
	struct jump_input input = { .jump_wait = -1 };

	for (int sec = 0; sec < 200; sec++) {
		input.time = locked_time(sec, sec >= 50 ? 0 : 1000 - slewed * 20 * sec);
		if (!slewed && sec == 50)
			input.time.flags = 0;
		jump_track(&tracker, &record, &input);
	}
	return names[record.status];
}

/* The card turns to another time at 3100 s. */
static void test_requests(void)
{
	struct sources_request request = { };
	char got[128] = "";

	for (int sec = 4; sec < 3300; sec += 4)
		if (sources_request_is_due(&request, (sec > 3100 ? 3100 : 0) * NSEC_PER_SEC,
					   sec * NSEC_PER_SEC))
			snprintf(strchr(got, '\0'), 8, " %d", sec);
	expect("sources: requests back off", got, " 4 68 196 452 964 1988 3012 3104 3168 3296");
}

void test_jump(void)
{
	char name[80];

	test_file();
	test_witness();
	test_requests();
	test_earlier("jump: one that returns leaves the warning", GPSISA_JUMP_RETURNED);
	test_earlier("jump: so does one that the driver is told to take", GPSISA_JUMP_ACCEPTED);
	expect("jump: a stepped clock is no proof", after_step(false), "open");
	expect("jump: nor after a reboot", after_step(true), "open");
	expect("jump: nor is a slewed one", after_approach(true), "open");
	expect("jump: but the card may move", after_approach(false), "settled");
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
