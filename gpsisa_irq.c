// SPDX-License-Identifier: GPL-2.0
/* The card's interrupt line. */

#include <linux/interrupt.h>

#include "gpsisa_irq.h"

#define STORM_WINDOW_NS	(100 * NSEC_PER_MSEC)
#define STORM_COUNT	200

/* Only a line of our own is ours to shut. The kernel judges a shared one by IRQ_NONE. */
static void watch_for_storm(struct gpsisa_irq *irq, s64 now_ns)
{
	if (now_ns - irq->window_ns > STORM_WINDOW_NS) {
		irq->window_ns = now_ns;
		irq->unclaimed = 0;
	}
	if (++irq->unclaimed >= STORM_COUNT && !READ_ONCE(irq->storm)) {
		disable_irq_nosync(irq->number);
		WRITE_ONCE(irq->storm, true);
	}
}

static irqreturn_t gpsisa_interrupt(int number, void *data)
{
	struct gpsisa_stamp stamp = gpsisa_stamp_now();
	struct gpsisa_irq *irq = data;

	/* The kernel polls a line that it has given up on from a timer: that is no stamp. */
	if (!in_hardirq())
		return IRQ_NONE;
	if (gpsisa_port_interrupt(irq->port, &stamp))
		return IRQ_HANDLED;
	WRITE_ONCE(irq->foreign, true);
	if (!irq->shared)
		watch_for_storm(irq, stamp.raw_ns);
	return IRQ_NONE;
}

/* Never woken; the kernel allows IRQF_ONESHOT only with a thread. */
static irqreturn_t gpsisa_idle_thread(int number, void *data)
{
	return IRQ_NONE;
}

/* The stamp belongs in the hard handler, on PREEMPT_RT too. */
static int request(struct gpsisa_irq *irq, const char *name, unsigned long flags)
{
	return request_threaded_irq(irq->number, gpsisa_interrupt,
				    flags & IRQF_ONESHOT ? gpsisa_idle_thread : NULL,
				    flags | IRQF_NO_THREAD, name, irq);
}

/*
 * All handlers of a line must agree on IRQF_ONESHOT, which threaded ones have.
 * Choose what a later neighbour will, unless one is there and chose otherwise.
 */
static int request_shared(struct gpsisa_irq *irq, const char *name)
{
	unsigned long flags = IRQF_SHARED | (IS_ENABLED(CONFIG_PREEMPT_RT) ? IRQF_ONESHOT : 0);
	int ret = request(irq, name, flags | IRQF_PROBE_SHARED);

	return ret == -EBUSY ? request(irq, name, flags ^ IRQF_ONESHOT) : ret;
}

int gpsisa_irq_claim(struct gpsisa_irq *irq, const char *name)
{
	int ret = irq->shared ? request_shared(irq, name) : request(irq, name, 0);

	irq->claimed = !ret;
	return ret;
}

void gpsisa_irq_release(struct gpsisa_irq *irq)
{
	if (irq->claimed)
		free_irq(irq->number, irq);
	irq->claimed = false;
	irq->storm = false;
}

/* Open the line again if a storm shut it. */
void gpsisa_irq_rearm(struct gpsisa_irq *irq)
{
	if (!READ_ONCE(irq->storm))
		return;
	synchronize_irq(irq->number);
	WRITE_ONCE(irq->storm, false);
	enable_irq(irq->number);
}
