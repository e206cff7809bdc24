// SPDX-License-Identifier: GPL-2.0
/*
 * When a doubt begins and ends. Pure functions.
 *
 * A witness gives an interval for the true time. The driver's own clock is one; the others are
 * here: the NTP sources, the leap table, and the system clock while there was no driver. A doubt
 * ends only by an interval that includes the card and excludes the other time, or by the operator.
 */
#include <math.h>

#include "card/fields.h"
#include "include/gpsisa_settings.h"
#include "witness/rules.h"

#define JUMP	GPSISA_DOUBT_JUMP
#define LOST	GPSISA_DOUBT_OLD_TIME_LOST

/* The card may be stamped in another way after a reload. */
#define RELOAD_ERROR_NS		(10 * NSEC_PER_MSEC)
/* How fast a crystal that nothing steers may drift. */
#define CLOCK_DRIFT		0.00005
/* A source that allows more cannot vouch for the second. */
#define VOUCH_MAX_NS		(NSEC_PER_SEC / 2)
/* A system clock that is less sure has been stepped, or left alone for too long. */
#define CLOCK_ERROR_MAX_NS	(4 * NSEC_PER_SEC)

/* Whether @time is the card's GPS time, and of use as evidence. */
bool rules_can_judge(const struct gpsisa_time *time)
{
	return (GPSISA_UTC_IS_GOOD(time->flags) || time->flags & GPSISA_TIME_STEADY) &&
	       !(time->flags & (GPSISA_TIME_FROM_RTC | GPSISA_TIME_LEAP_SECOND));
}

/* Whether the leap count has moved, and one of TAI and UTC has not. */
static bool only_count_moved(__s64 jump_ns, int jump_leap)
{
	return jump_leap &&
	       (!jump_ns || fabs((double)utc_jump_ns(jump_ns, jump_leap)) < GPSISA_JUMP_MIN_NS);
}

/* Whether an interval includes the card, and excludes a time that is @other_ns from it. */
static bool tells_apart(double offset_ns, double error_ns, double other_ns)
{
	return fabs(offset_ns) <= error_ns &&
	       fabs(offset_ns) + error_ns < fmax(fabs(other_ns), GPSISA_JUMP_MIN_NS);
}

/* All that has been done to the system clock since the old time was seen adds to its error. */
static double clock_error_ns(const struct record *record, const struct gpsisa_time *time)
{
	double age_ns = (double)time->system_ns - record->system_ns;
	double moved_ns = (double)time->system_ns - time->raw_ns - record->base_ns;

	/* A machine whose battery is dead boots with a date that has passed. */
	if (!record->system_ns || age_ns < -record->error_ns)
		return INFINITY;
	return RELOAD_ERROR_NS + record->error_ns + time->error_ns + fabs(moved_ns) +
	       fabs(age_ns) * CLOCK_DRIFT;
}

/* How far the card is from the old time of a jump that an earlier driver saw. */
static struct gpsisa_doubt find_jump(const struct record *record, const struct gpsisa_time *time)
{
	double ahead_ns = -(double)card_offset_ns(time) - record->ahead_ns;
	double error_ns = clock_error_ns(record, time);
	__s64 utc_ns = utc_jump_ns(record->jump_ns, record->jump_leap);
	struct gpsisa_doubt doubt = { .flags = record->doubts, .jump_leap = record->jump_leap };
	__s64 by_count_ns;

	if (record->tai_offset)
		doubt.jump_leap = card_tai_offset(time) - record->tai_offset;
	/* If only the leap count had moved, then that shows where the card is. */
	by_count_ns = record->jump_ns ? 0 : -doubt.jump_leap * NSEC_PER_SEC;
	if (record->tai_offset && only_count_moved(record->jump_ns, record->jump_leap) &&
	    fabs(ahead_ns - by_count_ns) <= error_ns) {
		utc_ns = by_count_ns;
	} else if (record->doubts & LOST || error_ns > CLOCK_ERROR_MAX_NS) {
		doubt.flags |= LOST;
	} else if (tells_apart(ahead_ns, error_ns, utc_ns)) {
		utc_ns = 0;
	} else if (!tells_apart(ahead_ns - utc_ns, error_ns, utc_ns)) {
		/* It has a third time, or the clock cannot tell the two apart. */
		if (fabs(ahead_ns - utc_ns) > error_ns && fabs(ahead_ns) < GPSISA_JUMP_MAX_NS / 2)
			utc_ns = ahead_ns;
		if (2 * error_ns > GPSISA_JUMP_MIN_NS || utc_ns != (__s64)ahead_ns)
			doubt.flags |= LOST;
	}
	doubt.jump_ns = utc_ns + doubt.jump_leap * NSEC_PER_SEC;
	return doubt;
}

/* A new driver gives no time until it has been told what the record says. */
static struct order restore(struct record *record, const struct view *view)
{
	struct order order = { };

	if (!(view->time.flags & GPSISA_DOUBT_UNCHECKED)) {
		order.raise.flags = GPSISA_DOUBT_UNCHECKED;
	} else if (rules_can_judge(&view->time)) {
		order.raise.flags = record->doubts;
		if (record->doubts & JUMP)
			order.raise = find_jump(record, &view->time);
		if ((order.raise.flags & (JUMP | LOST)) == JUMP && !order.raise.jump_ns &&
		    !order.raise.jump_leap)
			order.why = "the card is back at its old time";
		record->binding = view->binding;
	}
	return order;
}

/* Copies the driver's doubts to the record. */
static void note(struct record *record, const struct view *view)
{
	const struct gpsisa_time *time = &view->time;
	__u32 ended = record->doubts & ~time->flags;

	if (ended & GPSISA_DOUBT_SOURCES || (ended & JUMP && view->accepted))
		record->overruled_ns = record->sources_ns;
	record->doubts = time->flags & RECORDED_DOUBTS;
	record->binding = view->binding;
	record->jump_ns = time->jump_ns;
	record->jump_leap = time->jump_leap;
	if (!rules_can_judge(time))
		return;
	record->system_ns = time->system_ns;
	record->base_ns = time->system_ns - time->raw_ns;
	record->ahead_ns = -card_offset_ns(time) - utc_jump_ns(time->jump_ns, time->jump_leap);
	record->error_ns = time->error_ns;
	record->tai_offset = card_tai_offset(time) - time->jump_leap;
}

static void ask_table(struct order *order, const struct view *view)
{
	const struct gpsisa_time *time = &view->time;

	if (view->table == LEAP_EXCLUDES)
		order->raise.flags |= time->jump_leap ? GPSISA_DOUBT_REFUTED :
							GPSISA_DOUBT_LEAP_TABLE;
	else
		order->end.flags |= GPSISA_DOUBT_LEAP_TABLE;
	if ((time->flags & (JUMP | LOST)) != JUMP)
		return;

	if (!time->jump_ns && !time->jump_leap)
		order->why = "the card is back at its old leap count";
	else if (view->table == LEAP_AGREES && only_count_moved(time->jump_ns, time->jump_leap))
		order->why = "the leap table has the card's new leap count";
	order->end.flags |= order->why ? JUMP : 0;
}

static void ask_sources(struct order *order, struct record *record, const struct view *view)
{
	const struct gpsisa_time *time = &view->time;
	__s64 utc_ns = utc_jump_ns(time->jump_ns, time->jump_leap);
	__s64 offset_ns = sources_exclude(view->sources, 0) * NSEC_PER_SEC;
	/* A jump is its own doubt, which its return must end. But a new leap count stops no TAI. */
	bool judged = !(time->flags & JUMP) || (time->flags & GPSISA_TIME_TRUSTED &&
						sources_exclude(view->sources, time->jump_leap));
	/* The sources know nothing of TAI. */
	bool count_is_known = view->table == LEAP_AGREES ||
			      (view->table == LEAP_SILENT && !(time->jump_leap && time->jump_ns));
	double other_ns = utc_ns ? fmax(fabs((double)utc_ns), GPSISA_JUMP_MIN_NS) : VOUCH_MAX_NS;
	__u32 ends = 0;

	if (offset_ns)
		record->sources_ns = offset_ns;
	if (offset_ns && judged &&
	    fabs((double)offset_ns - utc_ns - record->overruled_ns) >= GPSISA_JUMP_MIN_NS)
		order->raise.flags |= GPSISA_DOUBT_SOURCES;
	if (time->flags & JUMP && sources_refute(view->sources))
		order->raise.flags |= GPSISA_DOUBT_REFUTED;

	if (count_is_known && sources_include(view->sources, fmin(other_ns, VOUCH_MAX_NS) / 1e9))
		ends |= JUMP;
	if (sources_include(view->sources,
			    record->sources_ns ? record->sources_ns / 1e9 : INFINITY)) {
		ends |= GPSISA_DOUBT_SOURCES;
		record->sources_ns = 0;
		record->overruled_ns = 0;
	}
	if (ends & time->flags)
		order->why = "the NTP sources agree with the card";
	order->end.flags |= ends | GPSISA_DOUBT_UNCHECKED;
}

/* Keep the changes to @record only if the driver takes what is raised; then call again at once. */
struct order rules_decide(struct record *record, const struct view *view)
{
	const struct gpsisa_time *time = &view->time;
	struct order order = { .end = { 0, time->jump_leap, time->jump_ns } };

	if (record->doubts && record->binding != view->binding)
		return restore(record, view);
	note(record, view);
	if (rules_can_judge(time)) {
		ask_table(&order, view);
		if (view->sources)
			ask_sources(&order, record, view);
	} else if (time->flags & GPSISA_TIME_STEADY) {
		/* The operator vouches for the RTC. */
		order.end.flags = GPSISA_DOUBT_UNCHECKED;
	}
	order.raise.flags &= ~time->flags;
	order.end.flags &= time->flags;
	return order;
}
