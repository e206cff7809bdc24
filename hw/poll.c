// SPDX-License-Identifier: GPL-2.0
/*
 * Catching the pulse by reading the port.
 *
 * A timer wakes just ahead of the pulse and reads back to back, so that the edge
 * falls between two reads. Without an interrupt, single reads from the same timer
 * find the pulse at first, and again when the spin misses it.
 */

#include <linux/kernel.h>

#include "hw/poll.h"

/* Interrupts are off for the spin and one more read: under 250 us in all. */
#define SPIN_MAX_NS	(230 * NSEC_PER_USEC)
#define LATENCY_MAX_NS	(150 * NSEC_PER_USEC)
#define REACH_MIN_NS	(5 * NSEC_PER_USEC)
#define REACH_MAX_NS	(80 * NSEC_PER_USEC)

#define STEP_MIN_NS	(50 * NSEC_PER_USEC)
#define STEP_MAX_NS	NSEC_PER_MSEC
#define APPROACH_NS	NSEC_PER_MSEC

/*
 * Cards locked to GPS pulse together, and a spin for one would shut out the
 * others. So one spin serves all that are due. The lock guards the list and
 * every struct gpsisa_poll.
 */
static DEFINE_RAW_SPINLOCK(watch_lock);
static LIST_HEAD(watch_list);

/* How far to either side of the expected edge the spin goes. */
static s64 reach(const struct gpsisa_poll *poll)
{
	return clamp_t(s64, poll->aim.slack_ns, REACH_MIN_NS, REACH_MAX_NS);
}

static bool spin_due(const struct gpsisa_poll *poll, s64 now_ns)
{
	return poll->spin_from_ns && now_ns >= poll->spin_from_ns;
}

/* One read. The spin ends with it if it finds the pulse, or if it is the @last. */
static void look(struct gpsisa_poll *poll, bool last)
{
	s64 since_ns = poll->aim.edge_ns - poll->aim.slack_ns - STEP_MAX_NS;

	if (gpsisa_port_watch(poll->port, since_ns, !last, !poll->aim.alone) && poll->aim.edge_ns) {
		poll->aim.edge_ns = 0;
		poll->spin_from_ns = 0;
	}
}

static void spin(struct gpsisa_poll *own, s64 start_ns)
{
	struct gpsisa_poll *poll;
	s64 now_ns = start_ns;
	bool more;

	do {
		more = false;
		list_for_each_entry(poll, &watch_list, node) {
			bool last;

			if (!spin_due(poll, now_ns))
				continue;
			last = now_ns > poll->aim.edge_ns + reach(poll) ||
			       now_ns - start_ns > SPIN_MAX_NS;
			look(poll, last);
			if (last)
				poll->spin_from_ns = 0;
			more |= !!poll->spin_from_ns;
			now_ns = ktime_get_raw_ns();
		}
	} while (more);

	own->spin_ns += now_ns - start_ns;
	own->spin_max_ns = max_t(unsigned long, own->spin_max_ns, now_ns - start_ns);
}

/* Follow the timer's worst recent latency, but for the stalls that no spin could cover. */
static void learn_latency(struct gpsisa_poll *poll, s64 late_ns)
{
	poll->latency_ns -= poll->latency_ns / 256;
	if (late_ns < LATENCY_MAX_NS)
		poll->latency_ns = clamp_t(s64, late_ns + (late_ns >> 2), poll->latency_ns,
					   LATENCY_MAX_NS);
}

/* Timers follow a clock that may be slewed by a tenth, so a far instant is neared in hops. */
static s64 approach(s64 now_ns, s64 target_ns)
{
	s64 left_ns = target_ns - now_ns;

	if (left_ns < 2 * APPROACH_NS)
		return target_ns;
	return target_ns - max_t(s64, left_ns >> 3, APPROACH_NS);
}

/* When to take the next single read, or S64_MAX. */
static s64 next_step(const struct gpsisa_aim *aim, s64 now_ns)
{
	s64 from_ns = aim->edge_ns - aim->slack_ns;

	if (!aim->alone)
		return S64_MAX;
	if (aim->edge_ns && now_ns >= from_ns && now_ns <= aim->edge_ns + aim->slack_ns)
		return now_ns + clamp_t(s64, aim->slack_ns >> 3, STEP_MIN_NS, STEP_MAX_NS);
	if (aim->search || (aim->edge_ns && now_ns > from_ns))
		return now_ns + STEP_MAX_NS;
	return aim->edge_ns && aim->slack_ns > REACH_MAX_NS ? approach(now_ns, from_ns) : S64_MAX;
}

static void arm(struct gpsisa_poll *poll)
{
	s64 now_ns = ktime_get_raw_ns();

	poll->due_ns = next_step(&poll->aim, now_ns);
	if (poll->spin_from_ns)
		poll->due_ns = min(poll->due_ns, approach(now_ns, poll->spin_from_ns));
	if (poll->due_ns != S64_MAX)
		hrtimer_start(&poll->timer, max_t(s64, poll->due_ns - now_ns, NSEC_PER_USEC),
			      HRTIMER_MODE_REL_HARD);
}

static enum hrtimer_restart gpsisa_poll_timer(struct hrtimer *timer)
{
	struct gpsisa_poll *poll = container_of(timer, struct gpsisa_poll, timer);
	s64 now_ns;

	raw_spin_lock(&watch_lock);
	now_ns = ktime_get_raw_ns();
	if (poll->spin_from_ns && poll->due_ns == poll->spin_from_ns) {
		learn_latency(poll, now_ns - poll->due_ns);
		/* A slewed timer may be a little early; that is no reason to sleep again. */
		poll->spin_from_ns = min(poll->spin_from_ns, now_ns);
	}

	/* Past the edge, a read would only take the pulse from the interrupt. */
	if (spin_due(poll, now_ns) && now_ns > poll->aim.edge_ns + reach(poll))
		poll->spin_from_ns = 0;

	if (spin_due(poll, now_ns))
		spin(poll, now_ns);
	else if (poll->aim.alone)
		look(poll, true);
	arm(poll);
	raw_spin_unlock(&watch_lock);
	return HRTIMER_NORESTART;
}

void gpsisa_poll_init(struct gpsisa_poll *poll, struct gpsisa_port *port,
		      enum gpsisa_capture_mode capture)
{
	poll->capture = capture;
	poll->port = port;
	poll->latency_ns = LATENCY_MAX_NS / 2;
	INIT_LIST_HEAD(&poll->node);
	hrtimer_setup(&poll->timer, gpsisa_poll_timer, CLOCK_MONOTONIC, HRTIMER_MODE_REL_HARD);
}

/* Call once a second, after the pulse or in its place. Replaces the previous plan. */
void gpsisa_poll_plan(struct gpsisa_poll *poll, const struct gpsisa_forecast *forecast,
		      bool irq_works)
{
	struct gpsisa_aim aim = {
		.edge_ns = forecast->edge_ns,
		.slack_ns = forecast->error_ns,
		.alone = !irq_works,
		.search = !forecast->edge_ns,
	};

	WRITE_ONCE(poll->polling, poll->capture == GPSISA_MODE_POLL || !irq_works);
	if (!poll->polling) {
		gpsisa_poll_stop(poll);
		return;
	}
	hrtimer_cancel(&poll->timer);

	raw_spin_lock_irq(&watch_lock);
	list_move_tail(&poll->node, &watch_list);
	poll->aim = aim;
	poll->spin_from_ns = aim.edge_ns ? aim.edge_ns - reach(poll) - poll->latency_ns : 0;
	arm(poll);
	raw_spin_unlock_irq(&watch_lock);
}

void gpsisa_poll_stop(struct gpsisa_poll *poll)
{
	hrtimer_cancel(&poll->timer);

	raw_spin_lock_irq(&watch_lock);
	list_del_init(&poll->node);
	raw_spin_unlock_irq(&watch_lock);
}

/* Fills in how pulses are being timed. */
void gpsisa_poll_info(const struct gpsisa_poll *poll, struct gpsisa_info *info)
{
	info->capture = READ_ONCE(poll->polling) ? GPSISA_CAPTURE_POLL : GPSISA_CAPTURE_IRQ;
	info->resolution_ns = ktime_get_resolution_ns();
}
