/* SPDX-License-Identifier: GPL-2.0 */
/* Labels the numbered seconds with TAI and UTC, through leap seconds. */
#ifndef GPSISA_LABEL_H
#define GPSISA_LABEL_H

#include "hw/record.h"

#define GPSISA_TAI_MINUS_GPS	19
/* The card's leap count changes at most so many seconds before a month's end, or after it. */
#define GPSISA_LEAP_EARLY_S	5
#define GPSISA_LEAP_LATE_S	7

/* How a reading of the digits compares with the labels. */
enum gpsisa_agreement {
	GPSISA_INCONCLUSIVE,
	GPSISA_TAI_AGREES,			/* in TAI; the leap count may differ */
	GPSISA_DISAGREES,
};

/* What a read of the fix says of the time since the read before. */
enum gpsisa_fix_since {
	GPSISA_FIX_FIRST,		/* there was none before */
	GPSISA_FIX_HELD,
	GPSISA_FIX_UNWATCHED,		/* it is there, but the receiver had time to restart */
	GPSISA_FIX_LOST,
};

/* Seconds are given in TAI. */
struct gpsisa_label {
	s64 tai;		/* of second 0 */
	s32 leap;		/* GPS - UTC */
	s64 sure_from;		/* UTC is certain from this second on */
	s64 sure_until;		/* and up to this one, which is 23:59:59 at a month's end */

	s32 shift;		/* a leap second that is shown but not yet in @leap: 1, 0 or -1 */
	bool shift_seen;	/* the latest reading showed @shift */
	s64 agreed_tai;		/* the latest second, if two readings in a row agreed; or 0 */
	s32 applied;		/* the leap second that @leap has taken since UTC was certain */
	s64 inserted;		/* the second last shown as 23:59:60 */
	bool fix_unbroken;	/* the receiver has kept its fix since UTC was certain */

	s32 leap_diff; /* the card's leap count less @leap, if no leap second explains it */
	s32 confirmed_diff;	/* that, when the fix was last read */
};

time64_t gpsisa_next_month(time64_t utc);
bool gpsisa_near_month_end(time64_t utc, int before, int after);

void gpsisa_label_init(struct gpsisa_label *label, s64 index, time64_t utc, s32 leap);
void gpsisa_label_confirm(struct gpsisa_label *label, enum gpsisa_fix_since fix);
void gpsisa_label_accept_leap(struct gpsisa_label *label);
void gpsisa_label_no_leap_before(struct gpsisa_label *label, time64_t midnight);
void gpsisa_label_expect_leap(struct gpsisa_label *label, s64 index);
enum gpsisa_agreement gpsisa_label_check(struct gpsisa_label *label, s64 index,
					 const struct gpsisa_reading *reading);
void gpsisa_label_check_steady(struct gpsisa_label *label, s64 index,
			       const struct gpsisa_reading *reading);
enum gpsisa_agreement gpsisa_label_screen(struct gpsisa_label *label, s64 index,
					  const struct gpsisa_reading *reading);
void gpsisa_label_time(const struct gpsisa_label *label, s64 index, struct gpsisa_time *time);

#endif
