// SPDX-License-Identifier: GPL-2.0
/* The card's clock: feeds clock/trust.c under a lock, and announces what comes of it. */

#include "gpsisa_clock.h"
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
	const struct gpsisa_fit *fit = &clock->trust.source.grid.fit;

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

/* Stamps @input, and gives it to the clock. Needs the lock. */
static struct gpsisa_result take_input(struct gpsisa_clock *clock, struct gpsisa_input *input)
{
	u16 before = clock->trust.state;
	struct gpsisa_result result;
	struct gpsisa_stamp now;

	/* No reader may have had a later time than this from the old model. */
	write_seqcount_begin(&clock->seq);
	now = gpsisa_stamp_now();
	input->now_ns = now.raw_ns;
	input->clocksource = now.clocksource;
	result = gpsisa_trust_input(&clock->trust, input);
	/* The operator may also confirm a jump that only jump_wait has accepted. */
	if (result.error == -ENOMSG && gpsisa_past_confirm(&clock->past))
		result.error = 0;
	gpsisa_past_note(&clock->past, &clock->trust, ktime_get_boottime_ns());
	write_seqcount_end(&clock->seq);
	gpsisa_recording_input(&clock->recording, &clock->trust, input, result.error);

	/* A card that is being removed loses its lock, which is no news. */
	if (READ_ONCE(clock->events->closed))
		return result;
	gpsisa_log_trust(&clock->log, clock->dev, &clock->trust);
	if (input->type == GPSISA_INPUT_ACCEPT && !result.error)
		dev_notice(clock->dev, "the operator has accepted the card's time\n");
	if (clock->trust.state != before)
		announce_state(clock);
	return result;
}

/* The caller sets all of @input but its stamp. */
struct gpsisa_result gpsisa_clock_input(struct gpsisa_clock *clock, struct gpsisa_input *input)
{
	struct gpsisa_result result;

	mutex_lock(&clock->lock);
	result = take_input(clock, input);
	mutex_unlock(&clock->lock);
	return result;
}

/* The minute comes on the pulse too, so either bit of a notice marks a second. */
static void take_pulse(struct gpsisa_clock *clock, const struct gpsisa_pulse *pulse)
{
	struct gpsisa_input input = { .type = GPSISA_INPUT_PULSE, .pulse = *pulse };
	const struct gpsisa_trust *trust = &clock->trust;
	struct gpsisa_event event = {
		.size = sizeof(event),
		.time = { .system_ns = pulse->real_ns, .raw_ns = pulse->raw_ns },
	};
	enum gpsisa_verdict verdict;
	s64 residual_ns;

	mutex_lock(&clock->lock);
	residual_ns = gpsisa_line_residual(&trust->source.grid.fit.line, pulse->raw_ns);
	verdict = take_input(clock, &input).verdict;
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
	const struct gpsisa_grid *grid = &trust->source.grid;
	const struct gpsisa_line *line = &grid->fit.line;
	struct gpsisa_input tick = { .type = GPSISA_INPUT_TICK };
	s64 now_ns, guard_ns;

	mutex_lock(&clock->lock);
	take_input(clock, &tick);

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
		second->wants_steps = gpsisa_trust_wants_steps(trust, second->index) ||
				      gpsisa_recording_wants_steps(&clock->recording, now_ns);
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
	gpsisa_trust_init(&clock->trust, min_leap, setting, doubts);
	clock->past.state_from_ns = ktime_get_boottime_ns();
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
	gpsisa_clock_input(clock, &(struct gpsisa_input){ .type = GPSISA_INPUT_SUSPEND });
}
