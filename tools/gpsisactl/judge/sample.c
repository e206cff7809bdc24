// SPDX-License-Identifier: GPL-2.0
/* Whether a time is fit to serve: one rule for serve, check and metrics. */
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

static enum sample_status judge_leap(struct sample *sample, const struct leap_table *table)
{
	const struct gpsisa_time *time = &sample->time;
	enum leap_verdict verdict = leap_table_judge(table, time->utc_sec,
						     time->tai_sec - time->utc_sec);
	struct leap_status leap = { };

	if (leap_table_covers(table, time->utc_sec))
		leap = time->flags & GPSISA_TIME_FROM_RTC ?
		       leap_table_lookup_utc(table, time->utc_sec) :
		       leap_table_lookup(table, time->tai_sec);
	if (leap.pending)
		sample->leap = leap.pending > 0 ? LEAP_INSERT : LEAP_DELETE;

	/* The RTC is set in UTC, so the leap count has no part in its time. */
	if (time->flags & GPSISA_TIME_FROM_RTC)
		return by_driver(time);
	/* The table cannot speak for a card that is leaping, or has changed its count. */
	if (time->flags & GPSISA_TIME_UTC_UNSURE &&
	    (leap.near_leap || time->jump_leap || !leap_table_covers(table, time->utc_sec)))
		return by_driver(time);
	return verdict == LEAP_EXCLUDES ? SAMPLE_LEAP_MISMATCH : SAMPLE_GOOD;
}

struct sample sample_judge(const struct policy *policy, const struct gpsisa_time *time)
{
	struct sample sample = { .time = *time, .status = SAMPLE_UNTRUSTED };

	if (!(time->flags & GPSISA_TIME_TRUSTED))
		return sample;
	if (policy->driver_is_behind)
		sample.status = SAMPLE_ON_RECORD;
	else if (policy->max_error_ns && time->error_ns > policy->max_error_ns)
		sample.status = SAMPLE_MAX_ERROR;
	else
		sample.status = judge_leap(&sample, &policy->leaps);

	if (sample.status == SAMPLE_GOOD)
		sample.time.flags &= ~GPSISA_TIME_UTC_UNSURE;
	else
		sample.time.flags |= GPSISA_TIME_UTC_UNSURE;
	return sample;
}

/* Why a time that the driver trusts is withheld, or NULL. Valid until the next call. */
const char *sample_problem(const struct policy *policy, const struct sample *sample)
{
	const struct gpsisa_time *time = &sample->time;

	switch (sample->status) {
	case SAMPLE_MAX_ERROR:
		return "the error estimate is above --max-error";
	case SAMPLE_LEAP_UNSURE:
		return "UTC is unsure until the card confirms its leap count";
	case SAMPLE_MONTH_END:
		return "UTC is unsure round a possible leap second";
	case SAMPLE_LEAP_MISMATCH:
		return leap_table_mismatch(&policy->leaps, time->utc_sec,
					   time->tai_sec - time->utc_sec);
	case SAMPLE_ON_RECORD:
		return "a jump is on record, and no witness has told the driver";
	default:
		return NULL;
	}
}
