// SPDX-License-Identifier: GPL-2.0
/*
 * The pending jump, and the other doubts about the card's time.
 *
 * The local clock follows any steady card, even one that has jumped. The pending jump is the sum
 * of the steps that it has taken since it last gave the time. Only another step brings that back
 * to zero. Time that passes changes nothing, unless the operator has set jump_wait.
 */

#include <linux/kernel.h>
#include <linux/math64.h>
#include <linux/string.h>

#include "clock/pending.h"

/* The fit follows a smaller step by itself. */
#define MOVE_MIN_NS	NSEC_PER_MSEC
/* However long the outage, a card that is half a second off has jumped. */
#define DRIFT_MAX_NS	(NSEC_PER_SEC / 2 - GPSISA_JUMP_MIN_NS)
/* Receivers slip by a second or two. jump_wait accepts no larger jump. */
#define SMALL_JUMP_NS	(2LL * NSEC_PER_SEC)
#define MINUTE_MS	(60 * MSEC_PER_SEC)

/* The part of @step_ns that a local clock with an error of @error_ns excludes. */
static s64 excess(s64 step_ns, s64 error_ns)
{
	s64 drift_ns = min_t(s64, error_ns, DRIFT_MAX_NS);

	return step_ns - clamp(step_ns, -drift_ns, drift_ns);
}

bool gpsisa_step_is_jump(s64 step_ns, s64 error_ns)
{
	return abs(excess(step_ns, error_ns)) >= GPSISA_JUMP_MIN_NS;
}

/* The sum of the moves in the hour before @now_ns. Drops the older ones. */
static s64 recent_moves(struct gpsisa_pending *pending, s64 now_ns)
{
	u32 i, minute = div_s64(div_s64(now_ns, NSEC_PER_MSEC), MINUTE_MS);
	s64 sum_ns = 0;

	for (i = 1; i <= GPSISA_MOVE_MINUTES; i++) {
		s32 *moved_ns = &pending->moved_ns[(pending->minute + i) % GPSISA_MOVE_MINUTES];

		if (i <= minute - pending->minute)
			*moved_ns = 0;
		sum_ns += *moved_ns;
	}
	pending->minute = minute;
	return sum_ns;
}

/* A step from a time that was good is a jump, by itself or with the recent moves; or a move. */
static void first_step(struct gpsisa_pending *pending, s64 step_ns, s64 error_ns, s64 now_ns)
{
	s64 move_ns = excess(step_ns, error_ns), earlier_ns = recent_moves(pending, now_ns);

	pending->drift_ns = min_t(s64, error_ns, DRIFT_MAX_NS);
	if (abs(move_ns) >= GPSISA_JUMP_MIN_NS) {
		pending->jump.ns = step_ns;
	} else if (abs(earlier_ns + move_ns) >= GPSISA_JUMP_MIN_NS) {
		pending->jump.ns = earlier_ns + step_ns;
		memset(pending->moved_ns, 0, sizeof(pending->moved_ns));
	} else if (abs(move_ns) > MOVE_MIN_NS) {
		pending->moved_ns[pending->minute % GPSISA_MOVE_MINUTES] += move_ns;
		pending->move_ns = step_ns;
		pending->moves++;
	}
}

/* The local clock, which was good to @error_ns, steps by @step_ns to follow the card. */
void gpsisa_pending_step(struct gpsisa_pending *pending, s64 step_ns, s64 error_ns, s64 now_ns)
{
	s64 left_ns = pending->jump.ns + step_ns;

	if (!pending->jump.ns) {
		first_step(pending, step_ns, error_ns, now_ns);
		return;
	}
	/* After such an outage, drift could pass for a return, or hide one. */
	if (2 * error_ns > max_t(s64, abs(pending->jump.ns), GPSISA_JUMP_MIN_NS))
		pending->doubts |= GPSISA_DOUBT_OLD_TIME_LOST;
	if (abs(excess(step_ns, error_ns)) <= MOVE_MIN_NS)
		return;

	pending->jump.ns = left_ns;
	pending->drift_ns = clamp_t(s64, error_ns, pending->drift_ns, DRIFT_MAX_NS);
	/* It is back if it is within a move of its old time, and nearer that than its last. */
	if (!gpsisa_step_is_jump(left_ns, pending->drift_ns) && abs(left_ns) < abs(step_ns)) {
		pending->jump.ns = 0;
		first_step(pending, left_ns, pending->drift_ns, now_ns);
	}
}

/* With GPSISA_DOUBT_JUMP, @jump replaces the pending one. */
void gpsisa_pending_raise(struct gpsisa_pending *pending, u32 doubts, struct gpsisa_jump jump)
{
	pending->doubts |= doubts & ~GPSISA_DOUBT_JUMP;
	if (doubts & GPSISA_DOUBT_JUMP)
		pending->jump = jump;
}

void gpsisa_pending_end(struct gpsisa_pending *pending, u32 doubts)
{
	if (doubts & GPSISA_DOUBT_JUMP) {
		doubts |= GPSISA_DOUBT_OLD_TIME_LOST | GPSISA_DOUBT_REFUTED;
		pending->jump = (struct gpsisa_jump){};
		memset(pending->moved_ns, 0, sizeof(pending->moved_ns));
	}
	pending->doubts &= ~doubts;
}

/* The card is @jump from its old time. The wait begins again unless it is steadily so. */
void gpsisa_pending_hold(struct gpsisa_pending *pending, struct gpsisa_jump jump, bool steady,
			 s64 now_ns)
{
	if (!gpsisa_is_jump(jump) && !(pending->doubts & GPSISA_DOUBT_OLD_TIME_LOST))
		pending->doubts &= ~GPSISA_DOUBT_REFUTED;
	if (!steady || !gpsisa_is_jump(jump))
		pending->held_from_ns = 0;
	else if (!pending->held_from_ns || jump.ns != pending->held.ns ||
		 jump.leap != pending->held.leap)
		pending->held_from_ns = now_ns;
	pending->held = jump;
}

static bool is_small(struct gpsisa_jump jump, s64 drift_ns)
{
	s64 tai_ns = abs(jump.ns), utc_ns = abs(jump.ns - (s64)jump.leap * NSEC_PER_SEC);

	/* If only the leap count has moved, then one of TAI and UTC has not. */
	return !gpsisa_step_is_jump(min(tai_ns, utc_ns), drift_ns) ||
	       max(tai_ns, utc_ns) <= SMALL_JUMP_NS + MOVE_MIN_NS + drift_ns;
}

/* What is left of a jump_wait of @wait_s, or -1 if waiting will not make the jump good. */
s64 gpsisa_pending_wait_left(const struct gpsisa_pending *pending, s32 wait_s, s64 now_ns)
{
	s64 held_ns = pending->held_from_ns ? now_ns - pending->held_from_ns : 0;

	if (wait_s == GPSISA_WAIT_FOR_EVER || pending->doubts || !gpsisa_is_jump(pending->held) ||
	    !is_small(pending->held, pending->drift_ns))
		return -1;
	return max_t(s64, (s64)wait_s * NSEC_PER_SEC - held_ns, 0);
}
