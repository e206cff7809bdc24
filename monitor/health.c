// SPDX-License-Identifier: GPL-2.0
/* Brings the card up, keeps it configured, and tells the clock how it is. */

#include "monitor/monitor.h"

/* The clock needs every second, so readers' subscriptions never reach the card. */
#define MASK		(GPSISA_MASK_SECOND | GPSISA_MASK_MINUTE)

#define EMPTY_SLOT	0xff
#define IRQ_TRIES	2
#define FAILURES_TO_FAULT 2
#define RETEST_MIN_S	10U
#define RETEST_MAX_S	640U

/* Returns whether the simulated interrupt reaches the handler, or an error. */
static int test_irq(struct gpsisa_monitor *mon, u8 mask)
{
	unsigned int tries;
	bool heard;
	int ret;

	for (tries = 0; tries < IRQ_TRIES; tries++) {
		ret = gpsisa_proto_simulate(&mon->proto, mask, &heard);
		if (!ret && heard)
			return 1;
	}
	return ret;
}

/*
 * On a wrong line, another source's interrupt finds the card's answer too. It
 * then paces a second test, and so comes again in a silence twice as long.
 */
static bool prove_irq(struct gpsisa_monitor *mon)
{
	s64 start_ns, end_ns;

	if (test_irq(mon, 0) <= 0)
		return false;
	if (mon->irq.shared)
		return true;

	start_ns = ktime_get_raw_ns();
	if (test_irq(mon, 0) <= 0)
		return false;
	end_ns = ktime_get_raw_ns();
	WRITE_ONCE(mon->irq.foreign, false);
	gpsisa_sleep_until(end_ns + 2 * (end_ns - start_ns));
	return !READ_ONCE(mon->irq.foreign);
}

static u32 set_up_irq(struct gpsisa_monitor *mon)
{
	struct gpsisa_irq *irq = &mon->irq;
	int ret;

	if (!irq->number) {
		dev_warn(mon->dev, "no IRQ; polling for pulses\n");
		return GPSISA_IRQ_NONE;
	}

	ret = gpsisa_irq_claim(irq, dev_name(mon->dev));
	if (ret) {
		dev_warn(mon->dev, "cannot claim IRQ %u (error %d); polling for pulses\n",
			 irq->number, ret);
		return GPSISA_IRQ_BUSY;
	}
	if (prove_irq(mon))
		return GPSISA_IRQ_WORKING;

	/* It may well be another device's. */
	gpsisa_irq_release(irq);
	dev_warn(mon->dev, "IRQ %u failed its test; polling for pulses\n", irq->number);
	return GPSISA_IRQ_FAILED;
}

static int silence(struct gpsisa_monitor *mon)
{
	mon->reply_irq_on = false;
	return gpsisa_proto_silence(&mon->proto);
}

/*
 * Find the card, and leave it masked with its IRQ claimed if that works. Fails
 * with -ENXIO at an empty address and -ENODEV at another device.
 */
int gpsisa_health_bring_up(struct gpsisa_monitor *mon)
{
	struct gpsisa_proto *proto = &mon->proto;
	int ret = gpsisa_proto_lock(proto, GPSISA_NEVER);

	if (ret)
		return ret;

	/* What does not echo the no-op is sent nothing else. */
	ret = gpsisa_proto_clear(proto) ?: silence(mon) ?: gpsisa_proto_identify(proto, &mon->info);
	if (!ret)
		mon->info.irq_status = set_up_irq(mon);
	else if (ret != -EINTR)
		ret = gpsisa_port_read(mon->port) == EMPTY_SLOT ? -ENXIO : -ENODEV;
	gpsisa_proto_unlock(proto);
	return ret;
}

void gpsisa_health_shut_down(struct gpsisa_monitor *mon)
{
	if (silence(mon) && !mon->health.silent)
		dev_warn(mon->dev, "the card did not confirm that its interrupts are off\n");
}

static void tell_clock(struct gpsisa_monitor *mon)
{
	gpsisa_trust_health(gpsisa_clock_begin(mon->clock), &mon->health);
	gpsisa_clock_commit(mon->clock);
}

/* Asked each second, so this is also how a dead card and its return are noticed. */
int gpsisa_health_reference(struct gpsisa_monitor *mon, struct gpsisa_fields *answer)
{
	struct gpsisa_health *health = &mon->health;
	u32 reference = health->reference;
	bool silent;
	int ret;

	do {
		ret = gpsisa_proto_get_reference(&mon->proto, &reference);
		if (ret == -EAGAIN)
			return ret;
		mon->failures = ret ? min(mon->failures + 1, (u32)FAILURES_TO_FAULT) : 0;
		silent = mon->failures == FAILURES_TO_FAULT;
	} while (ret && !silent);

	if (silent != health->silent || reference != health->reference) {
		*health = (struct gpsisa_health){ .silent = silent, .reference = reference };
		mon->digits_ns = 0;
		tell_clock(mon);
		gpsisa_cache_flush(&mon->cache, ret);
	}
	answer->value[0] = reference;
	return ret;
}

/* A card that has been reset has forgotten its mask. */
int gpsisa_health_mask(struct gpsisa_monitor *mon, struct gpsisa_fields *answer)
{
	u32 *mask = &answer->value[0];
	int ret;

	*mask = MASK;
	ret = gpsisa_proto_get_mask(&mon->proto, mask);
	if (ret || (*mask & MASK) == MASK)
		return ret;
	*mask = MASK;
	return gpsisa_proto_set_mask(&mon->proto, MASK);
}

static void give_up_irq(struct gpsisa_monitor *mon, const char *why)
{
	s64 now_ns = ktime_get_raw_ns();
	bool relapse = now_ns - mon->retest_ns < (s64)RETEST_MAX_S * NSEC_PER_SEC;

	/* A line that keeps failing is tried less and less often, which spares the log too. */
	mon->retest_s = clamp(relapse ? 2 * mon->retest_s : 0, RETEST_MIN_S, RETEST_MAX_S);
	mon->retest_ns = now_ns + (s64)mon->retest_s * NSEC_PER_SEC;
	if (mon->info.irq_status == GPSISA_IRQ_WORKING)
		dev_warn(mon->dev, "IRQ %u %s; polling for pulses\n", mon->irq.number, why);
	WRITE_ONCE(mon->info.irq_status, GPSISA_IRQ_FAILED);
}

static void check_irq(struct gpsisa_monitor *mon)
{
	bool working = mon->info.irq_status == GPSISA_IRQ_WORKING;
	int ret;

	if (working && READ_ONCE(mon->irq.storm)) {
		give_up_irq(mon, "is storming");
		return;
	}
	if (working ? !gpsisa_port_take_unheard(mon->port) :
		      ktime_get_raw_ns() < mon->retest_ns)
		return;

	gpsisa_irq_rearm(&mon->irq);
	ret = test_irq(mon, MASK);
	if (!ret) {
		give_up_irq(mon, "has stopped");
	} else if (ret > 0 && !working) {
		dev_info(mon->dev, "IRQ %u works again\n", mon->irq.number);
		WRITE_ONCE(mon->info.irq_status, GPSISA_IRQ_WORKING);
	}
}

/* Use the line while it works, for replies too if that was asked for. */
int gpsisa_health_interrupts(struct gpsisa_monitor *mon)
{
	bool want;
	int ret;

	if (mon->irq.claimed)
		check_irq(mon);

	want = mon->config->reply_irq && mon->info.irq_status == GPSISA_IRQ_WORKING;
	if (want ? mon->proto.link.reply_irq : !mon->reply_irq_on)
		return 0;
	ret = gpsisa_proto_set_reply_irq(&mon->proto, want);
	mon->reply_irq_on = want || ret;
	return ret;
}

int gpsisa_health_simulate(struct gpsisa_monitor *mon)
{
	struct gpsisa_event event = { .size = sizeof(event), .type = GPSISA_EVENT_SIMULATED };
	bool working = mon->info.irq_status == GPSISA_IRQ_WORKING;
	struct gpsisa_stamp stamp;
	bool heard = false;
	int ret;

	ret = gpsisa_proto_simulate(&mon->proto, MASK, working ? &heard : NULL);
	if (ret)
		return ret;

	stamp = heard ? gpsisa_port_heard(mon->port) : gpsisa_stamp_now();
	event.flags = heard ? 0 : GPSISA_STAMP_POLLED;
	gpsisa_clock_read(mon->clock, &stamp, &event.time);
	gpsisa_events_publish(mon->clock->events, &event, 0);
	return 0;
}

/* Read any record but the time; the fix and the receiver's status bear on trust. */
int gpsisa_health_record(struct gpsisa_monitor *mon, enum gpsisa_record record,
			 struct gpsisa_fields *answer)
{
	int ret = gpsisa_proto_read(&mon->proto, record, answer);
	struct gpsisa_receiver receiver;

	if (ret)
		return ret;

	if (record == GPSISA_REC_FIX) {
		gpsisa_record_fix(answer, &mon->health.fix);
		mon->health.fix_ns = ktime_get_raw_ns();
		tell_clock(mon);
	} else if (record == GPSISA_REC_RECEIVER) {
		gpsisa_record_receiver(answer, &receiver);
		mon->health.status = receiver.status;
		mon->health.status_ns = ktime_get_raw_ns();
		tell_clock(mon);
	}
	return 0;
}
