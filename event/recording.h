/* SPDX-License-Identifier: GPL-2.0 */
/* Traces the clock's inputs, so that gpsisactl replay can play them to the same code. */
#ifndef GPSISA_RECORDING_H
#define GPSISA_RECORDING_H

#include "clock/trust.h"
#include "hw/transcript.h"

/* The owner sets the first three. */
struct gpsisa_recording {
	int card;
	time64_t date_floor;
	const struct gpsisa_transcript *probe;
	s64 start_ns;		/* when the tracepoint was found to be on; 0 while it is off */
	s64 second_ns;		/* when the clock's time was last traced */
	u8 clocksource;		/* as last traced */
};

void gpsisa_recording_input(struct gpsisa_recording *recording, const struct gpsisa_trust *trust,
			    const struct gpsisa_input *input, int error);
bool gpsisa_recording_wants_steps(const struct gpsisa_recording *recording, s64 now_ns);

#endif
