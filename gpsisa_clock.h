/* SPDX-License-Identifier: GPL-2.0 */
/* The card's clock: feeds clock/trust.c under a lock, and announces what comes of it. */
#ifndef GPSISA_CLOCK_H
#define GPSISA_CLOCK_H

#include <linux/device.h>
#include <linux/seqlock.h>

#include "hw/port.h"
#include "event/event.h"
#include "event/history.h"
#include "event/log.h"
#include "event/recording.h"

struct gpsisa_clock;

/* Calls to the layers above. */
struct gpsisa_clock_hooks {
	void (*notice)(struct gpsisa_clock *clock);	/* a pulse or a stray has been judged */
	void (*state)(struct gpsisa_clock *clock);	/* it has changed; called under the lock */
};

struct gpsisa_clock {
	struct device *dev;		/* for the log */
	struct gpsisa_port *port;	/* where pulses come from */
	struct gpsisa_events *events;	/* where they go */
	const struct gpsisa_clock_hooks *hooks;
	struct work_struct work;	/* takes pulses from @port */

	struct mutex lock;		/* guards the rest, and keeps state events in order */
	seqcount_mutex_t seq;		/* lets the next two be read without @lock */
	struct gpsisa_trust trust;
	struct gpsisa_past past;
	struct gpsisa_log log;
	struct gpsisa_recording recording;
};

/* The second that the bus is in, for those who plan exchanges. */
struct gpsisa_second {
	bool digits_valid;		/* the card has a fix, or its RTC is in use */
	s64 review_ns;			/* the state may change then, with no input but a tick */
	bool has_grid;			/* the pulse can be predicted, and the rest is set */
	u32 epoch;			/* with @index, tells this second from every other */
	s64 index;
	bool pulsed;			/* its pulse came */
	bool wants_steps;		/* the digits must be seen to step */
	s64 edge_ns;			/* when it began */
	s64 open_ns;			/* the bus may be used from here */
	s64 close_ns;			/* to here */
	s64 next_ns;			/* when the next pulse is expected */
	s64 next_error_ns;		/* how far off that may be */
	struct gpsisa_forecast forecast;	/* what the poll needs to know of that pulse */
};

void gpsisa_clock_init(struct gpsisa_clock *clock, u32 min_leap, const s32 *setting, u32 doubts);
void gpsisa_clock_start(struct gpsisa_clock *clock);
void gpsisa_clock_stop(struct gpsisa_clock *clock);

struct gpsisa_result gpsisa_clock_input(struct gpsisa_clock *clock, struct gpsisa_input *input);

void gpsisa_clock_info(struct gpsisa_clock *clock, struct gpsisa_info *info);
void gpsisa_clock_history(struct gpsisa_clock *clock, struct gpsisa_history *history);
void gpsisa_clock_second(struct gpsisa_clock *clock, struct gpsisa_second *second);
void gpsisa_clock_read(struct gpsisa_clock *clock, const struct gpsisa_stamp *when,
		       struct gpsisa_time *time);

#endif
