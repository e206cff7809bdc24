// SPDX-License-Identifier: GPL-2.0
/*
 * Plans each second on the bus: nothing near the pulse, the time before all
 * else, and no record more than once.
 */

#include <linux/kthread.h>
#include <linux/sched.h>

#include "monitor/monitor.h"

/* In order of urgency. */
enum job {
	JOB_REFERENCE,
	JOB_MASK,
	JOB_IRQ_CHECK,
	JOB_PLAN_POLL,
	JOB_DIGITS,
	JOB_RECORD,
	JOB_REPORT,
	JOB_SIMULATE,
	JOB_CLEAR,
	JOB_NONE
};

#define NO_RECORD	GPSISA_RECORDS
#define FIX_OVERDUE_NS	(2500LL * NSEC_PER_MSEC)
#define STATUS_DUE_NS	(1500LL * NSEC_PER_MSEC)
#define WAKE_LATENCY_MAX_NS (2 * NSEC_PER_MSEC)
#define MAX_SIMULATIONS	16
#define MAX_REPEATS	(3 * MAX_SIMULATIONS)

static bool irq_works(const struct gpsisa_monitor *mon)
{
	return READ_ONCE(mon->info.irq_status) == GPSISA_IRQ_WORKING;
}

static void begin_second(struct gpsisa_monitor *mon, s64 now_ns)
{
	mon->records_due = 0;
	if (mon->health.reference == GPSISA_REFERENCE_GPS) {
		mon->records_due = BIT(GPSISA_REC_FIX);
		if (!mon->health.status_ns || now_ns - mon->health.status_ns > STATUS_DUE_NS)
			mon->records_due |= BIT(GPSISA_REC_RECEIVER);
	}
	mon->records_done = 0;
	mon->jobs_done = 0;
	mon->repeats = 0;
	gpsisa_digits_begin_second(mon);
}

/*
 * Without pulses to go by, the monitor keeps seconds of its own. They are a little long,
 * or a reply that overwrites one pulse's notice would overwrite every later one too.
 */
static void follow_clock(struct gpsisa_monitor *mon)
{
	struct gpsisa_second *second = &mon->second, last = *second;
	s64 now_ns;
	bool begun;

	gpsisa_clock_second(mon->clock, second);
	now_ns = ktime_get_raw_ns();
	if (second->has_grid) {
		begun = !last.has_grid || second->epoch != last.epoch || second->index > last.index;
	} else {
		begun = last.has_grid || now_ns >= last.next_ns;
		second->edge_ns = begun ? now_ns : last.edge_ns;
		second->next_ns = second->edge_ns + NSEC_PER_SEC + GPSISA_TOLERANCE_NS;
		second->close_ns = GPSISA_NEVER;
	}
	if (begun)
		begin_second(mon, now_ns);
}

static void plan_poll(struct gpsisa_monitor *mon)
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

/* Of the records that fit, the one that has waited longest; but trust rests on the fix. */
static enum gpsisa_record next_record(const struct gpsisa_monitor *mon, s64 now_ns)
{
	unsigned long records = mon->records_due | READ_ONCE(mon->cache.wanted);
	s64 room_ns = gpsisa_digits_spare_until(mon) - now_ns;
	unsigned int record, best = NO_RECORD;

	if (atomic_read(&mon->clock->events->reporting))
		records = GPSISA_ASK_RECORDS;
	records &= GPSISA_ASK_RECORDS & ~mon->records_done;

	for_each_set_bit(record, &records, GPSISA_RECORDS) {
		if (gpsisa_monitor_duration(mon, gpsisa_proto_exchanges(record)) >= room_ns)
			continue;
		if (record == GPSISA_REC_FIX && now_ns - mon->tried_ns[record] > FIX_OVERDUE_NS)
			return record;
		if (best == NO_RECORD || mon->tried_ns[record] < mon->tried_ns[best])
			best = record;
	}
	return best;
}

static bool is_due(const struct gpsisa_monitor *mon, enum job job, s64 now_ns)
{
	if (mon->jobs_done & BIT(job))
		return false;
	if (job == JOB_REFERENCE || job == JOB_PLAN_POLL || job == JOB_REPORT)
		return true;
	if (mon->health.silent)
		return false;

	switch (job) {
	case JOB_MASK:
		return !mon->second.pulsed || gpsisa_monitor_asked(mon, GPSISA_ASK_MASK);
	case JOB_DIGITS:
		return now_ns >= gpsisa_digits_due(mon);
	case JOB_RECORD:
		return next_record(mon, now_ns) != NO_RECORD;
	case JOB_SIMULATE:
		return gpsisa_monitor_asked(mon, GPSISA_ASK_SIMULATE) &&
		       mon->repeats < MAX_SIMULATIONS;
	case JOB_CLEAR:
		return gpsisa_port_has_notice(mon->port) && mon->repeats < MAX_REPEATS;
	default:
		return true;
	}
}

/* Hands the outcome to those who asked. A job that found no room has none. */
static int store(struct gpsisa_monitor *mon, unsigned int ask, const struct gpsisa_fields *answer,
		 int ret)
{
	if (ret != -EAGAIN)
		gpsisa_cache_store(&mon->cache, ask, answer, ret);
	return ret;
}

static int read_record(struct gpsisa_monitor *mon)
{
	s64 now_ns = ktime_get_raw_ns();
	enum gpsisa_record record = next_record(mon, now_ns);
	struct gpsisa_fields answer = {};

	if (record == NO_RECORD)
		return -EAGAIN;
	mon->records_done |= BIT(record);
	mon->tried_ns[record] = now_ns;
	return store(mon, record, &answer, gpsisa_health_record(mon, record, &answer));
}

/* The jobs that use the bus. */
static int talk(struct gpsisa_monitor *mon, enum job job)
{
	struct gpsisa_fields answer = {};

	switch (job) {
	case JOB_REFERENCE:
		return store(mon, GPSISA_ASK_REFERENCE, &answer,
			     gpsisa_health_reference(mon, &answer));
	case JOB_MASK:
		return store(mon, GPSISA_ASK_MASK, &answer, gpsisa_restore_mask(mon, &answer));
	case JOB_IRQ_CHECK:
		return gpsisa_irqtest_check(mon);
	case JOB_DIGITS:
		return gpsisa_digits_read(mon);
	case JOB_RECORD:
		return read_record(mon);
	case JOB_SIMULATE:
		return store(mon, GPSISA_ASK_SIMULATE, &answer, gpsisa_irqtest_simulate(mon));
	default:
		return gpsisa_proto_clear(&mon->proto);
	}
}

/* The less urgent jobs must leave room for the digits. */
static s64 deadline(const struct gpsisa_monitor *mon, enum job job)
{
	if (job == JOB_DIGITS)
		return gpsisa_digits_deadline(mon);
	return job < JOB_DIGITS ? mon->second.close_ns : gpsisa_digits_spare_until(mon);
}

static void run(struct gpsisa_monitor *mon, enum job job)
{
	int ret;

	mon->jobs_done |= BIT(job);
	if (job == JOB_PLAN_POLL) {
		plan_poll(mon);
		return;
	}
	if (job == JOB_REPORT) {
		report(mon);
		return;
	}

	if (gpsisa_proto_lock(&mon->proto, deadline(mon, job)))
		return;
	ret = talk(mon, job);
	gpsisa_proto_unlock(&mon->proto);

	/* These come more than once in a second. Digits and records track their own progress. */
	if (job == JOB_DIGITS || job == JOB_RECORD) {
		mon->jobs_done &= ~BIT(job);
	} else if ((job == JOB_SIMULATE || job == JOB_CLEAR) && ret != -EAGAIN) {
		mon->jobs_done &= ~BIT(job);
		mon->repeats++;
	}
	/* Find out now whether the card has died, before more time-outs add up. */
	if (ret == -ETIMEDOUT && job != JOB_REFERENCE)
		mon->jobs_done &= ~BIT(JOB_REFERENCE);
}

/* Does one job if there is one. Returns when to come again. */
static s64 step(struct gpsisa_monitor *mon)
{
	const struct gpsisa_second *second = &mon->second;
	s64 now_ns, wake_ns;
	enum job job;

	follow_clock(mon);
	now_ns = ktime_get_raw_ns();
	if (now_ns < second->open_ns)
		return second->open_ns;

	for (job = JOB_REFERENCE; job < JOB_NONE; job++) {
		if (is_due(mon, job, now_ns)) {
			run(mon, job);
			return 0;
		}
	}

	/* The pulse wakes the monitor before this, if it comes. */
	wake_ns = second->next_ns + (second->has_grid ? GPSISA_TOLERANCE_NS : 0);
	if (mon->health.silent || mon->jobs_done & BIT(JOB_DIGITS))
		return wake_ns;
	return min(wake_ns, gpsisa_digits_due(mon));
}

/* Sleeps until @wake_ns or a kick, and learns how late the thread wakes. */
static void sleep_until(struct gpsisa_monitor *mon, s64 wake_ns)
{
	s64 sleep_ns = wake_ns - ktime_get_raw_ns(), late_ns;

	if (sleep_ns <= 0 ||
	    !wait_event_interruptible_hrtimeout(mon->wait, atomic_xchg(&mon->kicked, 0) ||
						kthread_should_stop(), sleep_ns))
		return;
	late_ns = min_t(s64, ktime_get_raw_ns() - wake_ns, WAKE_LATENCY_MAX_NS);
	mon->wake_latency_ns = max(late_ns, mon->wake_latency_ns - (mon->wake_latency_ns >> 5));
}

static int gpsisa_monitor_thread(void *data)
{
	struct gpsisa_monitor *mon = data;
	s64 wake_ns;

	while (!kthread_should_stop()) {
		wake_ns = step(mon);
		sleep_until(mon, min(wake_ns, mon->second.review_ns));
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
	mon->health = clock->trust.source.health;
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
	gpsisa_digits_forget(mon);
}
