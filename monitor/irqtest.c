// SPDX-License-Identifier: GPL-2.0
/* Tests the interrupt line with the card's simulated interrupt, and uses it while it works. */

#include "monitor/monitor.h"

#define IRQ_TRIES	2
#define RETEST_MIN_S	10U
#define RETEST_MAX_S	640U

/* Returns whether the simulated interrupt reaches the handler, or an error. */
static int test_irq(struct gpsisa_monitor *mon, u8 mask)
{
	unsigned int tries;
	bool irq_seen;
	int ret;

	for (tries = 0; tries < IRQ_TRIES; tries++) {
		ret = gpsisa_proto_simulate(&mon->proto, mask, &irq_seen);
		if (ret == -EBADRQC)
			WRITE_ONCE(mon->info.flags, mon->info.flags | GPSISA_INFO_NO_SIMULATE);
		if (ret || irq_seen)
			return ret ?: 1;
	}
	return 0;
}

/*
 * On a wrong line, another device's interrupt also finds the card's answer. The
 * second test then lasts one period of that device, so waiting twice as long with
 * the card quiet shows it up.
 */
static bool verify_irq(struct gpsisa_monitor *mon)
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

u32 gpsisa_irqtest_claim(struct gpsisa_monitor *mon)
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
	mon->irq_passed = verify_irq(mon);
	if (mon->irq_passed)
		return GPSISA_IRQ_WORKING;

	/* An ISA line may be another device's. On a shared one, the card may need a handler. */
	if (!irq->shared)
		gpsisa_irq_release(irq);
	dev_warn(mon->dev, "IRQ %u failed its test; polling for pulses\n", irq->number);
	return GPSISA_IRQ_FAILED;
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
	if (working ? !gpsisa_port_take_irq_missed(mon->port) :
		      ktime_get_raw_ns() < mon->retest_ns)
		return;

	gpsisa_irq_rearm(&mon->irq);
	ret = test_irq(mon, GPSISA_MASK_PULSES);
	if (!ret) {
		give_up_irq(mon, "has stopped");
	} else if (ret > 0 && !working) {
		dev_info(mon->dev, "IRQ %u works again\n", mon->irq.number);
		WRITE_ONCE(mon->info.irq_status, GPSISA_IRQ_WORKING);
	}
}

/* Use the line while it works, for replies too if that was asked for. */
int gpsisa_irqtest_check(struct gpsisa_monitor *mon)
{
	bool want;
	int ret;

	if (mon->irq_passed)
		check_irq(mon);

	/* The handler cannot tell an echo from a reply. */
	want = mon->config->reply_irq && mon->info.irq_status == GPSISA_IRQ_WORKING &&
	       !mon->proto.link.echoes;
	if (want ? mon->proto.link.reply_irq : !mon->reply_irq_on)
		return 0;
	ret = gpsisa_proto_set_reply_irq(&mon->proto, want);
	mon->reply_irq_on = want || ret;
	return ret;
}

int gpsisa_irqtest_simulate(struct gpsisa_monitor *mon)
{
	struct gpsisa_event event = { .size = sizeof(event), .type = GPSISA_EVENT_SIMULATED };
	bool working = mon->info.irq_status == GPSISA_IRQ_WORKING;
	struct gpsisa_stamp stamp;
	bool irq_seen = false;
	int ret;

	ret = gpsisa_proto_simulate(&mon->proto, GPSISA_MASK_PULSES, working ? &irq_seen : NULL);
	if (ret)
		return ret;

	stamp = irq_seen ? gpsisa_port_irq_stamp(mon->port) : gpsisa_stamp_now();
	event.flags = irq_seen ? 0 : GPSISA_STAMP_POLLED;
	gpsisa_clock_read(mon->clock, &stamp, &event.time);
	gpsisa_events_publish(mon->clock->events, &event, 0);
	return 0;
}
