/* SPDX-License-Identifier: GPL-2.0 */
/* Catching the pulse by reading the port. */
#ifndef GPSISA_POLL_H
#define GPSISA_POLL_H

#include <linux/hrtimer.h>
#include <linux/list.h>

#include "gpsisa_ioctl.h"
#include "hw/port.h"

/* The values of the capture parameter. */
enum gpsisa_capture_mode {
	GPSISA_MODE_AUTO,
	GPSISA_MODE_IRQ,
	GPSISA_MODE_POLL,
};

/**
 * struct gpsisa_aim - where to look for the next pulse
 * @edge_ns: when it is expected, or 0
 * @slack_ns: how far off that may be
 * @alone: there is no interrupt to fall back on
 * @search: look all through the second
 */
struct gpsisa_aim {
	s64 edge_ns;
	s64 slack_ns;
	bool alone;
	bool search;
};

/**
 * struct gpsisa_poll - one card's watch; the lock in hw/poll.c guards it
 * @port: the port to read
 * @capture: the method asked for
 * @polling: the pulse is timed by reading the port
 * @timer: wakes ahead of the pulse
 * @node: in the list of cards being watched
 * @aim: its edge is cleared once the pulse has been seen
 * @spin_from_ns: when to start reading back to back, or 0 if that is done
 * @due_ns: when @timer should have fired
 * @latency_ns: how late @timer has lately been, with a margin
 * @spin_ns: time spent spinning
 * @spin_max_ns: the longest spin
 */
struct gpsisa_poll {
	struct gpsisa_port *port;
	enum gpsisa_capture_mode capture;
	bool polling;
	struct hrtimer timer;
	struct list_head node;
	struct gpsisa_aim aim;
	s64 spin_from_ns;
	s64 due_ns;
	u32 latency_ns;
	unsigned long spin_ns;
	unsigned long spin_max_ns;
};

void gpsisa_poll_init(struct gpsisa_poll *poll, struct gpsisa_port *port,
		      enum gpsisa_capture_mode capture);
void gpsisa_poll_plan(struct gpsisa_poll *poll, const struct gpsisa_forecast *forecast,
		      bool irq_works);
void gpsisa_poll_stop(struct gpsisa_poll *poll);
void gpsisa_poll_info(const struct gpsisa_poll *poll, struct gpsisa_info *info);

#endif
