/* SPDX-License-Identifier: GPL-2.0 */
/* A sighting of the card's pulse, as the port hands it to the clock. */
#ifndef GPSISA_PULSE_H
#define GPSISA_PULSE_H

#include <linux/types.h>

/* How well a stamp is known, worst first. */
enum gpsisa_grade {
	GPSISA_GRADE_VAGUE,	/* found long after the port was last read */
	GPSISA_GRADE_COARSE,	/* between two reads a timer tick apart */
	GPSISA_GRADE_IRQ,	/* in the interrupt, late by an unknown latency */
	GPSISA_GRADE_EDGE,	/* between two reads back to back */
};

/**
 * struct gpsisa_pulse - one sighting
 * @raw_ns: the stamp, by CLOCK_MONOTONIC_RAW
 * @real_ns: the stamp, by CLOCK_REALTIME
 * @width_ns: how far apart the two reads were, for the grades that have them
 * @grade: how the stamp was taken
 * @bits: the GPSISA_MASK_* bits that are new in the notice
 * @doubtful: a reply was due, and a garbled reply can look like a notice
 * @crowded: the port held another pulse's notice less than half a second before
 */
struct gpsisa_pulse {
	s64 raw_ns;
	s64 real_ns;
	u32 width_ns;
	enum gpsisa_grade grade;
	u8 bits;
	bool doubtful;
	bool crowded;
};

#endif
