/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The driver's own clock: the card's seconds and their labels as they were when last
 * locked, running on by the host's oscillator. Pure functions; all instants are raw.
 */
#ifndef GPSISA_LOCAL_H
#define GPSISA_LOCAL_H

#include "clock/grid.h"
#include "clock/label.h"
#include "clock/pending.h"

/* next_state() in clock/trust.c makes the transitions; Documentation/architecture.md draws them. */
enum gpsisa_local_state {
	GPSISA_LOCAL_NONE,		/* there has been no lock */
	GPSISA_LOCAL_LOCKED,		/* the card's pulses steer it, and it gives the time */
	GPSISA_LOCAL_HOLDOVER,		/* the card has no GPS time; it gives the time alone */
	GPSISA_LOCAL_EXPIRED,		/* it gives no time, but the next lock is held against it */
	GPSISA_LOCAL_CONTRADICTED,	/* the same, and the card has shown another time */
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
 * struct gpsisa_local - the count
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
 * @phase_certain: late interrupts cannot be the cause of it
 * @agreed_ns: when the digits last agreed with @label
 * @disagreements: seconds in a row in which they disagreed
 * @disagreed_index: the latest of those seconds
 * @digits_disagree: enough of them did, and the fix held
 * @jump: the latest difference seen while the card had a fix
 * @contradicted_ns: when the state became GPSISA_LOCAL_CONTRADICTED
 */
struct gpsisa_local {
	enum gpsisa_local_state state;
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
	bool phase_certain;
	s64 agreed_ns;
	u32 disagreements;
	s64 disagreed_index;
	bool digits_disagree;
	struct gpsisa_jump jump;
	s64 contradicted_ns;
};

static inline bool gpsisa_local_gives_time(const struct gpsisa_local *local)
{
	return local->state == GPSISA_LOCAL_LOCKED || local->state == GPSISA_LOCAL_HOLDOVER;
}

s64 gpsisa_local_time(const struct gpsisa_local *local, s64 raw_ns);
s64 gpsisa_local_error(const struct gpsisa_local *local, s64 raw_ns, u8 clocksource);
void gpsisa_local_slew(struct gpsisa_local *local, s64 by_ns, s64 now_ns);
void gpsisa_local_move(struct gpsisa_local *local, const struct gpsisa_line *line, s64 tai,
		       s64 now_ns);

void gpsisa_local_pulse(struct gpsisa_local *local, const struct gpsisa_pulse *pulse,
			s64 partner_ns);
void gpsisa_local_digits(struct gpsisa_local *local, enum gpsisa_agreement agreement, s64 index,
			 s64 now_ns);
void gpsisa_local_confirm(struct gpsisa_local *local, enum gpsisa_fix_since fix);

struct gpsisa_jump gpsisa_local_compare(const struct gpsisa_local *local, s64 edge_ns,
					time64_t utc, s32 leap);
s64 gpsisa_local_tolerance(const struct gpsisa_local *local, s64 raw_ns);
bool gpsisa_local_is_young(const struct gpsisa_local *local, const struct gpsisa_line *fit);
void gpsisa_local_refine(struct gpsisa_local *local, const struct gpsisa_line *fit);

#endif
