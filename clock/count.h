/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The driver's own clock: the card's seconds and their labels as they were when last
 * locked, running on by the host's oscillator. Pure functions; all instants are raw.
 */
#ifndef GPSISA_COUNT_H
#define GPSISA_COUNT_H

#include "clock/grid.h"
#include "clock/label.h"
#include "clock/pending.h"

/* next_state() in clock/trust.c makes the transitions; Documentation/architecture.md draws them. */
enum gpsisa_count_state {
	GPSISA_COUNT_NONE,		/* there has been no lock */
	GPSISA_COUNT_LOCKED,		/* the card's pulses steer it, and it gives the time */
	GPSISA_COUNT_HOLDOVER,		/* the card has no GPS time; it gives the time alone */
	GPSISA_COUNT_EXPIRED,		/* it gives no time, but the next lock is held against it */
	GPSISA_COUNT_CONTRADICTED,	/* the same, and the card has shown another time */
};

/**
 * struct gpsisa_last_pulse - a pulse that agreed with an earlier one; all zero if there is none
 * @raw_ns: its stamp
 * @delay_ns: how much later it was in its second than that one, or 0
 * @before_ns: if it was early, how long before its stamp it may have come
 * @hidden_ns: how much of @delay_ns may be latency that its uncertainty leaves out
 */
struct gpsisa_last_pulse {
	s64 raw_ns;
	s64 delay_ns;
	s64 before_ns;
	s64 hidden_ns;
};

/**
 * struct gpsisa_count - the count
 * @state: what it is good for
 * @line: when its seconds begin
 * @locked: the fit as the latest lock left it, which is what the host's oscillator says
 * @epoch: of the grid that they were taken from
 * @clocksource: the one that timed that lock
 * @label: what the seconds are called
 * @second_offset: the setting that was in force for that
 * @slew_ns: how far the time was ahead of @line when that last moved
 * @slew_from_ns: when that was
 * @fix_ns: when the fix was last read under the lock
 * @card_ppb: how fast the card's pulses may drift from then on
 * @lost_ns: when holdover began
 * @freewheel_ns: when the card began the latest second that it made without a fix, or 0
 * @stepped_ns: the fit's, at the end of the lock
 * @card_drifted: it has then left the bound of the host's oscillator
 * @pulse: the latest that agreed with an earlier one
 * @phase_ns: how far it is from @line, less its delay; 0 once it has steered @line
 * @excess_ns: what that adds to the error of @line
 * @phase_proven: late interrupts cannot be the cause of it
 * @agreed_ns: when the digits last agreed with @label
 * @disagreements: seconds in a row in which they disagreed
 * @disagreed_index: the latest of those seconds
 * @digits_disagree: enough of them did, and the fix held
 * @jump: the latest difference seen while the card had a fix
 * @contradicted_ns: when the state became GPSISA_COUNT_CONTRADICTED
 */
struct gpsisa_count {
	enum gpsisa_count_state state;
	struct gpsisa_line line;
	struct gpsisa_line locked;
	u32 epoch;
	u8 clocksource;
	struct gpsisa_label label;
	s32 second_offset;
	s64 slew_ns;
	s64 slew_from_ns;

	s64 fix_ns;
	s32 card_ppb;
	s64 lost_ns;
	s64 freewheel_ns;
	s64 stepped_ns;
	bool card_drifted;

	struct gpsisa_last_pulse pulse;
	s64 phase_ns;
	s64 excess_ns;
	bool phase_proven;
	s64 agreed_ns;
	u32 disagreements;
	s64 disagreed_index;
	bool digits_disagree;
	struct gpsisa_jump jump;
	s64 contradicted_ns;
};

static inline bool gpsisa_count_gives_time(const struct gpsisa_count *count)
{
	return count->state == GPSISA_COUNT_LOCKED || count->state == GPSISA_COUNT_HOLDOVER;
}

s64 gpsisa_count_time(const struct gpsisa_count *count, s64 raw_ns);
s64 gpsisa_count_error(const struct gpsisa_count *count, s64 raw_ns, u8 clocksource);
void gpsisa_count_slew(struct gpsisa_count *count, s64 by_ns, s64 now_ns);
void gpsisa_count_move(struct gpsisa_count *count, const struct gpsisa_line *line, s64 tai,
		       s64 now_ns);

void gpsisa_count_pulse(struct gpsisa_count *count, const struct gpsisa_pulse *pulse,
			s64 partner_ns);
void gpsisa_count_digits(struct gpsisa_count *count, enum gpsisa_agreement agreement, s64 index,
			 s64 now_ns);
void gpsisa_count_confirm(struct gpsisa_count *count, enum gpsisa_fix_since fix);

struct gpsisa_jump gpsisa_count_compare(const struct gpsisa_count *count, s64 edge_ns,
					time64_t utc, s32 leap);
s64 gpsisa_count_tolerance(const struct gpsisa_count *count, s64 raw_ns);
bool gpsisa_count_is_young(const struct gpsisa_count *count, const struct gpsisa_line *fit);
void gpsisa_count_refine(struct gpsisa_count *count, const struct gpsisa_line *fit);

#endif
