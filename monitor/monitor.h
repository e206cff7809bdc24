/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The monitor is the thread that talks to the card. It keeps the clock fed and
 * the card configured, and fetches what callers ask for, so that their number
 * has no bearing on the bus.
 */
#ifndef GPSISA_MONITOR_H
#define GPSISA_MONITOR_H

#include "gpsisa_clock.h"
#include "gpsisa_irq.h"
#include "hw/poll.h"
#include "gpsisa_proto.h"
#include "monitor/cache.h"
#include "monitor/digits.h"

/* The clock needs every second, so readers' subscriptions never reach the card. */
#define GPSISA_MASK_PULSES	(GPSISA_MASK_SECOND | GPSISA_MASK_MINUTE)

/* The module parameters that do not depend on the bus. */
struct gpsisa_config {
	enum gpsisa_capture_mode capture;
	bool reply_irq;
	bool await_witness;
	unsigned int timeout_ms;
	unsigned int min_leap;
	s32 setting[GPSISA_SETTINGS][GPSISA_MAX_CARDS];
	unsigned int given[GPSISA_SETTINGS];	/* how many values each parameter has */
	bool has_list;				/* some parameter has several */
	time64_t date_floor;
};

/**
 * struct gpsisa_monitor - one card's monitor
 * @dev: for the log
 * @config: the parameters
 * @clock: the clock that it feeds
 * @port: the card's port
 * @proto: the conversation
 * @irq: the line
 * @irq_passed: it has passed the probe's test
 * @poll: the watch on the port
 * @cache: the answers
 * @info: the card's identity; constant after the probe, but for irq_status
 * @task: the thread
 * @wait: it sleeps here
 * @kicked: it has something new to look at
 *
 * The rest is the thread's own.
 *
 * @second: the one being planned
 * @jobs_done: a bit for each job of schedule.c that has been tried in it
 * @records_due: a bit for each record that trust needs in it
 * @records_done: a bit for each record that has been tried in it
 * @repeats: simulated interrupts and clearings in it
 * @wake_latency_ns: how late the thread has lately woken, at the worst
 * @tried_ns: when each record was last tried
 * @health: what the clock has been told
 * @failures: reference queries in a row that failed
 * @reply_irq_on: the card has been asked to interrupt for replies
 * @retest_ns: when to try a failed line again
 * @retest_s: the interval between such tries
 * @digits: the reads of the card's time
 */
struct gpsisa_monitor {
	struct device *dev;
	const struct gpsisa_config *config;
	struct gpsisa_clock *clock;
	struct gpsisa_port *port;
	struct gpsisa_proto proto;
	struct gpsisa_irq irq;
	bool irq_passed;
	struct gpsisa_poll poll;
	struct gpsisa_cache cache;
	struct gpsisa_info info;
	struct task_struct *task;
	wait_queue_head_t wait;
	atomic_t kicked;

	struct gpsisa_second second;
	unsigned long jobs_done;
	unsigned long records_due;
	unsigned long records_done;
	unsigned int repeats;
	s64 wake_latency_ns;
	s64 tried_ns[GPSISA_ASK_REFERENCE];

	struct gpsisa_health health;
	unsigned int failures;
	bool reply_irq_on;
	s64 retest_ns;
	unsigned int retest_s;

	struct gpsisa_digits digits;
};

/* How long to allow for so many exchanges. */
static inline s64 gpsisa_monitor_duration(const struct gpsisa_monitor *mon, unsigned int exchanges)
{
	return gpsisa_link_duration(&mon->proto.link, exchanges);
}

/* Whether a caller is waiting for @ask. */
static inline bool gpsisa_monitor_asked(const struct gpsisa_monitor *mon, unsigned int ask)
{
	return READ_ONCE(mon->cache.wanted) & BIT(ask);
}

/* schedule.c */
void gpsisa_monitor_init(struct gpsisa_monitor *mon, struct gpsisa_clock *clock,
			 const struct gpsisa_config *config);
int gpsisa_monitor_start(struct gpsisa_monitor *mon);
void gpsisa_monitor_stop(struct gpsisa_monitor *mon);
void gpsisa_monitor_kick(struct gpsisa_monitor *mon);

/* request.c, for callers in any process */
int gpsisa_monitor_ask(struct gpsisa_monitor *mon, unsigned long asks);
int gpsisa_monitor_snapshot(struct gpsisa_monitor *mon, unsigned long asks,
			    struct gpsisa_snapshot *snapshot);
int gpsisa_monitor_set_time(struct gpsisa_monitor *mon, time64_t utc, s64 commit_ns);

/* bringup.c; but for the first, the functions from here on need the protocol's lock */
int gpsisa_bring_up(struct gpsisa_monitor *mon);
void gpsisa_shut_down(struct gpsisa_monitor *mon);
int gpsisa_restore_mask(struct gpsisa_monitor *mon, struct gpsisa_fields *answer);

/* irqtest.c */
u32 gpsisa_irqtest_claim(struct gpsisa_monitor *mon);
int gpsisa_irqtest_check(struct gpsisa_monitor *mon);
int gpsisa_irqtest_simulate(struct gpsisa_monitor *mon);

/* health.c */
int gpsisa_health_reference(struct gpsisa_monitor *mon, struct gpsisa_fields *answer);
int gpsisa_health_record(struct gpsisa_monitor *mon, enum gpsisa_record record,
			 struct gpsisa_fields *answer);

#endif
