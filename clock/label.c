// SPDX-License-Identifier: GPL-2.0
/*
 * Labels the numbered seconds with TAI and UTC, through leap seconds.
 *
 * TAI is the count of pulses. The card announces no leap second, shows one in any
 * of four ways, and may change its leap count seconds before or after. So from
 * 23:59:59 at the end of each month UTC follows the digits and is marked unsure,
 * until digits and leap count agree again, and a later read shows that the fix held.
 */

#include <linux/kernel.h>
#include <linux/time.h>

#include "clock/label.h"

/* Seconds from the end of a month in which digits and leap count may disagree. */
#define LEAP_PATIENCE	60
/* Digits that have yet to step, and a leap second, make up to two seconds between them. */
#define UNPAIRED_MARGIN	2

/* The start of the month that follows the one with @utc in it. */
time64_t gpsisa_next_month(time64_t utc)
{
	struct tm tm;

	time64_to_tm(utc, 0, &tm);
	return mktime64(tm.tm_year + 1900 + (tm.tm_mon == 11), (tm.tm_mon + 1) % 12 + 1, 1,
			0, 0, 0);
}

/* Whether @utc is at most @before seconds before the end of a month, or @after seconds past it. */
bool gpsisa_near_month_end(time64_t utc, int before, int after)
{
	return gpsisa_next_month(utc - after - 1) <= utc + before;
}

static time64_t utc_of(const struct gpsisa_label *label, s64 tai)
{
	return tai - GPSISA_TAI_MINUS_GPS - label->leap;
}

/* The TAI of the second before @midnight. */
static s64 last_second(const struct gpsisa_label *label, time64_t midnight)
{
	return midnight - 1 + GPSISA_TAI_MINUS_GPS + label->leap;
}

/* Digits and leap count agree in second @tai. Any leap second has shown itself by 00:00:01. */
static void settle(struct gpsisa_label *label, s64 tai)
{
	if (tai >= label->sure_until) {
		label->sure_until = last_second(label, gpsisa_next_month(utc_of(label, tai) - 1));
		label->sure_from = tai;
	}
	if (tai < label->sure_until) {
		label->fix_unbroken = true;
		label->applied = 0;
	}
}

/* Second @index is @utc. */
void gpsisa_label_init(struct gpsisa_label *label, s64 index, time64_t utc, s32 leap)
{
	s64 tai = utc + GPSISA_TAI_MINUS_GPS + leap;

	*label = (struct gpsisa_label){ .tai = tai - index, .leap = leap };
	settle(label, tai);
}

/*
 * The fix has been read again. A reading can withhold UTC at once, but vouches for it
 * only now. Wrong digits can hide a leap second until the leap count follows, so a
 * month has ended without one only when the count can no longer change.
 */
void gpsisa_label_confirm(struct gpsisa_label *label, enum gpsisa_fix_since fix)
{
	s64 into = label->agreed_tai - label->sure_until;

	if (fix == GPSISA_FIX_LOST) {
		label->shift_seen = false;
		label->leap_diff = label->confirmed_diff;
	} else if (label->agreed_tai && (fix == GPSISA_FIX_HELD || label->shift >= 0)) {
		label->leap += label->shift;
		label->applied += label->shift;
		label->shift = 0;
		label->leap_diff = 0;
		if (label->applied || into < 0 || into > GPSISA_LEAP_LATE_S)
			settle(label, label->agreed_tai);
	}
	label->agreed_tai = 0;
	label->confirmed_diff = label->leap_diff;
	label->fix_unbroken &= fix == GPSISA_FIX_HELD;
}

/* Takes the card's leap count, if it differs. TAI stays, and UTC steps. */
void gpsisa_label_accept_leap(struct gpsisa_label *label)
{
	if (!label->leap_diff)
		return;
	label->sure_until += label->leap_diff;
	label->leap += label->leap_diff;
	label->shift = 0;
	label->leap_diff = 0;
	label->confirmed_diff = 0;
}

/* A leap table has the same leap count, and no leap second before @midnight. */
void gpsisa_label_no_leap_before(struct gpsisa_label *label, time64_t midnight)
{
	if (!label->shift)
		label->sure_until = max(label->sure_until, last_second(label, midnight));
}

/* Takes that back: the month of second @index may end with a leap second. */
void gpsisa_label_expect_leap(struct gpsisa_label *label, s64 index)
{
	time64_t midnight = gpsisa_next_month(utc_of(label, label->tai + index) - 1);

	label->sure_until = min(label->sure_until, last_second(label, midnight));
}

/*
 * Whether a leap second at the next month's end can explain digits that are @shift
 * seconds slow and a count that is @more too high. Only the count may move early.
 */
static bool in_leap(const struct gpsisa_label *label, s64 tai, s64 shift, s32 more)
{
	s64 into = tai - label->sure_until;

	return abs(shift) <= 1 && abs(more) <= 1 && abs(into) <= LEAP_PATIENCE &&
	       (!shift || into >= 0);
}

/*
 * Whether digits and leap count have both moved by @shift because of a leap second.
 * A receiver that restarts with an old count looks the same as a removed second,
 * so that is accepted only if the receiver kept its fix through the month's end.
 */
static bool is_leap_second(const struct gpsisa_label *label, s64 tai, s64 shift)
{
	if (tai < label->sure_until || label->leap_diff || shift == label->applied)
		return false;
	return shift == 1 || (label->fix_unbroken && in_leap(label, tai, shift, shift));
}

/* Checks the labels against a @reading that is known to belong to second @index. */
enum gpsisa_agreement gpsisa_label_check(struct gpsisa_label *label, s64 index,
					 const struct gpsisa_reading *reading)
{
	s64 tai = label->tai + index;
	s64 shift = utc_of(label, tai) - reading->utc;
	s32 more = reading->leap - label->leap;
	bool repeated = label->shift_seen && shift == label->shift;

	label->shift_seen = false;
	label->agreed_tai = 0;
	if (shift != more) {
		if (!in_leap(label, tai, shift, more))
			return GPSISA_DISAGREES;
	} else if (shift && !is_leap_second(label, tai, shift)) {
		label->shift = 0;
		label->leap_diff = more;
		return GPSISA_TAI_AGREES;
	}

	label->shift = shift;
	label->shift_seen = true;
	if (reading->leap_second)
		label->inserted = tai;
	/* One reading alone neither makes a leap second nor undoes one. */
	if (shift == more && repeated)
		label->agreed_tai = tai;
	return GPSISA_TAI_AGREES;
}

/* The same for the reading that a lock starts with, which has been repeated and confirmed. */
void gpsisa_label_check_steady(struct gpsisa_label *label, s64 index,
			       const struct gpsisa_reading *reading)
{
	label->shift = reading->leap - label->leap;
	label->shift_seen = true;
	gpsisa_label_check(label, index, reading);
	gpsisa_label_confirm(label, GPSISA_FIX_HELD);
}

/* The same for a @reading that may belong to the second before, and so can never agree. */
enum gpsisa_agreement gpsisa_label_screen(struct gpsisa_label *label, s64 index,
					  const struct gpsisa_reading *reading)
{
	s64 tai = label->tai + index;
	s32 more = reading->leap - label->leap;

	if (more && tai < label->sure_until && !in_leap(label, tai, 0, more)) {
		label->leap_diff = more;
		label->agreed_tai = 0;
	}
	return abs(utc_of(label, tai) - reading->utc - more) > UNPAIRED_MARGIN ?
	       GPSISA_DISAGREES : GPSISA_INCONCLUSIVE;
}

/* Sets the whole seconds of @time, its leap count, and the flags that go with them. */
void gpsisa_label_time(const struct gpsisa_label *label, s64 index, struct gpsisa_time *time)
{
	s64 tai = label->tai + index;

	time->tai_sec = tai;
	time->utc_sec = utc_of(label, tai) - label->shift;
	time->leap_seconds = label->leap + label->shift;
	time->flags |= GPSISA_TIME_VALID;
	if (tai == label->inserted)
		time->flags |= GPSISA_TIME_LEAP_SECOND;
	if (label->leap_diff || label->shift || tai < label->sure_from ||
	    tai >= label->sure_until)
		time->flags |= GPSISA_TIME_UTC_UNSURE;
}
