// SPDX-License-Identifier: GPL-2.0
/* The card's clock: feeds clock/trust.c under a lock, and announces what comes of it. */

#include "clock/clock.h"
#include "include/gpsisa_names.h"
#include "include/gpsisa_trace.h"

/* The bus is quiet this long around a pulse; a minute notice may follow on its heels. */
#define QUIET_NS		(2 * NSEC_PER_MSEC)

/*
 * The time at @when, or now if that is NULL. Does not touch the port.
 * It takes no lock, but on PREEMPT_RT waits on the mutex for a writer that was preempted.
 */
void gpsisa_clock_read(struct gpsisa_clock *clock, const struct gpsisa_stamp *when,
		       struct gpsisa_time *time)
{
	struct gpsisa_stamp now;
	unsigned int seq;

	do {
		seq = read_seqcount_begin(&clock->seq);
		now = when ? *when : gpsisa_stamp_now();
		*time = (struct gpsisa_time){ .system_ns = now.real_ns, .raw_ns = now.raw_ns };
		gpsisa_trust_time(&clock->trust, now.clocksource, time);
	} while (read_seqcount_retry(&clock->seq, seq));
}

void gpsisa_clock_history(struct gpsisa_clock *clock, struct gpsisa_history *history)
{
	unsigned int seq;

	do {
		seq = read_seqcount_begin(&clock->seq);
		gpsisa_past_tell(&clock->past, &clock->trust, ktime_get_boottime_ns(),
				 ktime_get_raw_ns(), history);
	} while (read_seqcount_retry(&clock->seq, seq));
}

/* Fills in what the fit has measured of the stamps. */
void gpsisa_clock_info(struct gpsisa_clock *clock, struct gpsisa_info *info)
{
	const struct gpsisa_fit *fit = &clock->trust.grid.fit;

	info->jitter_ns = READ_ONCE(fit->change_ns);
	/* A pulse is as often early as late. */
	info->card_jitter_ns = 2 * READ_ONCE(fit->card_late_ns);
	info->stamp_error_ns = READ_ONCE(fit->stamp_error_ns);
}

static void announce_state(struct gpsisa_clock *clock)
{
	struct gpsisa_event event = { .size = sizeof(event), .type = GPSISA_EVENT_STATE };

	trace_gpsisa_state(clock->port->id, gpsisa_state_name(clock->trust.state),
			   gpsisa_reason_name(clock->trust.reason));
	gpsisa_clock_read(clock, NULL, &event.time);
	gpsisa_events_publish(clock->events, &event, 0);
	clock->hooks->state(clock);
}

/* Each change of the trust lies between this and end_change(), under the lock. */
static struct gpsisa_trust *begin_change(struct gpsisa_clock *clock)
{
	write_seqcount_begin(&clock->seq);
	return &clock->trust;
}

static void end_change(struct gpsisa_clock *clock)
{
	struct gpsisa_stamp now = gpsisa_stamp_now();
	u16 before = clock->past.state;

	gpsisa_trust_clocksource(&clock->trust, now.clocksource);
	gpsisa_trust_review(&clock->trust, now.raw_ns);
	gpsisa_past_note(&clock->past, &clock->trust, ktime_get_boottime_ns());
	write_seqcount_end(&clock->seq);

	/* A card that is being removed loses its lock, which is no news. */
	if (READ_ONCE(clock->events->closed))
		return;
	gpsisa_log_trust(&clock->log, clock->dev, &clock->trust);
	if (clock->trust.state != before)
		announce_state(clock);
}

/* The card's RTC has been set. */
void gpsisa_clock_forget_card(struct gpsisa_clock *clock)
{
	mutex_lock(&clock->lock);
	gpsisa_trust_forget_card(begin_change(clock));
	end_change(clock);
	mutex_unlock(&clock->lock);
}

void gpsisa_clock_set_health(struct gpsisa_clock *clock, const struct gpsisa_health *health)
{
	mutex_lock(&clock->lock);
	gpsisa_trust_health(begin_change(clock), health);
	end_change(clock);
	mutex_unlock(&clock->lock);
}

void gpsisa_clock_set(struct gpsisa_clock *clock, enum gpsisa_setting which, s32 value)
{
	mutex_lock(&clock->lock);
	begin_change(clock);
	gpsisa_trust_set(&clock->trust, which, value, ktime_get_raw_ns());
	end_change(clock);
	mutex_unlock(&clock->lock);
}

struct gpsisa_match gpsisa_clock_add_read(struct gpsisa_clock *clock,
					  const struct gpsisa_read *read)
{
	struct gpsisa_match match;

	mutex_lock(&clock->lock);
	match = gpsisa_trust_read(begin_change(clock), read);
	end_change(clock);
	mutex_unlock(&clock->lock);
	return match;
}

/* See GPSISA_ACCEPT_JUMP. It also confirms a jump that only jump_wait has accepted. */
int gpsisa_clock_accept(struct gpsisa_clock *clock)
{
	int ret;

	mutex_lock(&clock->lock);
	ret = gpsisa_trust_accept(begin_change(clock));
	if (ret == -ENOMSG && clock->past.jump.outcome == GPSISA_JUMP_WAITED) {
		clock->past.jump.outcome = GPSISA_JUMP_ACCEPTED;
		ret = 0;
	}
	end_change(clock);
	mutex_unlock(&clock->lock);
	if (!ret)
		dev_notice(clock->dev, "the operator has accepted the card's time\n");
	return ret;
}

void gpsisa_clock_raise_doubt(struct gpsisa_clock *clock, const struct gpsisa_doubt *doubt)
{
	mutex_lock(&clock->lock);
	gpsisa_trust_raise(begin_change(clock), doubt);
	end_change(clock);
	mutex_unlock(&clock->lock);
}

int gpsisa_clock_end_doubt(struct gpsisa_clock *clock, const struct gpsisa_doubt *doubt)
{
	int ret;

	mutex_lock(&clock->lock);
	ret = gpsisa_trust_end(begin_change(clock), doubt);
	end_change(clock);
	mutex_unlock(&clock->lock);
	return ret;
}

void gpsisa_clock_set_next_leap(struct gpsisa_clock *clock, const struct gpsisa_next_leap *next)
{
	mutex_lock(&clock->lock);
	gpsisa_trust_next_leap(begin_change(clock), next, ktime_get_raw_ns());
	end_change(clock);
	mutex_unlock(&clock->lock);
}

/* The minute comes on the pulse too, so either bit of a notice marks a second. */
static void take_pulse(struct gpsisa_clock *clock, const struct gpsisa_pulse *pulse)
{
	struct gpsisa_trust *trust = &clock->trust;
	struct gpsisa_event event = {
		.size = sizeof(event),
		.time = { .system_ns = pulse->real_ns, .raw_ns = pulse->raw_ns },
	};
	enum gpsisa_verdict verdict;
	s64 residual_ns;

	mutex_lock(&clock->lock);
	gpsisa_line_nearest(&trust->grid.fit.line, pulse->raw_ns, &residual_ns);
	begin_change(clock);
	verdict = gpsisa_trust_pulse(trust, pulse, ktime_get_raw_ns());
	end_change(clock);
	if (!gpsisa_trust_pulse_time(trust, &event.time) || verdict != GPSISA_PULSE_GOOD)
		event.flags |= GPSISA_STAMP_LATE;
	mutex_unlock(&clock->lock);
	clock->hooks->notice(clock);

	trace_gpsisa_pulse(clock->port->id, pulse->raw_ns, pulse->biased ? 0 : 2 * pulse->after_ns,
			   residual_ns, verdict);
	if (!pulse->biased || pulse->untimed)
		event.flags |= GPSISA_STAMP_POLLED;
	if (verdict == GPSISA_PULSE_GOOD || verdict == GPSISA_PULSE_LATE)
		gpsisa_events_second(clock->events, &event);
	else if (pulse->bits & GPSISA_MASK_SECOND)
		clock->events->pulses_stray++;
	if (verdict != GPSISA_PULSE_STRAY && pulse->bits & GPSISA_MASK_MINUTE)
		gpsisa_events_minute(clock->events, &event);
}

static void gpsisa_clock_work(struct work_struct *work)
{
	struct gpsisa_clock *clock = container_of(work, struct gpsisa_clock, work);
	struct gpsisa_pulse pulse;

	while (gpsisa_port_take_pulse(clock->port, &pulse))
		take_pulse(clock, &pulse);
}

/* How far from its prediction the plan for a second expects a pulse near @raw_ns. */
static s64 planning_error(const struct gpsisa_grid *grid, s64 raw_ns)
{
	return min_t(s64, gpsisa_fit_window(&grid->fit, raw_ns), GPSISA_ERROR_MAX_NS / 2);
}

/* Reviews the state, and describes the second that the bus is in. */
void gpsisa_clock_second(struct gpsisa_clock *clock, struct gpsisa_second *second)
{
	const struct gpsisa_trust *trust = &clock->trust;
	const struct gpsisa_grid *grid = &trust->grid;
	const struct gpsisa_line *line = &grid->fit.line;
	s64 now_ns, guard_ns;

	mutex_lock(&clock->lock);
	begin_change(clock);
	end_change(clock);

	now_ns = ktime_get_raw_ns();
	*second = (struct gpsisa_second){
		.has_grid = grid->pulses,
		.digits_valid = gpsisa_trust_digits_valid(trust),
		.forecast.missed = true,
		.review_ns = trust->expires_ns,
	};
	if (second->has_grid) {
		guard_ns = QUIET_NS + planning_error(grid, now_ns + NSEC_PER_SEC);
		second->epoch = grid->epoch;
		second->index = max(gpsisa_line_index(line, now_ns + guard_ns), grid->seen);
		second->pulsed = grid->seen == second->index;
		second->wants_steps = gpsisa_trust_wants_steps(trust, second->index);
		second->edge_ns = gpsisa_line_edge(line, second->index);
		second->next_ns = gpsisa_line_edge(line, second->index + 1);
		second->next_error_ns = planning_error(grid, second->next_ns);
		gpsisa_grid_forecast(grid, second->index + 1, &second->forecast);
		second->close_ns = second->next_ns - guard_ns;
		second->open_ns = second->pulsed ? grid->seen_ns + QUIET_NS :
				  second->edge_ns + GPSISA_TOLERANCE_NS + guard_ns;
	}
	mutex_unlock(&clock->lock);
}

/* The caller sets dev, port, events and hooks. */
void gpsisa_clock_init(struct gpsisa_clock *clock, u32 min_leap, const s32 *setting, u32 doubts)
{
	INIT_WORK(&clock->work, gpsisa_clock_work);
	mutex_init(&clock->lock);
	seqcount_mutex_init(&clock->seq, &clock->lock);
	memcpy(clock->trust.setting, setting, sizeof(clock->trust.setting));
	clock->trust.min_leap = min_leap;
	clock->trust.pending.doubts = doubts;
	clock->past.state_from_ns = ktime_get_boottime_ns();
	clock->trust.health.reference = GPSISA_REFERENCE_GPS;
	clock->trust.reason = GPSISA_REASON_SETTLING;
}

void gpsisa_clock_start(struct gpsisa_clock *clock)
{
	gpsisa_port_listen(clock->port, &clock->work);
}

/* No pulse is taken after this, and what was known of the time is forgotten. */
void gpsisa_clock_stop(struct gpsisa_clock *clock)
{
	gpsisa_port_listen(clock->port, NULL);
	cancel_work_sync(&clock->work);
	mutex_lock(&clock->lock);
	gpsisa_trust_forget(begin_change(clock));
	end_change(clock);
	mutex_unlock(&clock->lock);
}
