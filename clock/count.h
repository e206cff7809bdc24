/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The driver's own count of seconds: the grid and its labels as they were when last
 * locked, running on by the host's oscillator. Pure functions; all instants are raw.
 */
#ifndef GPSISA_COUNT_H
#define GPSISA_COUNT_H

#include "clock/filter.h"
#include "clock/label.h"

#define GPSISA_PULSE_HISTORY	3

/* clock/trust.c makes the transitions; Documentation/architecture.md draws them. */
enum gpsisa_count_state {
	GPSISA_COUNT_NONE,		/* there has been no lock */
	GPSISA_COUNT_LOCKED,		/* it follows the card, and gives the time */
	GPSISA_COUNT_HOLDOVER,		/* the card has nothing to say; it gives the time alone */
	GPSISA_COUNT_EXPIRED,		/* it gives no time, but the next lock must agree with it */
	GPSISA_COUNT_CONTRADICTED,	/* the same, and the card has shown another time */
};

/**
 * struct gpsisa_jump - how the card's time differs from the count
 * @ns: the card's TAI less the count's
 * @leap: the card's leap count less the count's
 */
struct gpsisa_jump {
	s64 ns;
	s32 leap;
};

/**
 * struct gpsisa_count - the count
 * @state: what it is good for
 * @filter: the grid
 * @label: its labels
 * @slew_ns: how far the time was ahead of @filter when that last moved
 * @slew_from_ns: when that was
 * @freewheel_ns: how far the pulses may have led @filter astray since the last known fix
 * @second_offset: the one that was in force at the last lock
 * @lost_ns: when holdover began
 * @agreed_ns: when the digits last agreed with @label
 * @outliers: seconds in a row in which they disagreed
 * @outlier_index: the latest of those seconds
 * @outlier_ns: when enough of them had been seen
 * @disputed_ns: when the dispute over the leap count began
 * @pulses_ns: the stamps of the latest pulses, newest first
 * @phase_ns: how far the pulses keep from the grid, going by two that agree
 * @jump: the latest difference seen, or zero
 * @pending: the jump that is being timed against jump_wait
 * @pending_ns: for how long it has been seen
 * @pending_seen_ns: when it was last seen, or 0
 * @pending_small: it may be accepted without the operator
 */
struct gpsisa_count {
	enum gpsisa_count_state state;
	struct gpsisa_filter filter;
	struct gpsisa_label label;
	s64 slew_ns;
	s64 slew_from_ns;
	s64 freewheel_ns;
	s32 second_offset;
	s64 lost_ns;

	s64 agreed_ns;
	u32 outliers;
	s64 outlier_index;
	s64 outlier_ns;
	s64 disputed_ns;

	s64 pulses_ns[GPSISA_PULSE_HISTORY];
	s64 phase_ns;

	struct gpsisa_jump jump;
	struct gpsisa_jump pending;
	s64 pending_ns;
	s64 pending_seen_ns;
	bool pending_small;
};

static inline bool gpsisa_count_gives_time(const struct gpsisa_count *count)
{
	return count->state == GPSISA_COUNT_LOCKED || count->state == GPSISA_COUNT_HOLDOVER;
}

s64 gpsisa_count_nearest(const struct gpsisa_count *count, s64 raw_ns, s64 *residual_ns);
s64 gpsisa_count_time(const struct gpsisa_count *count, s64 raw_ns, s32 offset_ns, u32 *nsec);
s64 gpsisa_count_error(const struct gpsisa_count *count, s64 raw_ns);
s64 gpsisa_count_tolerance(const struct gpsisa_count *count, s64 raw_ns);
void gpsisa_count_slew(struct gpsisa_count *count, s64 by_ns, s64 now_ns);
void gpsisa_count_follow(struct gpsisa_count *count, const struct gpsisa_filter *filter, s64 tai,
			 s64 now_ns);
void gpsisa_count_lock(struct gpsisa_count *count, const struct gpsisa_filter *filter, s64 tai,
		       s64 now_ns);

void gpsisa_count_pulse(struct gpsisa_count *count, const struct gpsisa_pulse *pulse);
void gpsisa_count_note(struct gpsisa_count *count, enum gpsisa_agreement agreement, s64 index,
		       s64 now_ns);
bool gpsisa_count_pulses_disagree(const struct gpsisa_count *count);
bool gpsisa_count_digits_disagree(const struct gpsisa_count *count);

struct gpsisa_jump gpsisa_count_compare(const struct gpsisa_count *count, s64 edge_ns,
					time64_t utc, s32 leap);
s64 gpsisa_count_jump_lasted(struct gpsisa_count *count, struct gpsisa_jump jump, s64 now_ns);
void gpsisa_count_fix_lost(struct gpsisa_count *count, s64 fix_ns);

#endif
