/* SPDX-License-Identifier: GPL-2.0 */
/* The local clock: the card's time as it was when last locked, run on by the host's oscillator. */
#ifndef GPSISA_LOCAL_H
#define GPSISA_LOCAL_H

#include "clock/model.h"
#include "clock/pending.h"
#include "clock/source.h"

/* next_state() makes the transitions. */
enum gpsisa_local_state {
	GPSISA_LOCAL_NONE,		/* there has been no lock */
	GPSISA_LOCAL_LOCKED,		/* the card steers it; a jump may still be pending */
	GPSISA_LOCAL_HOLDOVER,		/* the card has nothing to offer, and it runs alone */
	GPSISA_LOCAL_EXPIRED,		/* it has stopped, but the next lock is compared with it */
	GPSISA_LOCAL_CONTRADICTED,	/* the same, and the card has shown another time */
};

/* The present lock, or the latest, and the outage since. A new lock starts with all zeros. */
struct gpsisa_lock {
	struct gpsisa_line line;	/* the fit, as of the latest pulse under the lock */
	u32 epoch;			/* of the grid that it numbers its seconds by */
	u8 clocksource;			/* the one that timed it */
	s32 second_offset;		/* the setting that was in force */
	s64 fix_ns;			/* when the fix was last read under it */
	s64 stepped_ns;			/* the fit's, to notice its next step */
	struct gpsisa_outage drift;	/* what its start showed of the outage before it */

	s64 agreed_ns;			/* when the digits last agreed with the labels */
	u32 disagreements;		/* seconds in a row in which they disagreed */
	s64 disagreed_index;		/* the latest of those seconds */
	bool digits_disagree;		/* enough of them did, and the fix held meanwhile */
	struct gpsisa_jump first_guess;	/* of a jump, until the card is steady again */
	s64 contradicted_ns;		/* when the state became GPSISA_LOCAL_CONTRADICTED */

	s64 lost_ns;			/* when holdover began */
	s64 freewheel_ns;		/* the card's latest pulse without a fix, or 0 */
	bool card_drifted;		/* such pulses have left the bound on the host's drift */
};

struct gpsisa_local {
	enum gpsisa_local_state state;
	struct gpsisa_model model;
	struct gpsisa_lock lock;
	s64 waited_ns;			/* how long the card has been expected to become steady */
	s64 reviewed_ns;		/* when gpsisa_local_review() last ran, or 0 */
};

/* What a review has done to the clock. */
struct gpsisa_step {
	u16 reason;			/* why the clock is not locked, as a GPSISA_REASON_* */
	bool stepped;			/* it has followed the card */
	s64 by_ns;			/* by so much */
	s64 tolerance_ns;		/* of which its own error can explain so much */
	bool pulses_moved;		/* so the digits must be paired with them again */
};

static inline bool gpsisa_local_runs(const struct gpsisa_local *local)
{
	return local->state == GPSISA_LOCAL_LOCKED || local->state == GPSISA_LOCAL_HOLDOVER;
}

void gpsisa_local_clocksource(struct gpsisa_local *local, u8 clocksource);
void gpsisa_local_pulse(struct gpsisa_local *local, const struct gpsisa_source *source,
			const struct gpsisa_pulse *pulse);
void gpsisa_local_digits(struct gpsisa_local *local, const struct gpsisa_source *source,
			 const struct gpsisa_match *match, s32 second_offset);
void gpsisa_local_fix(struct gpsisa_local *local, enum gpsisa_fix_since fix);
struct gpsisa_step gpsisa_local_review(struct gpsisa_local *local,
				       const struct gpsisa_observation *card, const s32 *setting,
				       bool jump_pending);
s64 gpsisa_local_holdover_end(const struct gpsisa_local *local, const s32 *setting);

#endif
