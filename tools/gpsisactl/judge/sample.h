/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SAMPLE_H
#define SAMPLE_H

#include "gpsisa_ioctl.h"
#include "judge/leaptable.h"
#include "witness/record.h"

/* The leap indicator of NTP, which SOCK and SHM use too. */
enum leap_warning { LEAP_NONE, LEAP_INSERT, LEAP_DELETE };

enum sample_status {
	SAMPLE_GOOD,
	SAMPLE_UNTRUSTED,	/* by the driver */
	SAMPLE_MAX_ERROR,	/* its error estimate is above the operator's limit */
	SAMPLE_LEAP_UNSURE,	/* a leap second may have passed unseen */
	SAMPLE_MONTH_END,	/* the same, in the few seconds when a healthy card is so */
	SAMPLE_LEAP_MISMATCH,	/* the card's leap count contradicts the table */
	SAMPLE_ON_RECORD,	/* the record has a doubt that the driver has not been told */
};

/* What user space knows, and the driver does not. */
struct policy {
	__u64 max_error_ns;	/* 0 for no limit */
	struct leap_table leaps;
	struct record_file record;
	bool driver_is_behind;	/* it has not been told of a doubt in the record */
};

/* A reading of the driver's clock, after the policy. */
struct sample {
	struct gpsisa_time time;	/* GPSISA_UTC_IS_GOOD() if and only if SAMPLE_GOOD */
	enum sample_status status;
	enum leap_warning leap;
};

struct sample sample_judge(const struct policy *policy, const struct gpsisa_time *time);
const char *sample_problem(const struct policy *policy, const struct sample *sample);

/* Whether the card's offset from the system clock is of use: it is right, or is to be judged. */
static inline bool sample_has_offset(const struct sample *sample)
{
	const struct gpsisa_time *time = &sample->time;

	return time->flags & (GPSISA_TIME_TRUSTED | GPSISA_TIME_STEADY) ||
	       (time->flags & GPSISA_TIME_VALID && time->reason == GPSISA_REASON_TIME_JUMP);
}

/* SOCK and SHM cannot say 23:59:60. */
static inline bool sample_fits_ntp(const struct sample *sample)
{
	return sample->status == SAMPLE_GOOD && !(sample->time.flags & GPSISA_TIME_LEAP_SECOND);
}

#endif
