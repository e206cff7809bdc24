/* SPDX-License-Identifier: GPL-2.0 */
/* The card's pulse: as the port timestamps it, and as the clock predicts it. */
#ifndef GPSISA_PULSE_H
#define GPSISA_PULSE_H

#include <linux/types.h>

/* How a pulse was timestamped, worst first. */
enum gpsisa_grade {
	GPSISA_GRADE_UNTIMED,	/* found long after the port was last read */
	GPSISA_GRADE_COARSE,	/* between two reads up to a timer tick apart */
	GPSISA_GRADE_IRQ,	/* by the interrupt, or by a read ahead of it: always late */
	GPSISA_GRADE_EDGE,	/* between two reads back to back */
};

/**
 * struct gpsisa_pulse - one timestamped pulse
 * @raw_ns: the stamp, by CLOCK_MONOTONIC_RAW
 * @real_ns: the stamp, by CLOCK_REALTIME
 * @width_ns: for COARSE and EDGE, how far apart the two reads were; the stamp is midway
 * @max_latency_ns: for IRQ, the time since a read that showed no pulse; 0 if unknown
 * @resolution_ns: of the clocksource
 * @timer_resolution_ns: of the kernel's timers
 * @clocksource: as in struct gpsisa_stamp
 * @grade: how the stamp was taken
 * @bits: the GPSISA_MASK_* bits that are new in the notice
 * @reply_due: a reply was due, and a garbled reply can look like a notice
 * @too_soon: the port held another pulse's notice less than half a second before
 * @freewheeling: the card made it without a fix; set by the clock, not by the port
 */
struct gpsisa_pulse {
	s64 raw_ns;
	s64 real_ns;
	u32 width_ns;
	u32 max_latency_ns;
	u32 resolution_ns;
	u32 timer_resolution_ns;
	u8 clocksource;
	enum gpsisa_grade grade;
	u8 bits;
	bool reply_due;
	bool too_soon;
	bool freewheeling;
};

/* The poll does not spin for a pulse whose forecast has a larger spread. */
#define GPSISA_SPIN_SPREAD_NS	(500 * NSEC_PER_USEC)

/**
 * struct gpsisa_forecast - the next pulse, as the clock predicts it for the poll
 * @edge_ns: when it is expected, or 0 if the previous one did not come
 * @error_ns: how far off that can be
 * @spread_ns: how far off it is likely to be, leaving interrupt latency aside
 * @biased: it rests on IRQ stamps, so it is late by their latency
 */
struct gpsisa_forecast {
	s64 edge_ns;
	s64 error_ns;
	s64 spread_ns;
	bool biased;
};

#endif
