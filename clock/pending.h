/* SPDX-License-Identifier: GPL-2.0 */
/* The pending jump, and the other doubts about the card's time. */
#ifndef GPSISA_PENDING_H
#define GPSISA_PENDING_H

#include <linux/time64.h>

#include "gpsisa_ioctl.h"
#include "include/gpsisa_settings.h"

/* Moves add up for an hour, which touches so many minutes. */
#define GPSISA_MOVE_MINUTES	61

/* How the card's time differs from another. */
struct gpsisa_jump {
	s64 ns;		/* in TAI */
	s32 leap;	/* in the leap count */
};

/* What stands between the local clock and its readers. */
struct gpsisa_pending {
	u32 doubts;			/* GPSISA_DOUBT_*, but for GPSISA_DOUBT_JUMP */
	struct gpsisa_jump jump;	/* how far the clock has stepped from its old time */
	s64 drift_ns;			/* how much of that may be the host's drift */

	/* A move is a step that is too small to be a jump. */
	u32 moves;			/* how many there have been */
	s64 move_ns;			/* the latest */
	u32 minute;			/* of the raw clock, up to which the ring is kept */
	s32 moved_ns[GPSISA_MOVE_MINUTES];	/* their sum in each minute, as a ring */

	struct gpsisa_jump held;	/* the jump that the card keeps to, for jump_wait */
	s64 held_from_ns;		/* since when, or 0 */
};

static inline bool gpsisa_is_jump(struct gpsisa_jump jump)
{
	return jump.ns || jump.leap;
}

/* Whether no time may be given, not even TAI. */
static inline bool gpsisa_pending_withholds(const struct gpsisa_pending *pending)
{
	return pending->doubts & ~GPSISA_DOUBT_REFUTED || gpsisa_is_jump(pending->jump);
}

bool gpsisa_step_is_jump(s64 step_ns, s64 error_ns);
void gpsisa_pending_step(struct gpsisa_pending *pending, s64 step_ns, s64 error_ns, s64 now_ns);
void gpsisa_pending_raise(struct gpsisa_pending *pending, u32 doubts, struct gpsisa_jump jump);
void gpsisa_pending_end(struct gpsisa_pending *pending, u32 doubts);
void gpsisa_pending_hold(struct gpsisa_pending *pending, struct gpsisa_jump jump, bool steady,
			 s64 now_ns);
s64 gpsisa_pending_wait_left(const struct gpsisa_pending *pending, s32 wait_s, s64 now_ns);

#endif
