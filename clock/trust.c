// SPDX-License-Identifier: GPL-2.0
/*
 * Decides whether the time can be trusted. Pure functions; all instants are raw.
 *
 * There are two sources: the card, and the driver's own count since the last lock.
 * Time is given while they agree, or while the card has nothing to say and holdover
 * lasts. When they disagree, the count steps to the card, and pending.c judges the step.
 */

#include <linux/errno.h>
#include <linux/kernel.h>

#include "clock/trust.h"

#define SELF_TESTS \
	(GPSISA_RECEIVER_ROM_OK | GPSISA_RECEIVER_OK | GPSISA_RECEIVER_OSCILLATOR_OK)

/* A slow and noisy card needs this long to be read, and to become steady. */
#define STALE_NS	(15LL * NSEC_PER_SEC)
/* By then the fit would have taken even poor stamps. */
#define UNSTEERED_NS	(GPSISA_PATIENCE_S * (s64)NSEC_PER_SEC + GPSISA_PULSES_GONE_NS)
/* Trust lapses by itself if the threads that review it do not get to run. */
#define UNREVIEWED_NS	(5LL * NSEC_PER_SEC)
/* How fast the pulse may drift without a fix, or until its loss is read. The maker says 50. */
#define NO_FIX_PPB	1000
/* The digits are watched from so many seconds before a possible leap second. */
#define WATCH_BEFORE_S	2
/* A fit of so many seconds knows the frequency about as well as it ever will. */
#define FIT_MATURE_S	300

/**
 * struct evidence - all that the next state of a count depends on
 * @reason: why the card cannot back it now, as a GPSISA_REASON_*
 * @unsteady: why the card's time is not yet regular enough to be compared with it
 * @no_start: why that time may not start a new count
 * @jump: how that time differs from the count, if @comparable
 * @tolerance_ns: how much of that the count's own error can explain
 * @comparable: there is no reason, the card is steady, and no leap second is near
 * @agrees: the rest is too little for a jump
 * @undecided: a better frequency may yet explain it
 * @contradicts: the card has shown another time than the one that is being given
 * @exhausted: the count may not give the time alone
 */
struct evidence {
	u16 reason;
	u16 unsteady;
	u16 no_start;
	struct gpsisa_jump jump;
	s64 tolerance_ns;
	bool comparable;
	bool agrees;
	bool undecided;
	bool contradicts;
	bool exhausted;
};

static enum gpsisa_local_state next_state(enum gpsisa_local_state state, const struct evidence *ev)
{
	switch (state) {
	case GPSISA_LOCAL_NONE:
		return ev->comparable && !ev->no_start ? GPSISA_LOCAL_LOCKED : state;
	case GPSISA_LOCAL_LOCKED:
	case GPSISA_LOCAL_HOLDOVER:
		if (ev->contradicts)
			return GPSISA_LOCAL_CONTRADICTED;
		if (state == GPSISA_LOCAL_LOCKED && !ev->reason)
			return state;
		if (!ev->comparable)
			return ev->exhausted ? GPSISA_LOCAL_EXPIRED : GPSISA_LOCAL_HOLDOVER;
		break;
	case GPSISA_LOCAL_CONTRADICTED:
		return ev->comparable && !ev->undecided ? GPSISA_LOCAL_LOCKED : state;
	case GPSISA_LOCAL_EXPIRED:
		if (!ev->comparable)
			return state;
	}
	return ev->agrees ? GPSISA_LOCAL_LOCKED : GPSISA_LOCAL_CONTRADICTED;
}

/* For its first seconds a wait needs no explanation. After them, @cause is given. */
static u16 settling_or(const struct gpsisa_trust *trust, u16 cause)
{
	return trust->waited_ns > STALE_NS ? cause : GPSISA_REASON_SETTLING;
}

static u16 receiver_reason(const struct gpsisa_trust *trust, s64 now_ns)
{
	const struct gpsisa_health *health = &trust->health;

	if (!gpsisa_trust_on_gps(trust))
		return GPSISA_REASON_RTC;
	if (health->status_ns && health->status && (health->status & SELF_TESTS) != SELF_TESTS)
		return GPSISA_REASON_SELF_TEST;
	if (!health->fix_ns)
		return settling_or(trust, GPSISA_REASON_UNREADABLE);
	if (!gpsisa_trust_digits_valid(trust))
		return GPSISA_REASON_NO_FIX;
	return now_ns - health->fix_ns > STALE_NS ? GPSISA_REASON_UNREADABLE : GPSISA_REASON_NONE;
}

static u16 pulse_reason(const struct gpsisa_trust *trust, const struct gpsisa_local *local,
			  s64 now_ns)
{
	const struct gpsisa_grid *grid = &trust->grid;

	if (gpsisa_grid_off_rate(grid, now_ns))
		return GPSISA_REASON_HOST_CLOCK;
	/* The first pulse takes a moment. */
	if (!grid->pulses && local->state == GPSISA_LOCAL_NONE &&
	    trust->waited_ns < GPSISA_PULSES_GONE_NS)
		return GPSISA_REASON_SETTLING;
	if (gpsisa_grid_pulses_gone(grid, now_ns) || now_ns - grid->fit.line.edge_ns > UNSTEERED_NS)
		return GPSISA_REASON_NO_PULSES;
	return GPSISA_REASON_NONE;
}

/* Whether the operator has given the seconds other names since @local was locked. */
static bool renamed(const struct gpsisa_trust *trust, const struct gpsisa_local *local)
{
	return local == &trust->gps && local->second_offset != trust->setting[GPSISA_SECOND_OFFSET];
}

/* The gravest reason for which the card cannot back @local. */
static u16 reason(const struct gpsisa_trust *trust, const struct gpsisa_local *local, s64 now_ns)
{
	u16 reason = GPSISA_REASON_NONE;

	if (trust->health.silent)
		return GPSISA_REASON_NO_ANSWER;
	if (trust->health.reference == GPSISA_REFERENCE_NONE)
		return GPSISA_REASON_NO_REFERENCE;
	if (local == &trust->gps)
		reason = receiver_reason(trust, now_ns);
	reason = reason ?: pulse_reason(trust, local, now_ns);
	if (!reason && trust->download_ns && now_ns - trust->download_ns > STALE_NS)
		return GPSISA_REASON_UNREADABLE;
	if (reason || local->state != GPSISA_LOCAL_LOCKED)
		return reason;
	if (now_ns - local->agreed_ns > STALE_NS)
		return GPSISA_REASON_DIGITS;
	return renamed(trust, local) ? GPSISA_REASON_SETTLING : GPSISA_REASON_NONE;
}

static bool is_fault(u16 reason)
{
	return reason == GPSISA_REASON_NO_ANSWER || reason == GPSISA_REASON_SELF_TEST;
}

/* The card is steady once its pulses and digits have been regular, and the fix has held. */
static u16 why_unsteady(const struct gpsisa_trust *trust, s64 now_ns)
{
	const struct gpsisa_pairing *pairing = &trust->pairing;

	if (!gpsisa_grid_steady(&trust->grid))
		return GPSISA_REASON_NO_PULSES;
	if (!gpsisa_pairing_steady(pairing, gpsisa_line_index(&trust->grid.fit.line, now_ns)))
		return GPSISA_REASON_DIGITS;
	if (gpsisa_trust_on_gps(trust) &&
	    trust->health.fix_ns <= pairing->first_step_ns + NSEC_PER_SEC)
		return GPSISA_REASON_UNREADABLE;
	return GPSISA_REASON_NONE;
}

static u16 why_not_start(const struct gpsisa_trust *trust)
{
	if (trust->pairing.known && trust->pairing.leap < trust->min_leap)
		return GPSISA_REASON_LEAP_COUNT;
	if (!gpsisa_pairing_recovered(&trust->pairing))
		return GPSISA_REASON_DIGITS;
	return GPSISA_REASON_NONE;
}

/* What the digits showed in the latest second that was paired. */
static time64_t card_utc(const struct gpsisa_trust *trust)
{
	return trust->pairing.utc + trust->pairing.paired_index;
}

/* Around a month's end, three steps in a row may all carry the wrong leap count. */
static bool in_leap_window(const struct gpsisa_trust *trust)
{
	if (trust->pairing.leap == trust->table_leap &&
	    card_utc(trust) + GPSISA_LEAP_EARLY_S < trust->table_midnight)
		return false;
	return gpsisa_trust_on_gps(trust) &&
	       gpsisa_near_month_end(card_utc(trust), GPSISA_LEAP_EARLY_S, GPSISA_LEAP_LATE_S);
}

static bool contradicts(const struct gpsisa_trust *trust, const struct gpsisa_local *local,
			s64 now_ns)
{
	bool new_grid = trust->grid.pulses && trust->grid.epoch != local->epoch;

	/* Under a lock, a new grid starts only if the pulses have moved. */
	if (local->digits_disagree || (new_grid && local->state == GPSISA_LOCAL_LOCKED))
		return true;
	/* Without a fix the card may drift, but a pause of the host must still be caught. */
	return local->phase_certain &&
	       abs(local->phase_ns) > GPSISA_JUMP_MIN_NS + gpsisa_line_error(&local->line, now_ns);
}

/* The limit is in true seconds: a fast host must not cut a day short. */
s64 gpsisa_trust_holdover_end(const struct gpsisa_trust *trust, const struct gpsisa_local *local)
{
	const struct gpsisa_line *line = &local->locked;
	s64 limit = trust->setting[GPSISA_HOLDOVER_LIMIT];

	return local->lost_ns + gpsisa_line_edge(line, line->index + limit) - line->edge_ns;
}

/* Holds a steady card against @local. */
static void compare(const struct gpsisa_trust *trust, const struct gpsisa_local *local,
		    struct evidence *ev, s64 now_ns)
{
	s64 change_ns = (s64)(gpsisa_trust_second_offset(trust) - local->second_offset) *
			NSEC_PER_SEC;
	const struct gpsisa_line *fit = &trust->grid.fit.line;

	ev->jump = gpsisa_trust_jump(trust, local, trust->pairing.paired_index);
	/* The operator vouches for a change of second_offset, and for no other jump. */
	if (!trust->pending.jump.ns && abs(ev->jump.ns - change_ns) < abs(ev->jump.ns))
		ev->jump.ns -= change_ns;
	ev->tolerance_ns = gpsisa_local_tolerance(local, now_ns);
	ev->agrees = !gpsisa_step_is_jump(ev->jump.ns, ev->tolerance_ns);
	ev->undecided = !ev->agrees && abs(ev->jump.ns) < ev->tolerance_ns &&
			gpsisa_local_is_young(local, fit) && trust->grid.seen < FIT_MATURE_S;
}

/* Also notes when a lock that has met an reason was lost. */
static struct evidence gather(const struct gpsisa_trust *trust, struct gpsisa_local *local,
			      s64 now_ns)
{
	struct evidence ev = {
		.reason = reason(trust, local, now_ns),
		.contradicts = gpsisa_local_gives_time(local) && contradicts(trust, local, now_ns),
	};

	if (local->state == GPSISA_LOCAL_LOCKED) {
		if (!ev.reason)
			return ev;
		local->lost_ns = ev.reason == GPSISA_REASON_NO_PULSES ? local->line.edge_ns :
									  now_ns;
	}
	ev.exhausted = is_fault(ev.reason) || renamed(trust, local) ||
		       now_ns >= gpsisa_trust_holdover_end(trust, local) ||
		       gpsisa_local_error(local, now_ns, trust->clocksource) > GPSISA_ERROR_MAX_NS;
	ev.no_start = why_not_start(trust);
	ev.unsteady = ev.reason ?: why_unsteady(trust, now_ns);
	ev.comparable = !ev.unsteady && !in_leap_window(trust);
	if (ev.comparable && local->state != GPSISA_LOCAL_NONE)
		compare(trust, local, &ev, now_ns);
	return ev;
}

/* What users are told of a @local that is not locked. */
static u16 reason_for(const struct gpsisa_trust *trust, const struct gpsisa_local *local,
		      const struct evidence *ev)
{
	if (ev->reason)
		return ev->reason;
	if (!ev->unsteady && !ev->comparable && !ev->contradicts)
		return GPSISA_REASON_LEAP_WINDOW;
	if (local->state == GPSISA_LOCAL_CONTRADICTED && gpsisa_is_jump(local->jump))
		return GPSISA_REASON_TIME_JUMP;
	if (local->state == GPSISA_LOCAL_NONE && ev->no_start)
		return ev->no_start;
	return settling_or(trust, ev->unsteady);
}

/* The card is back with the time that it should have, so the outage's drifts can be measured. */
static struct gpsisa_drift measure_drift(const struct gpsisa_trust *trust,
					 const struct gpsisa_local *local, s64 now_ns)
{
	const struct gpsisa_line *line = &trust->grid.fit.line;
	struct gpsisa_drift drift = { .flags = GPSISA_OUTAGE_HOST_DRIFT };
	s64 from_ns = now_ns, late_ns;

	gpsisa_line_nearest(&local->locked, line->edge_ns, &drift.host_ns);
	if (local->freewheel_ns && now_ns - local->freewheel_ns < STALE_NS) {
		from_ns = local->freewheel_ns;
		gpsisa_line_nearest(line, from_ns, &late_ns);
		drift.flags |= GPSISA_OUTAGE_CARD_DRIFT;
		drift.card_ns = -late_ns;
		drift.card_span_ns = from_ns - local->fix_ns;
	}
	drift.error_ns = local->locked.error_ns + gpsisa_fit_window(&trust->grid.fit, from_ns);
	return drift;
}

/* Starts a lock. Only the first brings its leap count unchecked. */
static void lock(struct gpsisa_trust *trust, struct gpsisa_local *local, const struct evidence *ev,
		 s64 now_ns)
{
	struct gpsisa_reading reading = { .utc = card_utc(trust), .leap = trust->pairing.leap };
	s64 index = trust->pairing.paired_index - gpsisa_trust_second_offset(trust);
	bool first = local->state == GPSISA_LOCAL_NONE;
	s32 leap = first ? reading.leap : local->label.leap;
	/* If so, the latest pulse may show a stall that the fit has not seen. */
	bool gave_time = gpsisa_local_gives_time(local);
	struct gpsisa_label label;

	trust->drift = (struct gpsisa_drift){};
	if (ev->agrees && !trust->pending.jump.ns)
		trust->drift = measure_drift(trust, local, now_ns);
	if (!first && local == &trust->gps)
		gpsisa_pending_step(&trust->pending, ev->jump.ns, ev->tolerance_ns, now_ns);
	gpsisa_label_init(&label, index, reading.utc + reading.leap - leap, leap);
	gpsisa_local_move(local, &trust->grid.fit.line, label.tai, now_ns);
	*local = (struct gpsisa_local){
		.line = local->line,
		.epoch = trust->grid.epoch,
		.label = ev->agrees ? local->label : label,
		.second_offset = gpsisa_trust_second_offset(trust),
		.slew_ns = local->slew_ns,
		.slew_from_ns = local->slew_from_ns,
		.stepped_ns = trust->grid.fit.stepped_ns,
		.pulse = gave_time ? local->pulse : (struct gpsisa_last_pulse){},
		.agreed_ns = now_ns,
	};
	gpsisa_label_check_steady(&local->label, index, &reading);
}

static void contradict(struct gpsisa_trust *trust, struct gpsisa_local *local,
		       const struct evidence *ev, s64 now_ns)
{
	s64 late_ns;

	local->contradicted_ns = now_ns;
	if (!ev->contradicts) {
		local->jump = ev->jump;
	} else if (!local->digits_disagree) {
		/* The pulses have moved. Without a fix, that is no claim of another time. */
		gpsisa_line_nearest(&local->line, trust->grid.recent[0].raw_ns, &late_ns);
		local->jump.ns = gpsisa_trust_digits_valid(trust) ? -late_ns : 0;
		local->jump.leap = 0;
		gpsisa_pairing_restart(&trust->pairing);
	}
}

/* The card's line, which may have drifted by @ppb since @local was known to have a fix. */
static struct gpsisa_line card_line(const struct gpsisa_trust *trust,
				    const struct gpsisa_local *local, s32 ppb)
{
	struct gpsisa_line line = gpsisa_fit_line(&trust->grid.fit);

	if (line.edge_ns > local->fix_ns)
		line.error_ns += gpsisa_drift(ppb, line.edge_ns - local->fix_ns);
	return line;
}

static void follow_lock(struct gpsisa_trust *trust, struct gpsisa_local *local, s64 now_ns)
{
	const struct gpsisa_fit *fit = &trust->grid.fit;
	struct gpsisa_line line;
	s64 late_ns;

	if (fit->stepped_ns != local->stepped_ns && local == &trust->gps) {
		gpsisa_line_nearest(&local->locked, fit->line.edge_ns, &late_ns);
		gpsisa_pending_step(&trust->pending, -late_ns,
				    gpsisa_local_tolerance(local, now_ns), now_ns);
	}
	local->fix_ns = gpsisa_trust_on_gps(trust) ? trust->health.fix_ns : now_ns;
	line = card_line(trust, local, local->card_ppb);
	gpsisa_local_move(local, &line, local->label.tai, now_ns);
	/* Outliers widen the estimate, but must not widen what passes for agreement. */
	local->locked = line;
	local->locked.error_ns -= fit->outlier_error_ns;
	local->locked.rate_ppb -= fit->outlier_ppb;
	local->clocksource = line.clocksource;
	local->stepped_ns = fit->stepped_ns;
	if (!trust->pending.jump.ns)
		trust->pairing.unsteady = false;
}

/* A card without a fix is followed on the operator's word, while the host's oscillator agrees. */
static void follow_freewheel(const struct gpsisa_trust *trust, struct gpsisa_local *local,
			     u16 reason, s64 now_ns)
{
	s32 ppb = trust->setting[GPSISA_FREEWHEEL_PPB];
	struct gpsisa_line line = card_line(trust, local, ppb);
	/* Until the fix is read again, the latest pulse may be the first with one. */
	bool freewheels = reason == GPSISA_REASON_NO_FIX && gpsisa_grid_steady(&trust->grid) &&
			  line.edge_ns <= trust->health.fix_ns;
	s64 residual_ns;

	if (freewheels) {
		local->freewheel_ns = line.edge_ns;
		gpsisa_line_nearest(&local->locked, line.edge_ns, &residual_ns);
		local->card_drifted |= abs(residual_ns) > trust->grid.fit.line.error_ns +
				       gpsisa_line_error(&local->locked, line.edge_ns) +
				       gpsisa_drift(GPSISA_WARMING_PPB - GPSISA_WANDER_PPB,
						    line.edge_ns - local->locked.edge_ns);
	}
	if (!ppb || local->card_drifted) {
		if (local->line.index != local->locked.index)
			gpsisa_local_move(local, &local->locked, local->label.tai, now_ns);
	} else if (freewheels && local->state == GPSISA_LOCAL_HOLDOVER &&
		   trust->grid.epoch == local->epoch) {
		/* The operator has vouched for a rate, and for no step. */
		line.error_ns += trust->grid.fit.stepped_ns - local->stepped_ns;
		line.rate_ppb += ppb;
		gpsisa_local_move(local, &line, local->label.tai, now_ns);
	}
}

/* Times the wait for a steady card. A gap in the pulses or the records only pauses it. */
static void time_wait(struct gpsisa_trust *trust, const struct evidence *ev, s64 now_ns)
{
	s64 elapsed_ns = trust->reviewed_ns ? now_ns - trust->reviewed_ns : 0;

	trust->reviewed_ns = now_ns;
	if (ev->reason == GPSISA_REASON_SETTLING || (!ev->reason && ev->unsteady))
		trust->waited_ns += elapsed_ns;
	else if (ev->reason == GPSISA_REASON_DIGITS)
		trust->waited_ns = STALE_NS + 1;
	else if (ev->reason != GPSISA_REASON_NO_PULSES &&
		 ev->reason != GPSISA_REASON_UNREADABLE)
		trust->waited_ns = 0;
}

/* Takes @local to its next state. Returns why it is not locked. */
static u16 review_count(struct gpsisa_trust *trust, struct gpsisa_local *local, s64 now_ns)
{
	struct evidence ev = gather(trust, local, now_ns);
	enum gpsisa_local_state state = next_state(local->state, &ev);

	if (local == &trust->gps)
		time_wait(trust, &ev, now_ns);
	if (state != local->state && state == GPSISA_LOCAL_LOCKED)
		lock(trust, local, &ev, now_ns);
	else if (state != local->state && state == GPSISA_LOCAL_CONTRADICTED)
		contradict(trust, local, &ev, now_ns);
	local->state = state;
	if (local == &trust->gps && local->label.leap == trust->table_leap)
		gpsisa_label_no_leap_before(&local->label, trust->table_midnight);
	local->card_ppb = max(trust->setting[GPSISA_FREEWHEEL_PPB], NO_FIX_PPB);

	if (state == GPSISA_LOCAL_LOCKED) {
		follow_lock(trust, local, now_ns);
		return GPSISA_REASON_NONE;
	}
	if (local == &trust->gps && state != GPSISA_LOCAL_NONE)
		follow_freewheel(trust, local, ev.reason, now_ns);
	return reason_for(trust, local, &ev);
}

static u16 reason_for_doubt(u32 doubts)
{
	if (doubts & GPSISA_DOUBT_JUMP)
		return GPSISA_REASON_TIME_JUMP;
	if (doubts & GPSISA_DOUBT_LEAP_TABLE)
		return GPSISA_REASON_LEAP_TABLE;
	return doubts & GPSISA_DOUBT_SOURCES ? GPSISA_REASON_SOURCES : GPSISA_REASON_NO_WITNESS;
}

static u16 state_without_time(u16 reason)
{
	if (is_fault(reason))
		return GPSISA_STATE_FAULT;
	if (reason == GPSISA_REASON_NO_REFERENCE)
		return GPSISA_STATE_NO_REFERENCE;
	return reason == GPSISA_REASON_RTC ? GPSISA_STATE_RTC : GPSISA_STATE_ACQUIRING;
}

static bool leap_is_stale(const struct gpsisa_trust *trust)
{
	return trust->pairing.leap < trust->min_leap;
}

/* How much longer the pending jump must last, or -1 if waiting will not make it good. */
s64 gpsisa_trust_wait_left(const struct gpsisa_trust *trust, s64 now_ns)
{
	if (trust->pending.held_from_ns && leap_is_stale(trust))
		return -1;
	return gpsisa_pending_wait_left(&trust->pending, trust->setting[GPSISA_JUMP_WAIT], now_ns);
}

/* Digits that have slipped may be swinging. A card whose pulse is missing may just have left. */
static bool may_accept(const struct gpsisa_trust *trust)
{
	return trust->steady && gpsisa_trust_on_gps(trust) &&
	       gpsisa_pairing_recovered(&trust->pairing) &&
	       trust->grid.seen >= trust->pairing.paired_index;
}

/* The time of a steady card becomes the good one. */
static void accept_jump(struct gpsisa_trust *trust, u32 outcome)
{
	if (trust->gps.label.leap_differs)
		gpsisa_label_set_leap(&trust->gps.label, trust->pairing.leap);
	gpsisa_pending_end(&trust->pending, GPSISA_DOUBT_JUMP);
	trust->jump_outcome = outcome;
}

/* Whether the card keeps to the time that the GPS count has, with the leap count that it knows. */
static bool keeps_time(const struct gpsisa_trust *trust, s64 now_ns)
{
	const struct gpsisa_label *label = &trust->gps.label;

	return trust->gps.state == GPSISA_LOCAL_LOCKED && !trust->gps.disagreements &&
	       trust->pairing.leap == label->leap + (label->leap_differs ? label->leap_diff : 0) &&
	       gpsisa_pairing_steady(&trust->pairing,
				     gpsisa_line_index(&trust->grid.fit.line, now_ns));
}

static void review_doubts(struct gpsisa_trust *trust, s64 now_ns)
{
	struct gpsisa_jump jump = gpsisa_trust_open_jump(trust);
	bool held = gpsisa_trust_doubts(trust) && keeps_time(trust, now_ns);

	gpsisa_pending_hold(&trust->pending, jump, held, now_ns);
	trust->steady = held && !in_leap_window(trust);
	if (gpsisa_is_jump(jump))
		trust->jump_outcome = GPSISA_JUMP_RETURNED;
	if (may_accept(trust) && !gpsisa_trust_wait_left(trust, now_ns))
		accept_jump(trust, GPSISA_JUMP_WAITED);
}

void gpsisa_trust_review(struct gpsisa_trust *trust, s64 now_ns)
{
	struct gpsisa_local *local = &trust->gps;
	bool withheld;

	trust->reason = review_count(trust, local, now_ns);
	review_doubts(trust, now_ns);
	withheld = gpsisa_pending_withholds(&trust->pending);
	if (withheld && (!trust->reason || trust->reason == GPSISA_REASON_SETTLING) &&
	    local->state != GPSISA_LOCAL_NONE)
		trust->reason = reason_for_doubt(gpsisa_trust_doubts(trust));
	if (withheld || !gpsisa_local_gives_time(local))
		trust->state = state_without_time(trust->reason);
	else
		trust->state = trust->reason ? GPSISA_STATE_HOLDOVER : GPSISA_STATE_LOCKED;

	if (trust->state == GPSISA_STATE_RTC && !gpsisa_local_gives_time(local)) {
		local = &trust->rtc;
		review_count(trust, local, now_ns);
		/* The operator may set the RTC, so a new time on it is no jump. */
		if (!gpsisa_local_gives_time(local))
			*local = (struct gpsisa_local){};
		trust->steady = local->state == GPSISA_LOCAL_LOCKED &&
				trust->setting[GPSISA_TRUST_RTC] && gpsisa_trust_doubts(trust);
	}

	trust->expires_ns = now_ns + UNREVIEWED_NS;
	if (local->state == GPSISA_LOCAL_HOLDOVER)
		trust->expires_ns = min(trust->expires_ns, gpsisa_trust_holdover_end(trust, local));
	gpsisa_trust_drop_stale_grid(trust, now_ns);
}

/* See GPSISA_RAISE_DOUBT. Follow this and the next two with gpsisa_trust_review(). */
void gpsisa_trust_raise(struct gpsisa_trust *trust, const struct gpsisa_doubt *doubt)
{
	const struct gpsisa_label *label = &trust->gps.label;
	struct gpsisa_jump jump = {
		.ns = doubt->jump_ns,
		.leap = doubt->jump_leap - (label->leap_differs ? label->leap_diff : 0),
	};

	gpsisa_pending_raise(&trust->pending, doubt->flags, jump);
}

static int end_doubt(struct gpsisa_trust *trust, const struct gpsisa_doubt *doubt, u32 outcome)
{
	struct gpsisa_jump jump = gpsisa_trust_open_jump(trust);

	if (doubt->flags & GPSISA_DOUBT_JUMP) {
		if (!may_accept(trust) || jump.ns != doubt->jump_ns ||
		    jump.leap != doubt->jump_leap)
			return -EAGAIN;
		if (leap_is_stale(trust))
			return -ERANGE;
		if (gpsisa_trust_doubts(trust) & GPSISA_DOUBT_JUMP)
			accept_jump(trust, outcome);
	}
	gpsisa_pending_end(&trust->pending, doubt->flags);
	return 0;
}

/* See GPSISA_END_DOUBT. */
int gpsisa_trust_end(struct gpsisa_trust *trust, const struct gpsisa_doubt *doubt)
{
	return end_doubt(trust, doubt, GPSISA_JUMP_CONFIRMED);
}

/* The operator says that the time which the card shows now is right. */
int gpsisa_trust_accept(struct gpsisa_trust *trust)
{
	struct gpsisa_jump jump = gpsisa_trust_open_jump(trust);
	struct gpsisa_doubt doubt = {
		.flags = GPSISA_DOUBT_JUMP | GPSISA_DOUBT_SOURCES,
		.jump_leap = jump.leap,
		.jump_ns = jump.ns,
	};

	if (!(gpsisa_trust_doubts(trust) & doubt.flags))
		return -ENOMSG;
	return end_doubt(trust, &doubt, GPSISA_JUMP_ACCEPTED);
}

/* Whether the digits must be seen to step in second @index, or one late read will do. */
bool gpsisa_trust_wants_steps(const struct gpsisa_trust *trust, s64 index)
{
	const struct gpsisa_local *local = gpsisa_trust_on_gps(trust) ? &trust->gps : &trust->rtc;

	if (!gpsisa_trust_digits_valid(trust))
		return false;
	if (!gpsisa_pairing_steady(&trust->pairing, index) ||
	    !gpsisa_pairing_recovered(&trust->pairing))
		return true;
	return local->state == GPSISA_LOCAL_LOCKED && !local->label.leap_differs &&
	       local->label.tai + index + WATCH_BEFORE_S >= local->label.sure_until;
}
