// SPDX-License-Identifier: GPL-2.0
/*
 * Gives the numbered seconds their TAI and UTC names. Pure functions.
 *
 * TAI is the count of pulses. The card announces no leap second, shows one in
 * any of four ways, and may change its leap count seconds before or after. So at
 * the end of a month UTC follows the digits, and is marked unsure until the
 * count has followed too.
 */

#include <linux/kernel.h>
#include <linux/time.h>

#include "clock/label.h"

#define TAI_MINUS_GPS	19

/* Seconds from the end of a month in which digits and leap count may disagree. */
#define LEAP_PATIENCE	60
/* Three readings that end in this span may all carry a count that is up to 7 s off. */
#define NO_LOCK_BEFORE	5
#define NO_LOCK_AFTER	7

/* The start of the month that follows the one with @utc in it. */
static time64_t next_month(time64_t utc)
{
	struct tm tm;

	time64_to_tm(utc, 0, &tm);
	return mktime64(tm.tm_year + 1900 + (tm.tm_mon == 11), (tm.tm_mon + 1) % 12 + 1, 1,
			0, 0, 0);
}

static bool near_month_end(time64_t utc, int before, int after)
{
	return next_month(utc - after - 1) <= utc + before;
}

static time64_t utc_of(const struct gpsisa_label *label, s64 index)
{
	return label->tai + index - TAI_MINUS_GPS - label->leap;
}

/* Every form of leap second has shown itself by 00:00:01. */
static void settle(struct gpsisa_label *label, time64_t utc)
{
	label->settled = utc;
	label->unsure = next_month(utc - 1) - 1 + TAI_MINUS_GPS + label->leap;
	label->recount = -1;
}

static void agree(struct gpsisa_label *label)
{
	label->agreed = min_t(u32, label->agreed + 1, U16_MAX);
	label->odd = 0;
}

/* While nothing is trusted the names are whatever the card last said. */
void gpsisa_label_follow(struct gpsisa_label *label, s64 index,
			 const struct gpsisa_reading *reading)
{
	if (!label->named || reading->utc != utc_of(label, index) || reading->leap != label->leap)
		*label = (struct gpsisa_label){
			.named = true,
			.tai = reading->utc + TAI_MINUS_GPS + reading->leap - index,
			.leap = reading->leap,
		};
	if (reading->leap_second)
		label->inserted = label->tai + index;
	settle(label, reading->utc);
	agree(label);
}

/*
 * Hold trusted names against what the card showed late in second @index.
 * Returns false if it has contradicted them twice in a row. A card that is not
 * @informed by satellites counts straight through a leap second, so its word
 * never ends a doubt, and changes the count only while UTC is in doubt.
 */
bool gpsisa_label_check(struct gpsisa_label *label, s64 index,
			const struct gpsisa_reading *reading, bool informed)
{
	time64_t expected = utc_of(label, index);
	s64 by_digits = label->leap + expected - reading->utc;
	bool leaping = near_month_end(expected, LEAP_PATIENCE, LEAP_PATIENCE) &&
		       abs(by_digits - label->leap) <= 1 && abs(reading->leap - label->leap) <= 1;

	if (by_digits == label->leap && reading->leap == label->leap) {
		label->recount = -1;
		/* A doubt is not ended by a card that has just said otherwise. */
		if ((informed && !label->odd) || label->tai + index < label->unsure)
			settle(label, reading->utc);
	} else if (leaping && label->tai + index >= label->unsure) {
		label->leap = by_digits;
		if (reading->leap_second)
			label->inserted = label->tai + index;
	} else if (by_digits == reading->leap && informed && reading->leap > label->leap) {
		/* TAI holds, but the receiver has a newer count. Believe it the second time. */
		if (label->recount != reading->leap) {
			label->recount = reading->leap;
			return ++label->odd < 2;
		}
		label->leap = reading->leap;
		settle(label, reading->utc);
	} else if (!leaping || by_digits != label->leap) {
		label->agreed = 0;
		return ++label->odd < 2;
	}
	agree(label);
	return true;
}

/* Whether names given afresh now could have TAI wrong by a leap second. */
bool gpsisa_label_near_leap(const struct gpsisa_label *label)
{
	return near_month_end(label->settled, NO_LOCK_BEFORE, NO_LOCK_AFTER);
}

/* @leaps says that the reference has leap seconds. */
void gpsisa_label_name(const struct gpsisa_label *label, s64 index, bool leaps,
		       struct gpsisa_time *time)
{
	time->tai_sec = label->tai + index;
	time->utc_sec = utc_of(label, index);
	time->flags |= GPSISA_TIME_VALID;
	if (time->tai_sec == label->inserted)
		time->flags |= GPSISA_TIME_LEAP_SECOND;
	if (label->recount >= 0 || (leaps && time->tai_sec >= label->unsure))
		time->flags |= GPSISA_TIME_UTC_UNSURE;
}
