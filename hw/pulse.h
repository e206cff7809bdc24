/* SPDX-License-Identifier: GPL-2.0 */
/* The card's pulse: as the port timestamps it, and as the clock predicts it. */
#ifndef GPSISA_PULSE_H
#define GPSISA_PULSE_H

#include <linux/time64.h>
#include <linux/types.h>

/* How late an interrupt is taken to be at most, where no read of the port shows it to be less. */
#define GPSISA_LATENCY_MAX_NS	NSEC_PER_MSEC

/**
 * struct gpsisa_pulse - one timestamped pulse
 * @raw_ns: the stamp, by CLOCK_MONOTONIC_RAW
 * @real_ns: the stamp, by CLOCK_REALTIME
 * @before_ns: the port showed no pulse yet this long before the stamp
 * @after_ns: it showed the pulse this long after
 * @uncertainty_ns: how far off a stamp that is taken in this way can be
 * @resolution_ns: of the clocksource; the three before include it
 * @clocksource: as in struct gpsisa_stamp
 * @bits: the GPSISA_MASK_* bits that are new in the notice
 * @biased: the stamp is late by the latency of an interrupt
 * @untimed: it was found long after the port was last read, and the stamp is of no use
 * @reply_due: a reply was due, and a garbled reply can look like a notice
 * @too_soon: the port held another pulse's notice less than half a second before
 */
struct gpsisa_pulse {
	s64 raw_ns;
	s64 real_ns;
	u32 before_ns;
	u32 after_ns;
	u32 uncertainty_ns;
	u32 resolution_ns;
	u8 clocksource;
	u8 bits;
	bool biased;
	bool untimed;
	bool reply_due;
	bool too_soon;
};

/* Stamps @pulse midway between a read at @read_ns and one @width_ns before. */
static inline void gpsisa_pulse_between(struct gpsisa_pulse *pulse, s64 read_ns, u32 width_ns)
{
	pulse->raw_ns = read_ns - width_ns / 2;
	pulse->uncertainty_ns = width_ns / 2 + pulse->resolution_ns;
	pulse->before_ns = pulse->uncertainty_ns;
	pulse->after_ns = pulse->uncertainty_ns;
}

/* Stamps it by an interrupt at @irq_ns, @width_ns after a read. Timers have a @tick_ns. */
static inline void gpsisa_pulse_by_irq(struct gpsisa_pulse *pulse, s64 irq_ns, u32 width_ns,
				       u32 tick_ns)
{
	pulse->raw_ns = irq_ns;
	pulse->biased = true;
	pulse->uncertainty_ns = GPSISA_LATENCY_MAX_NS +
				(tick_ns > pulse->resolution_ns ? tick_ns : pulse->resolution_ns);
	pulse->before_ns = width_ns + pulse->resolution_ns;
	pulse->after_ns = pulse->resolution_ns;
}

/**
 * struct gpsisa_forecast - the next pulse, as the clock predicts it for the poll
 * @edge_ns: when its stamp is expected, or 0 if that is not known
 * @spread_ns: how far from there the stamp is likely to be
 * @window_ns: how far the pulse itself is, which adds the error of the latest stamp
 * @biased: it rests on stamps that are late by the latency of an interrupt
 * @missed: the previous pulse did not come
 */
struct gpsisa_forecast {
	s64 edge_ns;
	s64 spread_ns;
	s64 window_ns;
	bool biased;
	bool missed;
};

#endif
