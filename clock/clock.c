// SPDX-License-Identifier: GPL-2.0
/* The card's clock: feeds clock/trust.c under a lock, and announces what comes of it. */

#include <linux/math64.h>

#include "clock/clock.h"
#include "clock/readout.h"
#include "include/gpsisa_names.h"
#include "include/gpsisa_trace.h"

#define MINUTE_AT_SECOND	30

/* The bus is quiet this long around a pulse; a minute notice may follow on its heels. */
#define QUIET_NS		(2 * NSEC_PER_MSEC)
#define NEXT_ERROR_MAX_NS	(50 * NSEC_PER_MSEC)

/* The time at @when, or now if that is NULL. Takes no lock and does not touch the port. */
void gpsisa_clock_read(struct gpsisa_clock *clock, const struct gpsisa_stamp *when,
		       struct gpsisa_time *time)
{
	struct gpsisa_readout readout;
	struct gpsisa_stamp now;
	unsigned int seq;

	/* Work on a copy: arithmetic on a half-written one could divide by zero. */
	do {
		seq = read_seqcount_begin(&clock->seq);
		now = when ? *when : gpsisa_stamp_now();
		gpsisa_readout_take(&readout, &clock->trust);
	} while (read_seqcount_retry(&clock->seq, seq));

	gpsisa_filter_set_clocksource(&readout.count.filter, now.clocksource);
	*time = (struct gpsisa_time){ .system_ns = now.real_ns, .raw_ns = now.raw_ns };
	gpsisa_readout_time(&readout, time);
}

static void announce_state(struct gpsisa_clock *clock)
{
	struct gpsisa_event event = { .size = sizeof(event), .type = GPSISA_EVENT_STATE };
	const char *state = gpsisa_state_name(clock->trust.state);
	const char *reason = gpsisa_reason_name(clock->trust.reason);

	clock->announced = clock->trust.state;
	trace_gpsisa_state(clock->port->id, state, reason);
	if (!clock->trust.reason || !strcmp(state, reason))
		dev_info(clock->dev, "%s\n", state);
	else
		dev_info(clock->dev, "%s (%s)\n", state, reason);

	gpsisa_clock_read(clock, NULL, &event.time);
	gpsisa_events_publish(clock->events, &event, 0);
	clock->hooks->state(clock);
}

/* Once for each disagreement, however the size of it changes. */
static void log_jump(struct gpsisa_clock *clock)
{
	const struct gpsisa_count *count = &clock->trust.gps;
	bool contradicted = count->state == GPSISA_COUNT_CONTRADICTED;
	bool disputed = !contradicted && count->label.disputed && count->pending.leap &&
			(count->pending_ns || clock->leap_logged);

	if (contradicted && !clock->jump_logged)
		dev_warn(clock->dev, "the card's time has jumped by %lld us; no time is given\n",
			 div_s64(count->jump.ns, NSEC_PER_USEC));
	if (disputed && !clock->leap_logged)
		dev_warn(clock->dev, "the card's leap count has moved by %d; UTC is withheld\n",
			 count->pending.leap);
	clock->jump_logged = contradicted;
	clock->leap_logged = disputed;
}

/* Ends each change of the trust, inside its write section. */
static void review(struct gpsisa_clock *clock)
{
	struct gpsisa_stamp now = gpsisa_stamp_now();

	gpsisa_trust_clocksource(&clock->trust, now.clocksource);
	gpsisa_trust_review(&clock->trust, now.raw_ns);
	gpsisa_past_note(&clock->past, &clock->trust, ktime_get_boottime_ns());
}

/* Follows each write section, under the lock. */
static void announce(struct gpsisa_clock *clock)
{
	/* A card that is being removed loses its lock, which is no news. */
	if (READ_ONCE(clock->events->closed))
		return;
	if (clock->trust.state != clock->announced)
		announce_state(clock);
	log_jump(clock);
}

/* Makes a change that needs no argument and has no result. */
static void change(struct gpsisa_clock *clock, void (*how)(struct gpsisa_trust *trust))
{
	mutex_lock(&clock->lock);
	write_seqcount_begin(&clock->seq);
	how(&clock->trust);
	review(clock);
	write_seqcount_end(&clock->seq);
	announce(clock);
	mutex_unlock(&clock->lock);
}

/* The card's RTC has been set. */
void gpsisa_clock_forget_card(struct gpsisa_clock *clock)
{
	change(clock, gpsisa_trust_forget_card);
}

void gpsisa_clock_set_health(struct gpsisa_clock *clock, const struct gpsisa_health *health)
{
	mutex_lock(&clock->lock);
	write_seqcount_begin(&clock->seq);
	gpsisa_trust_health(&clock->trust, health);
	review(clock);
	write_seqcount_end(&clock->seq);
	announce(clock);
	mutex_unlock(&clock->lock);
}

void gpsisa_clock_set(struct gpsisa_clock *clock, enum gpsisa_setting which, s32 value)
{
	mutex_lock(&clock->lock);
	write_seqcount_begin(&clock->seq);
	gpsisa_trust_set(&clock->trust, which, value, ktime_get_raw_ns());
	review(clock);
	write_seqcount_end(&clock->seq);
	announce(clock);
	mutex_unlock(&clock->lock);
}

struct gpsisa_match gpsisa_clock_add_look(struct gpsisa_clock *clock,
					  const struct gpsisa_look *look)
{
	struct gpsisa_match match;

	mutex_lock(&clock->lock);
	write_seqcount_begin(&clock->seq);
	match = gpsisa_trust_look(&clock->trust, look);
	review(clock);
	write_seqcount_end(&clock->seq);
	announce(clock);
	mutex_unlock(&clock->lock);
	return match;
}

/* See GPSISA_ACCEPT_JUMP. */
int gpsisa_clock_accept(struct gpsisa_clock *clock)
{
	int ret;

	mutex_lock(&clock->lock);
	write_seqcount_begin(&clock->seq);
	ret = gpsisa_trust_accept(&clock->trust, ktime_get_raw_ns());
	review(clock);
	write_seqcount_end(&clock->seq);
	if (!ret)
		dev_notice(clock->dev, "the operator has accepted the card's time\n");
	announce(clock);
	mutex_unlock(&clock->lock);
	return ret;
}

void gpsisa_clock_history(struct gpsisa_clock *clock, struct gpsisa_history *history)
{
	unsigned int seq;

	do {
		seq = read_seqcount_begin(&clock->seq);
		memset(history, 0, sizeof(*history));
		gpsisa_past_tell(&clock->past, ktime_get_boottime_ns(), history);
		gpsisa_trust_time_left(&clock->trust, ktime_get_raw_ns(), history);
	} while (read_seqcount_retry(&clock->seq, seq));
}

/* How many periods since *@last_ns had no event; -1 if this one has had its own. */
static s64 count_missed(s64 *last_ns, s64 raw_ns, s64 period_ns)
{
	/* The raw clock stands still in suspend, but the card goes on. */
	s64 now_ns = raw_ns + ktime_mono_to_any(0, TK_OFFS_BOOT);
	s64 periods = *last_ns ? div64_s64(now_ns - *last_ns + (period_ns >> 1), period_ns) : 1;

	if (periods > 0)
		*last_ns = now_ns;
	return periods - 1;
}

static void announce_second(struct gpsisa_clock *clock, struct gpsisa_event *event)
{
	s64 missed = count_missed(&clock->second_ns, event->time.raw_ns, NSEC_PER_SEC);

	/* A new grid can begin in a second that has been announced. */
	if (missed < 0)
		return;

	clock->pulses++;
	clock->pulses_lost += missed;
	if (event->flags & GPSISA_STAMP_LATE)
		clock->pulses_late++;
	else if (event->time.flags & GPSISA_TIME_TRUSTED)
		clock->hooks->pulse(clock, &event->time);

	event->type = GPSISA_EVENT_SECOND;
	gpsisa_events_publish(clock->events, event, missed);
}

static void announce_minute(struct gpsisa_clock *clock, struct gpsisa_event *event)
{
	s32 second;
	s64 missed;

	div_s64_rem(event->time.utc_sec, 60, &second);
	if (GPSISA_UTC_IS_GOOD(event->time.flags) && second != MINUTE_AT_SECOND)
		return;

	missed = count_missed(&clock->minute_ns, event->time.raw_ns, 60LL * NSEC_PER_SEC);
	if (missed < 0)
		return;
	event->type = GPSISA_EVENT_MINUTE;
	gpsisa_events_publish(clock->events, event, missed);
}

/* The minute comes on the pulse too, so either bit of a notice marks a second. */
static void take_pulse(struct gpsisa_clock *clock, const struct gpsisa_pulse *pulse)
{
	struct gpsisa_trust *trust = &clock->trust;
	struct gpsisa_event event = {
		.size = sizeof(event),
		.time = { .system_ns = pulse->real_ns, .raw_ns = pulse->raw_ns },
	};
	struct gpsisa_readout readout;
	enum gpsisa_verdict verdict;

	mutex_lock(&clock->lock);
	write_seqcount_begin(&clock->seq);
	verdict = gpsisa_trust_pulse(trust, pulse, ktime_get_raw_ns());
	review(clock);
	write_seqcount_end(&clock->seq);
	announce(clock);
	trace_gpsisa_pulse(clock->port->id, pulse->raw_ns, pulse->width_ns,
			   trust->filter.residual_ns, verdict);

	gpsisa_readout_take(&readout, trust);
	if (!gpsisa_readout_pulse(&readout, &event.time) || verdict != GPSISA_PULSE_GOOD)
		event.flags |= GPSISA_STAMP_LATE;
	if (pulse->grade != GPSISA_GRADE_IRQ)
		event.flags |= GPSISA_STAMP_POLLED;

	if (verdict == GPSISA_PULSE_GOOD || verdict == GPSISA_PULSE_LATE)
		announce_second(clock, &event);
	else if (pulse->bits & GPSISA_MASK_SECOND)
		clock->pulses_stray++;
	if (verdict != GPSISA_PULSE_STRAY && pulse->bits & GPSISA_MASK_MINUTE)
		announce_minute(clock, &event);

	clock->hooks->notice(clock);
	mutex_unlock(&clock->lock);
}

static void gpsisa_clock_work(struct work_struct *work)
{
	struct gpsisa_clock *clock = container_of(work, struct gpsisa_clock, work);
	struct gpsisa_pulse pulse;

	while (gpsisa_port_take_pulse(clock->port, &pulse))
		take_pulse(clock, &pulse);
}

/* The grid's error at @raw_ns, as far as the plan for a second allows for it. */
static s64 planning_error(const struct gpsisa_filter *filter, s64 raw_ns)
{
	return min_t(s64, gpsisa_filter_error(filter, raw_ns), NEXT_ERROR_MAX_NS);
}

/* Reviews the state, and describes the second that the bus is in. */
void gpsisa_clock_second(struct gpsisa_clock *clock, struct gpsisa_second *second)
{
	const struct gpsisa_trust *trust = &clock->trust;
	const struct gpsisa_filter *filter = &trust->filter;
	s64 now_ns, guard_ns;

	mutex_lock(&clock->lock);
	write_seqcount_begin(&clock->seq);
	review(clock);
	write_seqcount_end(&clock->seq);
	announce(clock);

	now_ns = ktime_get_raw_ns();
	*second = (struct gpsisa_second){
		.has_grid = filter->pulses,
		.evidence = gpsisa_trust_has_evidence(trust),
		.review_ns = trust->expires_ns,
	};
	if (second->has_grid) {
		guard_ns = QUIET_NS + planning_error(filter, now_ns + NSEC_PER_SEC);
		second->epoch = filter->epoch;
		second->index = max(gpsisa_filter_index(filter, now_ns + guard_ns), filter->seen);
		second->pulsed = filter->seen == second->index;
		second->wants_steps = gpsisa_trust_wants_steps(trust, second->index);
		second->edge_ns = gpsisa_filter_edge(filter, second->index);
		second->next_ns = gpsisa_filter_edge(filter, second->index + 1);
		second->next_error_ns = planning_error(filter, second->next_ns);
		gpsisa_filter_forecast(filter, second->index + 1, &second->forecast);
		second->close_ns = second->next_ns - guard_ns;
		second->open_ns = second->pulsed ? filter->seen_ns + QUIET_NS :
				  second->edge_ns + GPSISA_TOLERANCE_NS + guard_ns;
	}
	mutex_unlock(&clock->lock);
}

/* The caller sets dev, port, events and hooks. */
void gpsisa_clock_init(struct gpsisa_clock *clock, u32 min_leap, const s32 *setting)
{
	INIT_WORK(&clock->work, gpsisa_clock_work);
	mutex_init(&clock->lock);
	seqcount_mutex_init(&clock->seq, &clock->lock);
	memcpy(clock->trust.setting, setting, sizeof(clock->trust.setting));
	clock->trust.min_leap = min_leap;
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
	change(clock, gpsisa_trust_forget);
}
