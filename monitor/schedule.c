// SPDX-License-Identifier: GPL-2.0
/*
 * Plans each second on the bus: nothing near the pulse, the time before all
 * else, and no record more than once.
 */

#include <linux/kthread.h>
#include <linux/sched.h>

#include "monitor/monitor.h"

/* What callers can ask for are jobs too, under the same numbers. */
enum {
	JOB_INTERRUPTS = GPSISA_ASKS,
	JOB_AIM,
	JOB_PEEK,
	JOB_REPORT,
	JOB_CLEAR,
	JOB_NONE
};

/* Exchanges, with the look at the last digit, and that look taken twice. */
#define TIME_EXCHANGES	(gpsisa_proto_exchanges(GPSISA_REC_TIME) + 2)
#define PEEK_EXCHANGES	4

/* A card is slow if two reads of the time do not fit into the end of a second. */
#define SLOW_NS		(125 * NSEC_PER_MSEC)
#define TIME_OVERDUE_NS	(2LL * NSEC_PER_SEC)
#define FIX_OVERDUE_NS	(2500LL * NSEC_PER_MSEC)
#define STATUS_DUE_NS	(1500LL * NSEC_PER_MSEC)
#define MAX_SIMULATIONS	16
#define MAX_EXTRAS	(3 * MAX_SIMULATIONS)

static bool irq_works(const struct gpsisa_monitor *mon)
{
	return READ_ONCE(mon->info.irq_status) == GPSISA_IRQ_WORKING;
}

static bool slow(const struct gpsisa_monitor *mon)
{
	return gpsisa_monitor_duration(mon, TIME_EXCHANGES) > SLOW_NS;
}

static void begin_second(struct gpsisa_monitor *mon, s64 now_ns)
{
	/* A slow card has room for its long records only in a second without the time. */
	bool skip_time = slow(mon) && mon->second.settled && mon->done & BIT(GPSISA_REC_TIME);

	mon->todo = BIT(GPSISA_ASK_REFERENCE) | BIT(JOB_INTERRUPTS) | BIT(JOB_AIM) |
		    BIT(JOB_REPORT) | (skip_time ? 0 : BIT(GPSISA_REC_TIME));
	if (mon->health.reference == GPSISA_REFERENCE_GPS) {
		mon->todo |= BIT(GPSISA_REC_FIX);
		if (!mon->health.status_ns || now_ns - mon->health.status_ns > STATUS_DUE_NS)
			mon->todo |= BIT(GPSISA_REC_RECEIVER);
	}
	mon->done = 0;
	mon->extras = 0;
}

/* Without pulses to go by, the monitor keeps seconds of its own. */
static void follow_clock(struct gpsisa_monitor *mon)
{
	struct gpsisa_second *second = &mon->second, last = *second;
	s64 now_ns;
	bool begun;

	gpsisa_clock_second(mon->clock, second);
	now_ns = ktime_get_raw_ns();
	if (second->phased) {
		begun = !last.phased || second->epoch != last.epoch || second->index > last.index;
	} else {
		begun = last.phased || now_ns >= last.next_ns;
		second->edge_ns = begun ? now_ns : last.edge_ns;
		second->next_ns = second->edge_ns + NSEC_PER_SEC;
		second->close_ns = GPSISA_NEVER;
	}
	if (begun)
		begin_second(mon, now_ns);
}

static void aim(struct gpsisa_monitor *mon)
{
	if (mon->health.silent)
		gpsisa_poll_stop(&mon->poll);
	else
		gpsisa_poll_plan(&mon->poll, &mon->second.forecast, irq_works(mon));
}

static void report(struct gpsisa_monitor *mon)
{
	struct gpsisa_report report = {
		.event = { .size = sizeof(report), .type = GPSISA_EVENT_REPORT },
	};

	if (!atomic_read(&mon->clock->events->reporting))
		return;
	gpsisa_cache_snapshot(&mon->cache, &report.snapshot);
	gpsisa_clock_read(mon->clock, NULL, &report.event.time);
	report.snapshot.time = report.event.time;
	gpsisa_events_publish(mon->clock->events, &report.event, 0);
}

static unsigned long pending(const struct gpsisa_monitor *mon)
{
	unsigned long jobs = mon->todo | READ_ONCE(mon->cache.wanted);

	if (atomic_read(&mon->clock->events->reporting))
		jobs |= GPSISA_ASK_RECORDS;
	if (!mon->second.pulsed)
		jobs |= BIT(GPSISA_ASK_MASK);
	if (gpsisa_port_has_notice(mon->port) && mon->extras < MAX_EXTRAS)
		jobs |= BIT(JOB_CLEAR);
	if (mon->extras >= MAX_SIMULATIONS)
		jobs &= ~BIT(GPSISA_ASK_SIMULATE);
	/* The digits must be watched from the start of a second. */
	if (mon->done & (GPSISA_ASK_RECORDS | BIT(GPSISA_REC_TIME) | BIT(JOB_REPORT)))
		jobs &= ~BIT(GPSISA_ASK_DIGITS);
	if (mon->health.silent)
		jobs &= BIT(GPSISA_ASK_REFERENCE) | BIT(JOB_AIM) | BIT(JOB_REPORT);
	return jobs & ~mon->done;
}

static s64 late(const struct gpsisa_monitor *mon)
{
	return mon->second.edge_ns + GPSISA_LATE_NS;
}

static bool time_due(const struct gpsisa_monitor *mon, s64 now_ns)
{
	return !mon->second.phased || now_ns >= late(mon) || slow(mon) || !mon->digits_ns ||
	       now_ns - mon->digits_ns > TIME_OVERDUE_NS ||
	       READ_ONCE(mon->cache.wanted) & BIT(GPSISA_REC_TIME);
}

/* When other jobs must have ended, to leave room for the time. */
static s64 spare_until(const struct gpsisa_monitor *mon, unsigned long jobs)
{
	unsigned int exchanges = 0;

	if (jobs & BIT(GPSISA_REC_TIME))
		exchanges = 2 * TIME_EXCHANGES;
	else if (jobs & BIT(JOB_PEEK))
		exchanges = PEEK_EXCHANGES;
	return mon->second.close_ns - gpsisa_monitor_duration(mon, exchanges);
}

/* Of the records that fit, the one that has waited longest; but trust rests on the fix. */
static unsigned int next_record(const struct gpsisa_monitor *mon, unsigned long jobs, s64 room_ns)
{
	unsigned long records = jobs & GPSISA_ASK_RECORDS;
	unsigned int record, best = JOB_NONE;

	for_each_set_bit(record, &records, GPSISA_ASKS) {
		if (gpsisa_monitor_duration(mon, gpsisa_proto_exchanges(record)) >= room_ns)
			continue;
		if (record == GPSISA_REC_FIX &&
		    ktime_get_raw_ns() - mon->tried_ns[record] > FIX_OVERDUE_NS)
			return record;
		if (best == JOB_NONE || mon->tried_ns[record] < mon->tried_ns[best])
			best = record;
	}
	return best;
}

static unsigned int first_of(unsigned long jobs, const u8 *order)
{
	while (*order != JOB_NONE && !(jobs & BIT(*order)))
		order++;
	return *order;
}

static unsigned int next_job(const struct gpsisa_monitor *mon, unsigned long jobs,
			     s64 *deadline_ns)
{
	static const u8 urgent[] = {
		GPSISA_ASK_REFERENCE, GPSISA_ASK_MASK, JOB_INTERRUPTS, JOB_AIM, GPSISA_ASK_DIGITS,
		GPSISA_REC_TIME, JOB_PEEK, JOB_NONE
	};
	static const u8 last[] = { JOB_REPORT, GPSISA_ASK_SIMULATE, JOB_CLEAR, JOB_NONE };
	unsigned long due = jobs;
	s64 now_ns = ktime_get_raw_ns();
	unsigned int job;

	if (!time_due(mon, now_ns))
		due &= ~BIT(GPSISA_REC_TIME);
	if (now_ns < late(mon))
		due &= ~BIT(JOB_PEEK);

	*deadline_ns = mon->second.close_ns;
	job = first_of(due, urgent);
	if (job != JOB_NONE)
		return job;

	*deadline_ns = spare_until(mon, jobs);
	job = next_record(mon, jobs, *deadline_ns - now_ns);
	return job != JOB_NONE ? job : first_of(due, last);
}

static int talk(struct gpsisa_monitor *mon, unsigned int job, struct gpsisa_fields *answer)
{
	bool named;
	int ret;

	switch (job) {
	case GPSISA_ASK_REFERENCE:
		return gpsisa_health_reference(mon, answer);
	case GPSISA_ASK_MASK:
		return gpsisa_restore_mask(mon, answer);
	case JOB_INTERRUPTS:
		return gpsisa_irqtest_check(mon);
	case GPSISA_ASK_SIMULATE:
		return gpsisa_irqtest_simulate(mon);
	case GPSISA_ASK_DIGITS:
		return gpsisa_digits_measure(mon, answer);
	case JOB_CLEAR:
		return gpsisa_proto_clear(&mon->proto);
	case JOB_PEEK:
		return gpsisa_digits_peek(mon);
	case GPSISA_REC_TIME:
		ret = gpsisa_digits_read(mon, &named);
		if (!ret && !named && mon->second.phased)
			mon->todo |= BIT(JOB_PEEK);
		return ret;
	default:
		mon->tried_ns[job] = ktime_get_raw_ns();
		return gpsisa_health_record(mon, job, answer);
	}
}

static void run(struct gpsisa_monitor *mon, unsigned int job, s64 deadline_ns)
{
	struct gpsisa_fields answer = {};
	int ret;

	mon->done |= BIT(job);
	if (job == JOB_AIM) {
		aim(mon);
		return;
	}
	if (job == JOB_REPORT) {
		report(mon);
		return;
	}

	if (gpsisa_proto_lock(&mon->proto, deadline_ns))
		return;
	ret = talk(mon, job, &answer);
	gpsisa_proto_unlock(&mon->proto);
	if (ret == -EAGAIN)
		return;

	if (job < GPSISA_ASKS)
		gpsisa_cache_store(&mon->cache, job, &answer, ret);
	if (job == GPSISA_ASK_SIMULATE || job == JOB_CLEAR) {
		mon->done &= ~BIT(job);
		mon->extras++;
	}
	/* Find out now whether the card has died, before more time-outs add up. */
	if (ret == -ETIMEDOUT && job != GPSISA_ASK_REFERENCE)
		mon->done &= ~BIT(GPSISA_ASK_REFERENCE);
}

/* Does one job if there is one. Returns when to come again. */
static s64 step(struct gpsisa_monitor *mon)
{
	const struct gpsisa_second *second = &mon->second;
	unsigned long jobs;
	s64 deadline_ns;
	unsigned int job;

	follow_clock(mon);
	if (ktime_get_raw_ns() < second->open_ns)
		return second->open_ns;

	jobs = pending(mon);
	job = next_job(mon, jobs, &deadline_ns);
	if (job != JOB_NONE) {
		run(mon, job, deadline_ns);
		return 0;
	}
	if (jobs & (BIT(GPSISA_REC_TIME) | BIT(JOB_PEEK)))
		return late(mon);
	/* The pulse wakes the monitor before this, if it comes. */
	return second->next_ns + (second->phased ? GPSISA_TOLERANCE_NS : 0);
}

static int gpsisa_monitor_thread(void *data)
{
	struct gpsisa_monitor *mon = data;
	s64 sleep_ns;

	while (!kthread_should_stop()) {
		sleep_ns = step(mon);
		sleep_ns = min(sleep_ns, mon->second.review_ns) - ktime_get_raw_ns();
		if (sleep_ns > 0)
			wait_event_interruptible_hrtimeout(mon->wait,
							   atomic_xchg(&mon->kicked, 0) ||
							   kthread_should_stop(), sleep_ns);
	}

	/* Here and not in the caller, whom a signal could cut short. */
	gpsisa_poll_stop(&mon->poll);
	if (!gpsisa_proto_lock(&mon->proto, GPSISA_NEVER)) {
		gpsisa_shut_down(mon);
		gpsisa_proto_unlock(&mon->proto);
	}
	return 0;
}

void gpsisa_monitor_kick(struct gpsisa_monitor *mon)
{
	atomic_set(&mon->kicked, 1);
	wake_up(&mon->wait);
}

/* The caller sets the number and sharing of the IRQ. */
void gpsisa_monitor_init(struct gpsisa_monitor *mon, struct gpsisa_clock *clock,
			 const struct gpsisa_config *config)
{
	mon->dev = clock->dev;
	mon->config = config;
	mon->clock = clock;
	mon->port = clock->port;
	mon->irq.port = clock->port;
	mon->health = clock->trust.health;
	gpsisa_proto_init(&mon->proto, clock->port, config->timeout_ms);
	gpsisa_poll_init(&mon->poll, clock->port, config->capture);
	gpsisa_cache_init(&mon->cache);
	init_waitqueue_head(&mon->wait);
}

/* The monitor's first second finds the card masked, and unmasks it. */
int gpsisa_monitor_start(struct gpsisa_monitor *mon)
{
	struct task_struct *task;

	task = kthread_create(gpsisa_monitor_thread, mon, "%s", dev_name(mon->dev));
	if (IS_ERR(task))
		return PTR_ERR(task);

	/* It mostly sleeps, and busy processes must not make it miss the end of a second. */
	sched_set_fifo_low(task);
	mon->task = task;
	gpsisa_clock_start(mon->clock);
	wake_up_process(task);
	return 0;
}

/* Masks the card. Ages mean nothing across a suspend, so all that was read is forgotten. */
void gpsisa_monitor_stop(struct gpsisa_monitor *mon)
{
	if (!mon->task)
		return;
	kthread_stop(mon->task);
	mon->task = NULL;

	gpsisa_clock_stop(mon->clock);
	if (!mon->health.silent)
		gpsisa_cache_flush(&mon->cache, 0);
	mon->second = (struct gpsisa_second){};
	mon->health.fix_ns = 0;
	mon->health.status_ns = 0;
	mon->digits_ns = 0;
}
