/* SPDX-License-Identifier: GPL-2.0 */
/* All that a reader needs to turn a raw instant into a time and its error. */
#ifndef GPSISA_MODEL_H
#define GPSISA_MODEL_H

#include "clock/label.h"
#include "clock/line.h"
#include "hw/pulse.h"

/* The latest pulse that came whole seconds after an earlier one; all zero if there is none. */
struct gpsisa_last_pulse {
	s64 raw_ns;
	s64 delay_ns;		/* how much later in its second it was than that one, or 0 */
	s64 earlier_ns;		/* if its stamp was early, how much earlier still it may be */
	s64 hidden_ns;		/* how much of @delay_ns may be an unusual latency */
};

struct gpsisa_model {
	struct gpsisa_line line;	/* when the seconds begin */
	struct gpsisa_label label;	/* what they are called */
	s64 slew_ns;			/* how far the time was ahead of @line */
	s64 slew_from_ns;		/* at this instant; it returns to @line gradually */

	/* A pulse that is off the line and has not steered it may still be the right one. */
	struct gpsisa_last_pulse pulse;
	s32 card_ppb;			/* how fast the pulses may drift if the fix is lost */
	s64 phase_ns;			/* how far @pulse is from @line, less its delay */
	bool phase_certain;		/* a late interrupt cannot be the cause of that */
	s64 excess_ns;			/* what it adds to the error */
};

s64 gpsisa_model_time(const struct gpsisa_model *model, s64 raw_ns);
s64 gpsisa_model_error(const struct gpsisa_model *model, s64 raw_ns, u8 clocksource, bool steered);
void gpsisa_model_slew(struct gpsisa_model *model, s64 by_ns, s64 now_ns);
void gpsisa_model_move(struct gpsisa_model *model, const struct gpsisa_line *line, s64 tai,
		       bool slew, s64 now_ns);
void gpsisa_model_pulse(struct gpsisa_model *model, const struct gpsisa_pulse *pulse,
			s64 partner_ns);

#endif
