// SPDX-License-Identifier: GPL-2.0
/* Whether a time is fit to serve: one rule for serve, check and metrics. */
#include <stdlib.h>
#include <time.h>

#include "card/fields.h"
#include "judge/sample.h"

/* For how long before and after the end of a month a locked card may be unsure of UTC. */
#define MONTH_END_SEC 10

static int month_of(time_t utc_sec)
{
	struct tm tm = { };

	gmtime_r(&utc_sec, &tm);
	return tm.tm_mon;
}

static enum sample_status by_driver(const struct gpsisa_time *time)
{
	if (!(time->flags & GPSISA_TIME_UTC_UNSURE))
		return SAMPLE_GOOD;
	if (time->state == GPSISA_STATE_LOCKED && !time->jump_leap &&
	    month_of(time->utc_sec - MONTH_END_SEC) != month_of(time->utc_sec + MONTH_END_SEC))
		return SAMPLE_MONTH_END;
	return SAMPLE_LEAP_UNSURE;
}

/* Whether the card has changed only its leap count, and to that of a valid table. */
bool table_confirms_count(const struct leap_table *table, const struct gpsisa_time *time)
{
	__s64 utc_sec = card_utc_sec(time);
	struct leap_status leap = leap_table_lookup_utc(table, utc_sec);

	return time->jump_leap && (time->flags & GPSISA_TIME_TRUSTED || jump_keeps_utc(time)) &&
	       leap_table_covers(table, utc_sec) && !leap.near_leap &&
	       time->tai_sec - utc_sec == leap.tai_offset;
}

/* An expired table can no longer confirm a leap count, but it still bounds it. */
static enum sample_status judge_without_table(struct sample *sample, const struct leap_table *table)
{
	const struct gpsisa_time *time = &sample->time;
	enum sample_status status = by_driver(time);

	if (status != SAMPLE_GOOD || !table->count || time->utc_sec < table->expires_sec ||
	    time->flags & GPSISA_TIME_FROM_RTC)
		return status;
	sample->table_offset = table->entry[table->count - 1].tai_offset;
	sample->table_slack = leap_table_unknown_leaps(table, time->utc_sec);
	return llabs(time->tai_sec - time->utc_sec - sample->table_offset) > sample->table_slack ?
	       SAMPLE_LEAP_MISMATCH : SAMPLE_GOOD;
}

static enum sample_status judge_leap(struct sample *sample, const struct leap_table *table)
{
	const struct gpsisa_time *time = &sample->time;
	struct leap_status leap;

	if (!leap_table_covers(table, time->utc_sec))
		return judge_without_table(sample, table);

	leap = time->flags & GPSISA_TIME_FROM_RTC ? leap_table_lookup_utc(table, time->utc_sec) :
						    leap_table_lookup(table, time->tai_sec);
	sample->table_offset = leap.tai_offset;
	if (leap.pending)
		sample->leap = leap.pending > 0 ? LEAP_INSERT : LEAP_DELETE;
	/* The table cannot speak for a card that is leaping, or has changed its count. */
	if (time->flags & GPSISA_TIME_UTC_UNSURE && (leap.near_leap || time->jump_leap))
		return by_driver(time);
	/* The RTC is set in UTC, so the leap count has no part in its time. */
	if (time->flags & GPSISA_TIME_FROM_RTC)
		return by_driver(time);
	/* Where the driver is only unsure, a table that agrees settles it. */
	return time->tai_sec - time->utc_sec == leap.tai_offset ? SAMPLE_GOOD :
								  SAMPLE_LEAP_MISMATCH;
}

/* All of the policy but the record of a jump. */
struct sample sample_judge_time(const struct policy *policy, const struct gpsisa_time *time)
{
	struct sample sample = { .time = *time, .status = SAMPLE_UNTRUSTED };

	if (!(time->flags & GPSISA_TIME_TRUSTED))
		return sample;
	/* TAI has held, so the driver's wait for the new count has nothing to add. */
	if (table_confirms_count(&policy->leaps, time)) {
		sample.time.utc_sec = card_utc_sec(time);
		sample.time.leap_seconds += time->jump_leap;
		sample.time.jump_leap = 0;
	}
	if (policy->max_error_ns && time->error_ns > policy->max_error_ns)
		sample.status = SAMPLE_MAX_ERROR;
	else
		sample.status = judge_leap(&sample, &policy->leaps);

	if (sample.status == SAMPLE_GOOD)
		sample.time.flags &= ~GPSISA_TIME_UTC_UNSURE;
	else
		sample.time.flags |= GPSISA_TIME_UTC_UNSURE;
	return sample;
}

/* The card's RTC has no part in a jump of its GPS time. */
void sample_judge_jump(struct sample *sample, const struct jump_record *record)
{
	if (!jump_is_unsettled(record) || sample->status == SAMPLE_UNTRUSTED ||
	    sample->status == SAMPLE_LEAP_MISMATCH || sample->time.flags & GPSISA_TIME_FROM_RTC)
		return;
	sample->status = record->status == JUMP_REFUTED ? SAMPLE_JUMP_REFUTED : SAMPLE_JUMP_OPEN;
	sample->time.flags |= GPSISA_TIME_UTC_UNSURE;
}

struct sample sample_judge(const struct policy *policy, const struct gpsisa_time *time)
{
	struct sample sample = sample_judge_time(policy, time);

	sample_judge_jump(&sample, &policy->jumps.record);
	return sample;
}

/* Why a time that the driver trusts is withheld, or NULL. Valid until the next call. */
const char *sample_problem(const struct sample *sample)
{
	static char text[112];
	char slack[20] = "";

	switch (sample->status) {
	case SAMPLE_MAX_ERROR:
		return "the error estimate is above --max-error";
	case SAMPLE_LEAP_UNSURE:
		return "UTC is unsure until the card confirms its leap count";
	case SAMPLE_MONTH_END:
		return "UTC is unsure round a possible leap second";
	case SAMPLE_LEAP_MISMATCH:
		if (sample->table_slack)
			snprintf(slack, sizeof(slack), " +/- %d", sample->table_slack);
		snprintf(text, sizeof(text),
			 "TAI - UTC is %lld s by the card, but %d%s s by the leap table",
			 sample->time.tai_sec - sample->time.utc_sec, sample->table_offset, slack);
		return text;
	case SAMPLE_JUMP_OPEN:
		return "a jump is not settled";
	case SAMPLE_JUMP_REFUTED:
		return "other sources disagree with the card since a jump";
	default:
		return NULL;
	}
}
