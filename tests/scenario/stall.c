// SPDX-License-Identifier: GPL-2.0
/* Tells the judge for how long a stall of the host's clock can go unseen. */
#include "scenario.h"

/* A stall shows in the second pulse after it, and no sooner. */
#define STALL_UNSEEN	2
/* A smaller move of the pulses is followed. */
#define JUMP_MIN_NS	(900 * US)
/* A stall this near to whole seconds shows only in the digits. */
#define WHOLE_STALL_NS	(100 * MS)
/* Up to two readings pair them with the pulses again, and two more must disagree. */
#define READINGS_UNSEEN	4
/* Without a lock, so much drift may be the host's own. */
#define HOST_DRIFT_PPB	12000

/* Only the receiver's pulses can show a stall, and only two that are close together. */
static void count_pulses_since_stall(struct judge *judge, const struct world *world)
{
	bool other_reference = has(world, NO_FIX) && world->habit >= USES_RTC;

	if (world->stall_ns) {
		judge->pulses_since_stall = -other_reference;
	} else if (world->pulsed && !other_reference) {
		judge->pulses_since_stall++;
	} else if (judge->pulses_since_stall < STALL_UNSEEN &&
		   (other_reference || has(world, NO_PULSES) || has(world, SILENT))) {
		/* The first pulse after the RTC's comes before the driver has asked whose it is. */
		judge->pulses_since_stall = -other_reference;
	}
}

static s64 whole_seconds_stalled(const struct judge *judge)
{
	return (judge->stalled_ns + SECOND / 2) / SECOND;
}

/* Whether the card shows just what it could have shown if the host had not stalled. */
static bool card_hides_stall(const struct judge *judge, const struct world *world)
{
	s64 ahead = whole_seconds_stalled(judge) + has(world, WRONG_TIME) * world->wrong_seconds;
	s64 since_midnight = seconds_since_midnight(world);

	if (!whole_seconds_stalled(judge) || abs(ahead) > 1)
		return false;
	/* Before midnight, only a leap count that has moved can pass for a leap second. */
	if (abs(since_midnight) <= LEAP_PATIENCE && !judge->sure_in_new_month &&
	    (since_midnight >= -2 || has(world, WRONG_LEAP_COUNT)))
		return true;
	return ahead == 1 && has(world, SWINGING_DELAY);
}

/* A card that is slow by as much as the host has stalled agrees with the driver's clock. */
bool lie_cancels_stall(const struct judge *judge, const struct world *world)
{
	s64 unlocked = max(judge->unreported_tai - judge->locked_tai, 0);
	s64 slack_ns = WHOLE_STALL_NS + unlocked * HOST_DRIFT_PPB;
	s64 ahead_ns = judge->stalled_ns + judge->tai_lie.value * SECOND;

	if (judge->last.flags & GPSISA_TIME_TRUSTED)
		slack_ns += judge->last.error_ns;
	return judge->stalled_ns && judge->tai_lie.value &&
	       (abs(ahead_ns) <= slack_ns ||
		(judge->excuse && judge->tai_lie.value != judge->believed[0] &&
		 abs(ahead_ns - judge->believed[0] * SECOND) <= slack_ns));
}

static void count_readings_since_stall(struct judge *judge, const struct world *world)
{
	if (!world->stall_ns && has_fix(world) && !has(world, NO_PULSES) &&
	    !card_hides_stall(judge, world))
		judge->readings_since_stall += !world->slow || !(world->tai & 1);
	else if (world->stall_ns || judge->readings_since_stall <= READINGS_UNSEEN)
		judge->readings_since_stall = 0;
}

/* Once a second. */
void judge_stall(struct judge *judge, const struct world *world)
{
	judge->unmended_ns += world->stall_ns;
	judge->stalled_ns += world->stall_ns;
	count_pulses_since_stall(judge, world);
	if (world->stall_ns || (world->pulsed && world->stamped_late))
		judge->timely_pulses = 0;
	else
		judge->timely_pulses += world->pulsed;
	if (!judge->last.jump_ns || judge->pulses_since_stall <= STALL_UNSEEN)
		judge->unreported_tai = world->tai;
	count_readings_since_stall(judge, world);
}

/* What a stall can have added to the error, unseen. */
s64 unseen_stall(const struct judge *judge)
{
	return judge->pulses_since_stall < STALL_UNSEEN ? judge->unmended_ns * 101 / 100 : 0;
}

bool stall_may_be_jump(const struct judge *judge)
{
	return judge->unmended_ns > JUMP_MIN_NS;
}

/* An interrupt that is late by as much puts off the jump, though the estimate covers the stall. */
bool stall_is_mended(const struct judge *judge)
{
	return min(judge->pulses_since_stall, judge->timely_pulses) > STALL_UNSEEN &&
	       !judge->stalled_ns;
}

/*
 * Whether @error_ns is just a stall of whole seconds, which the digits have yet to show.
 * It adds to a lie that the driver has had to believe.
 */
bool is_whole_stall(const struct judge *judge, const struct gpsisa_time *time, s64 error_ns)
{
	s64 whole_ns = whole_seconds_stalled(judge) * SECOND;
	s64 slack_ns = WHOLE_STALL_NS + time->error_ns;

	return whole_ns && judge->readings_since_stall <= READINGS_UNSEEN &&
	       abs(judge->stalled_ns - whole_ns) <= slack_ns &&
	       (abs(error_ns + whole_ns) <= slack_ns ||
		(judge->excuse &&
		 abs(error_ns + whole_ns - judge->believed[0] * SECOND) <= slack_ns));
}
