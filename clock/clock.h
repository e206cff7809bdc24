/* SPDX-License-Identifier: GPL-2.0 */
/* The card's clock: feeds clock/trust.c under a lock, and announces what comes of it. */
#ifndef GPSISA_CLOCK_H
#define GPSISA_CLOCK_H

#include <linux/device.h>
#include <linux/seqlock.h>

#include "hw/port.h"
#include "event/event.h"
#include "clock/history.h"
#include "clock/log.h"

struct gpsisa_clock;

/**
 * struct gpsisa_clock_hooks - calls to the layers above
 * @notice: any pulse, strays too, has been judged
 * @state: the state has changed; only this one is called under the clock's lock
 */
struct gpsisa_clock_hooks {
	void (*notice)(struct gpsisa_clock *clock);
	void (*state)(struct gpsisa_clock *clock);
};

/**
 * struct gpsisa_clock - one card's clock
 * @dev: for the log
 * @port: where pulses come from
 * @events: where they go
 * @hooks: who else is told
 * @work: takes pulses from @port
 * @lock: also keeps the announcements of states in order
 * @seq: lets @trust and @past be read without @lock, unless a PREEMPT_RT writer holds it
 * @trust: what the time is made from
 * @past: its outages and jumps
 * @log: what has been logged of it
 */
struct gpsisa_clock {
	struct device *dev;
	struct gpsisa_port *port;
	struct gpsisa_events *events;
	const struct gpsisa_clock_hooks *hooks;
	struct work_struct work;

	struct mutex lock;		/* guards the next four */
	seqcount_mutex_t seq;
	struct gpsisa_trust trust;
	struct gpsisa_past past;
	struct gpsisa_log log;
};

/**
 * struct gpsisa_second - the second that the bus is in, for those who plan exchanges
 * @has_grid: the pulse can be predicted; otherwise only @digits_valid and @review_ns are set
 * @epoch: with @index, tells this second from every other
 * @index: its number
 * @pulsed: its pulse came
 * @digits_valid: the card has a fix, or its RTC is in use
 * @wants_steps: they must be seen to step, and one late read will not do
 * @edge_ns: when it began
 * @open_ns: the bus may be used from here
 * @close_ns: to here
 * @next_ns: when the next pulse is expected
 * @next_error_ns: how far off that may be
 * @forecast: what the poll needs to know of that pulse
 * @review_ns: the state may change then with nothing else happening
 */
struct gpsisa_second {
	bool has_grid;
	u32 epoch;
	s64 index;
	bool pulsed;
	bool digits_valid;
	bool wants_steps;
	s64 edge_ns;
	s64 open_ns;
	s64 close_ns;
	s64 next_ns;
	s64 next_error_ns;
	struct gpsisa_forecast forecast;
	s64 review_ns;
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
