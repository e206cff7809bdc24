// SPDX-License-Identifier: GPL-2.0
/*
 * Chooses how to time the pulse, and reads the port around it.
 *
 * A timer fires just ahead of the predicted pulse, with the CPUs kept awake. To
 * poll, it spins: it reads the port back to back, so that the edge falls between
 * two reads. If the interrupt is to stamp the pulse it reads once, which bounds
 * that stamp's latency. Single reads from the same timer cover what a spin cannot:
 * a pulse that jitters widely, one that is late, and any on a card without an IRQ.
 */

#include <linux/bitops.h>
#include <linux/kernel.h>

#include "hw/poll.h"

/* Interrupts are off for the spin and its timer: under 250 us in all. */
#define SPIN_MAX_NS		(220 * NSEC_PER_USEC)
/* Ends a spin even if the clock stands still. */
#define SPIN_MAX_READS		1024
/* A late timer is worth waking early for only up to this much spinning, on average. */
#define SPIN_MEAN_MAX_NS	(72 * NSEC_PER_USEC)
/* A spin gains nothing on a coarser clock. */
#define RESOLUTION_MAX_NS	(10 * NSEC_PER_USEC)

/* A pulse with a larger spread would mostly be missed, and the interrupt stamps it as well. */
#define SPIN_SPREAD_NS		(GPSISA_LATENCY_MAX_NS / 2)

/* The read comes a few port accesses ahead at least, and a spin must still cover the pulse. */
#define MARGIN_MIN_NS		(5 * NSEC_PER_USEC)
#define MARGIN_MAX_NS		(SPIN_MAX_NS / 3)

/* Single reads are this far apart: closer ones cost as much as a spin. */
#define INTERVAL_MIN_NS		(50 * NSEC_PER_USEC)
#define INTERVAL_MAX_NS		NSEC_PER_MSEC

/* The CPUs are woken once to twice this long ahead of the read, and may sleep after the pulse. */
#define WAKE_AHEAD_NS		(1500 * NSEC_PER_USEC)
#define AWAKE_AFTER_NS		(300 * NSEC_PER_USEC)

/*
 * Cards locked to GPS pulse together, and a spin for one would shut out the
 * others. So one spin serves all that are due. The lock guards the list and
 * every struct gpsisa_poll.
 */
static DEFINE_RAW_SPINLOCK(poll_lock);
static LIST_HEAD(poll_list);
/* Of the latest spin. One that follows on its heels shares its time. */
static s64 spin_start_ns, spin_end_ns;

static bool clock_is_coarse(void)
{
	return ktime_get_resolution_ns() > RESOLUTION_MAX_NS;
}

static bool timers_are_coarse(void)
{
	return hrtimer_resolution > RESOLUTION_MAX_NS;
}

/* What decides the method, as a GPSISA_CHOICE_*. */
static u8 choice(enum gpsisa_capture_mode mode, bool irq_works)
{
	if (clock_is_coarse())
		return GPSISA_CHOICE_COARSE_CLOCK;
	if (timers_are_coarse())
		return GPSISA_CHOICE_COARSE_TIMERS;
	if (mode != GPSISA_MODE_AUTO && irq_works)
		return GPSISA_CHOICE_PARAMETER;
	if (mode != GPSISA_MODE_POLL && IS_ENABLED(CONFIG_PREEMPT_RT))
		return GPSISA_CHOICE_REALTIME;
	return irq_works ? GPSISA_CHOICE_BEST : GPSISA_CHOICE_NO_IRQ;
}

/* Whether the port may be read back to back, with interrupts off. */
static bool may_spin(enum gpsisa_capture_mode mode, bool irq_works)
{
	switch (choice(mode, irq_works)) {
	case GPSISA_CHOICE_BEST:
	case GPSISA_CHOICE_NO_IRQ:
		return true;
	case GPSISA_CHOICE_PARAMETER:
		return mode == GPSISA_MODE_POLL;
	default:
		return false;
	}
}

/* The timer latency that the read allows for. Only a spin pays for allowing too much. */
static s32 latency_allowance(const struct gpsisa_poll *poll)
{
	if (!poll->spin)
		return poll->latency_peak_ns;
	return min_t(s32, poll->latency_peak_ns, poll->latency_mean_ns + SPIN_MEAN_MAX_NS);
}

/* How long before the predicted pulse to set the timer for the read. */
static s64 lead_time(const struct gpsisa_poll *poll)
{
	s64 margin_ns = clamp_t(s64, poll->forecast.spread_ns, MARGIN_MIN_NS,
				poll->spin ? MARGIN_MAX_NS : WAKE_AHEAD_NS);

	/* The interrupt and the timer wake the same CPU, so their latencies are alike. */
	if (poll->forecast.biased)
		margin_ns += poll->latency_mean_ns + poll->irq_excess_ns;
	return latency_allowance(poll) + margin_ns;
}

/* A stall that no spin could cover does not count toward the peak. */
static void update_latency(struct gpsisa_poll *poll, s64 late_ns)
{
	s32 stall_ns = poll->latency_mean_ns + SPIN_MAX_NS;
	s32 latency_ns = clamp_t(s64, late_ns, 0, stall_ns);

	poll->latency_samples = min(poll->latency_samples + 1, 16);
	poll->latency_mean_ns += (latency_ns - poll->latency_mean_ns) / poll->latency_samples;
	poll->latency_peak_ns -= poll->latency_peak_ns / 128;
	if (latency_ns < stall_ns)
		poll->latency_peak_ns = max(poll->latency_peak_ns, latency_ns + latency_ns / 4);
}

/* A pulse that the port has shown since this instant is the expected one. */
static s64 earliest_pulse(const struct gpsisa_poll *poll)
{
	return poll->forecast.edge_ns - poll->forecast.window_ns - 2 * WAKE_AHEAD_NS;
}

static void end_wait(struct gpsisa_poll *poll)
{
	poll->forecast = (struct gpsisa_forecast){};
	poll->read_ns = 0;
}

/* Reads the port once, and returns whether the pulse has come. */
static bool read_port(struct gpsisa_poll *poll, bool spinning)
{
	if (!gpsisa_port_poll(poll->port, earliest_pulse(poll), spinning, poll->irq_works) ||
	    !poll->forecast.edge_ns)
		return false;
	end_wait(poll);
	return true;
}

static bool read_due(const struct gpsisa_poll *poll, s64 now_ns)
{
	return poll->read_ns && now_ns >= poll->read_ns;
}

/* The first read ahead of the pulse. Returns whether the pulse has come already. */
static bool read_ahead(struct gpsisa_poll *poll, bool spinning)
{
	s64 late_ns = ktime_get_raw_ns() - poll->read_ns;
	bool in_time = late_ns <= latency_allowance(poll) && poll->forecast.biased;

	update_latency(poll, late_ns);
	poll->begun = true;
	poll->irq_excess_ns -= poll->irq_excess_ns / 256;
	if (!read_port(poll, spinning))
		return false;
	/* If the timer was not to blame, the prediction is later than was thought. */
	if (in_time)
		poll->irq_excess_ns = min_t(s32, 2 * (poll->irq_excess_ns + MARGIN_MIN_NS),
					    GPSISA_LATENCY_MAX_NS);
	return true;
}

/*
 * One read for each card that is due to spin. Returns whether any is still waiting.
 * A card that joins waits for its turn, which counts toward its timer's latency.
 */
static bool spin_once(s64 now_ns, bool last, unsigned int *reads)
{
	struct gpsisa_poll *poll;
	bool waiting = false;

	list_for_each_entry(poll, &poll_list, node) {
		if (!poll->spin || !read_due(poll, now_ns))
			continue;
		++*reads;
		if (poll->begun ? read_port(poll, !last) : read_ahead(poll, !last))
			continue;
		if (last) {
			poll->read_ns = 0;
			poll->irq_excess_ns /= 2;
		}
		waiting = !last;
	}
	return waiting;
}

/* It leaves time for a round that has begun, for the last one, and for each card's next read. */
static void spin(struct gpsisa_poll *own, s64 start_ns)
{
	s64 now_ns = ktime_get_raw_ns(), round_ns = 0;
	unsigned int reads = 0;
	bool waiting;

	if (start_ns - spin_end_ns > INTERVAL_MIN_NS)
		spin_start_ns = start_ns;
	do {
		bool last = now_ns + 3 * round_ns - spin_start_ns > SPIN_MAX_NS ||
			    reads >= SPIN_MAX_READS;

		waiting = spin_once(now_ns, last, &reads);
		round_ns = ktime_get_raw_ns() - now_ns;
		now_ns += round_ns;
	} while (waiting);

	spin_end_ns = now_ns;
	own->spin_ns += now_ns - start_ns;
	own->spin_max_ns = max_t(unsigned long, own->spin_max_ns, now_ns - start_ns);
}

/* The read ahead of the pulse, and the spin if there is to be one. */
static void read_or_spin(struct gpsisa_poll *poll, s64 now_ns)
{
	/* The clocksource may have changed since the plan was made. */
	poll->spin &= !clock_is_coarse();
	/* A slewed timer may be a little early. */
	poll->read_ns = min(poll->read_ns, now_ns);
	if (poll->spin) {
		spin(poll, now_ns);
	} else {
		read_ahead(poll, false);
		poll->read_ns = 0;
	}
}

/* Timers follow a clock that may be slewed by a tenth, so a far instant is neared in hops. */
static s64 approach(s64 now_ns, s64 target_ns)
{
	s64 left_ns = target_ns - now_ns;

	if (left_ns < 2 * WAKE_AHEAD_NS)
		return target_ns;
	return target_ns - max_t(s64, left_ns >> 3, WAKE_AHEAD_NS);
}

/* How far on either side of the predicted pulse the single reads are densest. */
static s64 half_window(const struct gpsisa_poll *poll)
{
	return (poll->irq_works ? poll->forecast.spread_ns : poll->forecast.window_ns) +
	       2 * hrtimer_resolution;
}

/* Where the interrupt or a spin will do, single reads begin late, and only prove a delay. */
static s64 first_single_read(const struct gpsisa_poll *poll)
{
	s64 edge_ns = poll->forecast.edge_ns;

	if (!poll->irq_works)
		return edge_ns - half_window(poll);
	if (half_window(poll) > MARGIN_MAX_NS && may_spin(poll->mode, true))
		return edge_ns - half_window(poll) - latency_allowance(poll);
	return edge_ns + half_window(poll) + INTERVAL_MAX_NS;
}

/* When to take the next single read, or S64_MAX. */
static s64 next_single_read(const struct gpsisa_poll *poll, s64 now_ns)
{
	s64 search_ns = poll->forecast.missed && !poll->irq_works ? now_ns + INTERVAL_MAX_NS :
								   S64_MAX;

	if (!poll->forecast.edge_ns)
		return search_ns;
	if (now_ns < first_single_read(poll))
		return min(search_ns, approach(now_ns, first_single_read(poll)));
	if (now_ns > poll->forecast.edge_ns + half_window(poll))
		return now_ns + INTERVAL_MAX_NS;
	return now_ns + clamp_t(s64, half_window(poll) >> 3, INTERVAL_MIN_NS, INTERVAL_MAX_NS);
}

/* If such a read finds the pulse before the interrupt does, the line is tested. */
static void single_read(struct gpsisa_poll *poll, s64 now_ns)
{
	if (!poll->irq_works)
		read_port(poll, false);
	else if (poll->forecast.edge_ns && now_ns >= first_single_read(poll) &&
		 read_port(poll, false))
		gpsisa_port_set_irq_missed(poll->port);
}

static void arm(struct gpsisa_poll *poll)
{
	s64 now_ns = ktime_get_raw_ns();

	poll->due_ns = next_single_read(poll, now_ns);
	if (poll->read_ns) {
		poll->due_ns = min(poll->due_ns, approach(now_ns, poll->read_ns));
		if (!poll->woken && poll->read_ns - now_ns < 2 * WAKE_AHEAD_NS) {
			poll->woken = true;
			gpsisa_awake_until(&poll->awake, poll->forecast.edge_ns + AWAKE_AFTER_NS +
					   min_t(s64, poll->forecast.spread_ns, WAKE_AHEAD_NS));
		}
	}
	if (poll->due_ns != S64_MAX)
		hrtimer_start(&poll->timer, max_t(s64, poll->due_ns - now_ns, NSEC_PER_USEC),
			      HRTIMER_MODE_REL_HARD);
}

static enum hrtimer_restart gpsisa_poll_timer(struct hrtimer *timer)
{
	struct gpsisa_poll *poll = container_of(timer, struct gpsisa_poll, timer);
	s64 now_ns;

	raw_spin_lock(&poll_lock);
	now_ns = ktime_get_raw_ns();
	if (read_due(poll, now_ns) || (poll->read_ns && poll->due_ns == poll->read_ns))
		read_or_spin(poll, now_ns);
	else if (poll->forecast.edge_ns &&
		 gpsisa_port_pulse_since(poll->port, earliest_pulse(poll)))
		end_wait(poll);
	else
		single_read(poll, now_ns);
	arm(poll);
	raw_spin_unlock(&poll_lock);
	return HRTIMER_NORESTART;
}

void gpsisa_poll_init(struct gpsisa_poll *poll, struct gpsisa_port *port,
		      enum gpsisa_capture_mode mode)
{
	poll->port = port;
	poll->mode = mode;
	gpsisa_awake_init(&poll->awake);
	INIT_LIST_HEAD(&poll->node);
	hrtimer_setup(&poll->timer, gpsisa_poll_timer, CLOCK_MONOTONIC, HRTIMER_MODE_REL_HARD);
}

/* Notes how the previous plan's spin fared. A second without a pulse is no miss. */
static void count_edge(struct gpsisa_poll *poll, bool pulse_came)
{
	if (!may_spin(poll->mode, poll->irq_works)) {
		poll->tried = 0;
	} else if (poll->spin && pulse_came) {
		poll->caught = poll->caught << 1 | gpsisa_port_caught_edge(poll->port);
		poll->tried = min_t(u8, poll->tried + 1, BITS_PER_TYPE(poll->caught));
	}
}

/* Call once a second, after the pulse or in its place. Replaces the previous plan. */
void gpsisa_poll_plan(struct gpsisa_poll *poll, const struct gpsisa_forecast *forecast,
		      bool irq_works)
{
	hrtimer_cancel(&poll->timer);

	raw_spin_lock_irq(&poll_lock);
	list_move_tail(&poll->node, &poll_list);
	poll->irq_works = irq_works;
	count_edge(poll, !forecast->missed);

	poll->forecast = *forecast;
	poll->spin = may_spin(poll->mode, irq_works) && forecast->edge_ns &&
		     forecast->spread_ns <= SPIN_SPREAD_NS;
	poll->woken = false;
	poll->begun = false;
	poll->read_ns = 0;
	if (forecast->edge_ns && !clock_is_coarse() && !timers_are_coarse())
		poll->read_ns = forecast->edge_ns - lead_time(poll);
	arm(poll);
	raw_spin_unlock_irq(&poll_lock);
}

void gpsisa_poll_stop(struct gpsisa_poll *poll)
{
	hrtimer_cancel(&poll->timer);
	gpsisa_awake_stop(&poll->awake);

	raw_spin_lock_irq(&poll_lock);
	list_del_init(&poll->node);
	poll->spin = false;
	raw_spin_unlock_irq(&poll_lock);
}

/* Fills in how pulses are being timed, given @info->irq_status. */
void gpsisa_poll_info(const struct gpsisa_poll *poll, struct gpsisa_info *info)
{
	bool irq_works = info->irq_status == GPSISA_IRQ_WORKING;
	bool polls = !irq_works || may_spin(poll->mode, irq_works);

	info->capture = polls ? GPSISA_CAPTURE_POLL : GPSISA_CAPTURE_IRQ;
	info->capture_choice = choice(poll->mode, irq_works);
	info->resolution_ns = ktime_get_resolution_ns();

	raw_spin_lock_irq(&poll_lock);
	info->edges_tried = poll->tried;
	info->edges_caught = poll->tried ? hweight64(poll->caught << (64 - poll->tried)) : 0;
	info->timer_latency_ns = timers_are_coarse() ? hrtimer_resolution / 2 :
						       poll->latency_mean_ns;
	raw_spin_unlock_irq(&poll_lock);
}
