/* SPDX-License-Identifier: GPL-2.0 */
/* The pending jump, and the other doubts about the card's time. Pure functions. */
#ifndef GPSISA_PENDING_H
#define GPSISA_PENDING_H

#include <linux/time64.h>

#include "gpsisa_ioctl.h"
#include "include/gpsisa_settings.h"

/* Moves add up for an hour, which touches so many minutes. */
#define GPSISA_MOVE_MINUTES	61

/**
 * struct gpsisa_jump - how the card's time differs from another
 * @ns: the card's TAI less the other's
 * @leap: the card's leap count less the other's
 */
struct gpsisa_jump {
	s64 ns;
	s32 leap;
};

/**
 * struct gpsisa_pending - what stands between the local clock and its readers
 * @doubts: GPSISA_DOUBT_*, but for GPSISA_DOUBT_JUMP
 * @jump: how far the local clock has followed the card from its old time
 * @drift_ns: how much of that may be the host's drift
 * @moves: how many small moves have been followed
 * @move_ns: the latest
 * @minute: when that was, by the raw clock
 * @moved_ns: their sum in each minute up to then, as a ring
 * @held: the jump that the card is keeping to
 * @held_from_ns: since when, or 0
 */
struct gpsisa_pending {
	u32 doubts;
	struct gpsisa_jump jump;
	s64 drift_ns;

	u32 moves;
	s64 move_ns;
	u32 minute;
	s32 moved_ns[GPSISA_MOVE_MINUTES];

	struct gpsisa_jump held;
	s64 held_from_ns;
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
