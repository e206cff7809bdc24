// SPDX-License-Identifier: GPL-2.0
/* The leap table, and what it makes of a sample. The checksums are from sha1sum(1). */
#include <stdio.h>
#include <string.h>

#include "judge/sample.h"
#include "judge/sha1.h"
#include "outputs/ptp4l.h"
#include "text/format.h"
#include "unit.h"

#define INSERTED	1483228800	/* 2017-01-01: TAI - UTC goes from 36 to 37 */
#define DELETED		1814400000	/* 2027-07-01: made up, and back to 36 */
#define EXPIRY		1830297600	/* 2028-01-01 */
#define DAY		86400

#define DATES		"#$\t3960835200\n#@\t4039286400\n"
#define OLD		"3644697600\t36\t# 1 Jul 2015\n3692217600\t37\t# 1 Jan 2017\n"
#define NEW		"4023388800 36\n"
#define SUM		"#h\t6e2bec9b c051c5e2 3fe9ffb5 c65b212f 3272f43e\n"

#define UNSURE		GPSISA_TIME_UTC_UNSURE

static const struct {
	const char *name, *text, *problem;
} files[] = {
	{ "whole", "# a comment\n#here is another\n\n" DATES OLD NEW SUM, "" },
	{ "from Windows",
	  "\ufeff#$ 3960835200\r\n#@ 4039286400\r\n\r\n" OLD "4023388800 36\r\n" SUM, "" },
	{ "with bare CRs", "# a comment\r#$ 3960835200\r#@ 4039286400\r" OLD NEW SUM, "" },
	{ "empty", "", "is damaged: it has no entries" },
	{ "cut short", DATES OLD, "is damaged: it has no checksum" },
	{ "a line lost", DATES OLD SUM, "is damaged: its checksum is wrong" },
	{ "a later expiry", "#$ 3960835200\n#@ 4039286401\n" OLD NEW SUM,
	  "is damaged: its checksum is wrong" },
	{ "no expiry", OLD NEW SUM, "is damaged: it has no expiry date" },
	{ "a web page", "<html>\n", "is damaged: line 1 is not valid" },
	{ "out of order", DATES NEW OLD SUM, "is damaged: line 4 is not valid" },
	{ "two seconds at once", DATES OLD "4023388800 39\n", "is damaged: line 5 is not valid" },
	{ "not at midnight", DATES OLD "4023388801 36\n", "is damaged: line 5 is not valid" },
	{ "a huge number", "#@ 99999999999999999999\n", "is damaged: line 1 is not valid" },
};

static const struct {
	const char *name;
	__s64 utc_sec;
	int tai_offset;
	__u32 flags;
	const char *expected;
} samples[] = {
	{ "an ordinary day", INSERTED + 9 * DAY, 37, 0, "good" },
	{ "a count too low", INSERTED + 9 * DAY, 36, 0, "mismatch" },
	{ "a count too high", INSERTED + 9 * DAY, 38, 0, "mismatch" },
	{ "the RTC has no count", INSERTED + 9 * DAY, 19, GPSISA_TIME_FROM_RTC, "good" },
	{ "the RTC's last day begins", INSERTED - DAY, 19, GPSISA_TIME_FROM_RTC, "good, insert" },
	{ "the RTC's 23:59:59", INSERTED - 1, 40, GPSISA_TIME_FROM_RTC, "good, insert" },
	{ "the RTC's next day", INSERTED, 19, GPSISA_TIME_FROM_RTC, "good" },
	{ "just before the last day", INSERTED - DAY - 1, 36, 0, "good" },
	{ "the last day begins", INSERTED - DAY, 36, 0, "good, insert" },
	{ "23:59:59", INSERTED - 1, 36, 0, "good, insert" },
	{ "23:59:60", INSERTED - 1, 37, GPSISA_TIME_LEAP_SECOND, "good" },
	{ "00:00:00", INSERTED, 37, 0, "good" },
	{ "a leap second that the card missed", INSERTED + 5, 36, 0, "mismatch" },
	{ "unsure at a leap second", INSERTED, 37, UNSURE, "month's end" },
	{ "unsure after one, and right", INSERTED + 5, 37, UNSURE, "good" },
	{ "unsure after one, and wrong", INSERTED + 5, 36, UNSURE, "mismatch" },
	{ "unsure at another month's end", INSERTED + 31 * DAY, 37, UNSURE, "good" },
	{ "before a short day", DELETED - DAY - 1, 37, 0, "good" },
	{ "a short day begins", DELETED - DAY, 37, 0, "good, delete" },
	{ "its 23:59:58", DELETED - 2, 37, 0, "good, delete" },
	{ "it has no 23:59:59", DELETED - 1, 37, 0, "mismatch" },
	{ "after it", DELETED, 36, 0, "good" },
	{ "the table's last second", EXPIRY - 1, 40, 0, "mismatch" },
	{ "the table has expired", EXPIRY, 36, 0, "good" },
	{ "that excuses no other count", EXPIRY, 37, 0, "mismatch" },
	{ "nor do ten years", EXPIRY + 3660 * DAY, 37, 0, "mismatch" },
	{ "ten years on, and right", EXPIRY + 3660 * DAY, 36, 0, "good" },
	{ "an expired table, and the RTC", EXPIRY, 19, GPSISA_TIME_FROM_RTC, "good" },
	{ "unsure, and it has expired", EXPIRY, 36, UNSURE, "month's end" },
	{ "unsure for long, and it has expired", EXPIRY + 10, 36, UNSURE, "unsure" },
};

static void parse(struct leap_table *table, const char *text)
{
	FILE *file = fmemopen((char *)text, strlen(text), "r");

	leap_table_parse(table, file);
	fclose(file);
}

static const char *judge(const struct policy *policy, const struct gpsisa_time *time)
{
	static const char * const statuses[] = {
		[SAMPLE_GOOD] = "good", [SAMPLE_UNTRUSTED] = "untrusted",
		[SAMPLE_MAX_ERROR] = "max error", [SAMPLE_LEAP_UNSURE] = "unsure",
		[SAMPLE_MONTH_END] = "month's end", [SAMPLE_LEAP_MISMATCH] = "mismatch",
	};
	struct sample sample = sample_judge(policy, time);
	bool good = sample.status == SAMPLE_GOOD;

	if (GPSISA_UTC_IS_GOOD(sample.time.flags) != good)
		return "the flags contradict the status";
	if (good && sample.leap)
		return sample.leap == LEAP_INSERT ? "good, insert" : "good, delete";
	return statuses[sample.status];
}

static void test_max_error(void)
{
	struct gpsisa_time time = healthy_snapshot().time;
	struct policy policy = { .max_error_ns = time.error_ns };

	expect("sample: an error at the limit", judge(&policy, &time), "good");
	time.error_ns++;
	expect("sample: an error past the limit", judge(&policy, &time), "max error");
	time.flags &= ~GPSISA_TIME_TRUSTED;
	expect("sample: not trusted", judge(&policy, &time), "untrusted");
}

static void test_changed_count(const struct policy *policy)
{
	struct gpsisa_time time = {
		.flags = GPSISA_TIME_VALID | GPSISA_TIME_TRUSTED | UNSURE,
		.state = GPSISA_STATE_LOCKED,
		.utc_sec = INSERTED + 9 * DAY,
		.tai_sec = INSERTED + 9 * DAY + 37,
		.jump_leap = 1,
	};

	expect("sample: the card has left the table's count", judge(policy, &time), "unsure");
	time.utc_sec += 22 * DAY;
	time.tai_sec += 22 * DAY;
	expect("sample: the end of a month does not excuse that", judge(policy, &time), "unsure");

	time.utc_sec -= 14;
	time.jump_leap = -14;
	expect("sample: only the witness takes the table's count", judge(policy, &time), "unsure");
}

static void test_final_table(struct policy *policy)
{
	struct gpsisa_time time = {
		.flags = GPSISA_TIME_VALID | GPSISA_TIME_TRUSTED | UNSURE,
		.state = GPSISA_STATE_LOCKED,
		.utc_sec = EXPIRY + 3653 * DAY,
		.tai_sec = EXPIRY + 3653 * DAY + 36,
	};
	struct gpsisa_next_leap next = leap_table_next(&policy->leaps, DELETED - 1);

	expect("final table: a month's end ten years on", judge(policy, &time), "good");
	time.tai_sec++;
	expect("final table: another count", judge(policy, &time), "mismatch");
	expect("final table: it still has its next entry",
	       format_text("%u %s", next.leap_seconds, format_date(next.utc_sec).s).s,
	       "18 2027-07-01T00:00:00Z");
	next = leap_table_next(&policy->leaps, DELETED);
	expect("final table: and none after that",
	       format_text("%u %s", next.leap_seconds, format_date(next.utc_sec).s).s,
	       "17 9999-12-31T00:00:00Z");
}

/* Such a table lacks the leap second of 2016. */
static void test_old_table(struct leap_table table)
{
	table.count = 1;
	table.expires_sec = INSERTED - 4 * DAY;
	expect("old table: it judges until it expires",
	       leap_table_judge(&table, table.expires_sec - 1, 37) == LEAP_EXCLUDES ? "yes" : "no",
	       "yes");
	expect("old table: and is silent then",
	       leap_table_judge(&table, table.expires_sec, 37) == LEAP_SILENT ? "yes" : "no",
	       "yes");
}

static void test_grandmaster_at_month_end(void)
{
	static const struct {
		int second, offset_ms;
		const char *expected;
	} cases[] = {
		{ -2, 1000, "degraded" },
		{ -1, 1000, "kept" },
		{ 0, 0, "kept" },
		{ 0, 2, "degraded" },
		{ 0, 5000, "degraded" },
		{ 1, -1000, "kept" },
		{ 2, 1000, "degraded" },
		{ 5, 1, "kept" },
		{ 5, -2, "degraded" },
	};
	struct sample sample = { .status = SAMPLE_MONTH_END };
	char name[80];

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		sample.time.utc_sec = INSERTED + cases[i].second;
		sample.time.system_ns = sample.time.utc_sec * NSEC_PER_SEC +
					cases[i].offset_ms * NSEC_PER_MSEC;
		snprintf(name, sizeof(name), "ptp4l: %d ms off, %d s after a month's end",
			 cases[i].offset_ms, cases[i].second);
		expect(name, ptp4l_keeps_settings(&sample) ? "kept" : "degraded",
		       cases[i].expected);
	}
}

/* On each side of the lengths at which the padding changes. */
static void test_sha1(void)
{
	static const struct {
		size_t length;
		const char *first_word;
	} cases[] = {
		{ 0, "da39a3ee" },
		{ 55, "41775dec" },
		{ 56, "b8c3f669" },
		{ 63, "63ba2148" },
		{ 64, "7c9a085f" },
		{ 128, "c394913d" },
	};
	__u32 digest[SHA1_WORDS];
	char data[128], name[32], got[12];

	memset(data, '7', sizeof(data));
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		sha1(data, cases[i].length, digest);
		snprintf(name, sizeof(name), "sha1: %zu bytes", cases[i].length);
		snprintf(got, sizeof(got), "%08x", digest[0]);
		expect(name, got, cases[i].first_word);
	}
}

void test_leap(void)
{
	struct policy policy = { };
	char name[64];

	test_sha1();
	test_max_error();
	test_grandmaster_at_month_end();
	for (size_t i = 0; i < ARRAY_SIZE(files); i++) {
		parse(&policy.leaps, files[i].text);
		snprintf(name, sizeof(name), "leap table: %s", files[i].name);
		expect(name, policy.leaps.problem, files[i].problem);
	}

	parse(&policy.leaps, files[0].text);
	test_changed_count(&policy);
	test_final_table(&policy);
	test_old_table(policy.leaps);
	/* The rest is as for a table from before the end of leap seconds. */
	policy.leaps.expires_sec = EXPIRY;
	for (size_t i = 0; i < ARRAY_SIZE(samples); i++) {
		struct gpsisa_time time = {
			.flags = GPSISA_TIME_VALID | GPSISA_TIME_TRUSTED | samples[i].flags,
			.state = GPSISA_STATE_LOCKED,
			.utc_sec = samples[i].utc_sec,
			.tai_sec = samples[i].utc_sec + samples[i].tai_offset,
		};

		snprintf(name, sizeof(name), "sample: %s", samples[i].name);
		expect(name, judge(&policy, &time), samples[i].expected);
	}
}
