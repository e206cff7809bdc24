/* SPDX-License-Identifier: GPL-2.0 */
/* Chooses how to time the pulse, and reads the port around it. */
#ifndef GPSISA_POLL_H
#define GPSISA_POLL_H

#include <linux/hrtimer.h>
#include <linux/list.h>

#include "gpsisa_ioctl.h"
#include "hw/awake.h"
#include "hw/port.h"

/* The values of the capture parameter. */
enum gpsisa_capture_mode {
	GPSISA_MODE_AUTO,
	GPSISA_MODE_IRQ,
	GPSISA_MODE_POLL,
};

/**
 * struct gpsisa_poll - one card's poll; poll_lock in hw/poll.c guards it
 * @port: the port to read
 * @mode: what the operator asked for
 * @awake: keeps the CPUs awake for the pulse
 * @timer: fires ahead of the pulse
 * @node: in the list of cards being polled
 * @irq_works: the interrupt stamps any pulse that the poll does not
 * @forecast: the next pulse; it is cleared once that has been seen
 * @spin: the read at @read_ns is the first of a spin
 * @begun: that read has been made
 * @woken: @awake has been asked for this pulse
 * @read_ns: when to read the port ahead of the pulse, or 0 if that is done
 * @due_ns: when @timer should fire
 * @latency_mean_ns: how late @timer fires for that read
 * @latency_samples: how many reads that mean spans
 * @latency_peak_ns: the most that it has lately, with a margin; decaying
 * @irq_excess_ns: how much later than that the interrupt seems to be
 * @caught: a bit for each of the latest spins, set if it caught the edge
 * @tried: how many bits of @caught count
 * @spin_ns: time spent spinning
 * @spin_max_ns: the longest spin
 */
struct gpsisa_poll {
	struct gpsisa_port *port;
	enum gpsisa_capture_mode mode;
	struct gpsisa_awake awake;
	struct hrtimer timer;
	struct list_head node;

	bool irq_works;
	struct gpsisa_forecast forecast;
	bool spin;
	bool begun;
	bool woken;
	s64 read_ns;
	s64 due_ns;

	s32 latency_mean_ns;
	s32 latency_samples;
	s32 latency_peak_ns;
	s32 irq_excess_ns;

	u64 caught;
	u8 tried;
	unsigned long spin_ns;
	unsigned long spin_max_ns;
};

void gpsisa_poll_init(struct gpsisa_poll *poll, struct gpsisa_port *port,
		      enum gpsisa_capture_mode mode);
void gpsisa_poll_plan(struct gpsisa_poll *poll, const struct gpsisa_forecast *forecast,
		      bool irq_works);
void gpsisa_poll_stop(struct gpsisa_poll *poll);
void gpsisa_poll_info(const struct gpsisa_poll *poll, struct gpsisa_info *info);

#endif
