// SPDX-License-Identifier: GPL-2.0
/*
 * The clock's model. All instants are CLOCK_MONOTONIC_RAW, and only gpsisa_trust_input() changes
 * anything. It passes each input down this chain, and back up only what each part returns:
 *
 * source   What the card says. grid.c picks its pulses out of the notices and numbers them,
 *          fit.c lays a line through them, and pairing.c finds what the digits call each one.
 * local    The driver's own clock, whose model is a line and a label for its seconds. A steady
 *          card steers it. Otherwise it runs on alone, with a growing error, until holdover ends.
 *          If the card shows another time, it stops; once the card is steady, it steps to that.
 * pending  The sum of such steps, and the doubts that the witness in user space has raised.
 *
 * readout.c gives the local clock's time, as trusted if nothing is pending. A pending jump ends
 * when the card steps back, or when the witness, the operator or their jump_wait accepts it.
 *
 * The card's RTC has a local clock of its own, so that the GPS one can judge the card's return.
 */

#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/string.h>

#include "clock/trust.h"

/* Trust lapses by itself if the threads that bring the inputs do not get to run. */
#define UNREVIEWED_NS	(5LL * NSEC_PER_SEC)
/* A receiver that restarts is without a fix for longer than this. */
#define RESTART_NS	(5LL * NSEC_PER_SEC)
/* The digits are watched from so many seconds before a possible leap second. */
#define WATCH_BEFORE_S	2

void gpsisa_trust_init(struct gpsisa_trust *trust, u32 min_leap, const s32 *setting, u32 doubts)
{
	memset(trust, 0, sizeof(*trust));
	memcpy(trust->setting, setting, sizeof(trust->setting));
	trust->source.min_leap = min_leap;
	trust->source.health.reference = GPSISA_REFERENCE_GPS;
	trust->pending.doubts = doubts;
	trust->reason = GPSISA_REASON_SETTLING;
}

/* Whether the digits mean anything. The RTC's turn comes when holdover has ended. */
bool gpsisa_trust_digits_valid(const struct gpsisa_trust *trust)
{
	if (trust->source.health.reference == GPSISA_REFERENCE_RTC)
		return !gpsisa_local_runs(&trust->gps);
	return gpsisa_source_has_fix(&trust->source);
}

/* Whether the digits must be seen to step in second @index, or one late read will do. */
bool gpsisa_trust_wants_steps(const struct gpsisa_trust *trust, s64 index)
{
	const struct gpsisa_source *source = &trust->source;
	const struct gpsisa_local *local = gpsisa_source_on_gps(source) ? &trust->gps : &trust->rtc;
	const struct gpsisa_label *label = &local->model.label;

	if (!gpsisa_trust_digits_valid(trust))
		return false;
	if (!gpsisa_pairing_steady(&source->pairing, index) ||
	    !gpsisa_pairing_recovered(&source->pairing))
		return true;
	return local->state == GPSISA_LOCAL_LOCKED && !label->leap_diff &&
	       label->tai + index + WATCH_BEFORE_S >= label->sure_until;
}

/* How far the card is from its old time, or zero. Until it is steady, this is a first guess. */
struct gpsisa_jump gpsisa_trust_open_jump(const struct gpsisa_trust *trust)
{
	const struct gpsisa_local *gps = &trust->gps;
	struct gpsisa_jump jump = trust->pending.jump;

	if (gps->state == GPSISA_LOCAL_CONTRADICTED && !gpsisa_is_jump(jump) &&
	    gpsisa_is_jump(gps->lock.first_guess))
		return gps->lock.first_guess;
	jump.leap += gps->model.label.leap_diff;
	return jump;
}

/* GPSISA_DOUBT_* */
u32 gpsisa_trust_doubts(const struct gpsisa_trust *trust)
{
	const struct gpsisa_pending *pending = &trust->pending;
	/* The leap counts of the pending jump and of the labels may cancel in the open one. */
	bool jumped = gpsisa_is_jump(gpsisa_trust_open_jump(trust)) ||
		      gpsisa_is_jump(pending->jump) || pending->doubts & GPSISA_DOUBT_OLD_TIME_LOST;

	return pending->doubts | (jumped ? GPSISA_DOUBT_JUMP : 0);
}

static bool leap_is_stale(const struct gpsisa_source *source)
{
	return source->pairing.leap < source->min_leap;
}

/* How much longer the pending jump must last, or -1 if waiting will not make it good. */
s64 gpsisa_trust_wait_left(const struct gpsisa_trust *trust, s64 now_ns)
{
	if (trust->pending.held_from_ns && leap_is_stale(&trust->source))
		return -1;
	return gpsisa_pending_wait_left(&trust->pending, trust->setting[GPSISA_JUMP_WAIT], now_ns);
}

/* Digits that have slipped may be swinging. A card whose pulse is missing may just have left. */
static bool may_accept(const struct gpsisa_trust *trust)
{
	const struct gpsisa_source *source = &trust->source;

	return trust->steady && gpsisa_source_on_gps(source) &&
	       gpsisa_pairing_recovered(&source->pairing) &&
	       source->grid.seen >= source->pairing.paired_index;
}

/* The time of a steady card becomes the good one. */
static void accept_jump(struct gpsisa_trust *trust, u32 outcome)
{
	gpsisa_label_accept_leap(&trust->gps.model.label);
	gpsisa_pending_end(&trust->pending, GPSISA_DOUBT_JUMP);
	trust->jump_outcome = outcome;
}

static void raise_doubt(struct gpsisa_trust *trust, const struct gpsisa_doubt *doubt)
{
	struct gpsisa_jump jump = { .ns = doubt->jump_ns, .leap = doubt->jump_leap };

	jump.leap -= trust->gps.model.label.leap_diff;
	gpsisa_pending_raise(&trust->pending, doubt->flags, jump);
}

static int end_doubt(struct gpsisa_trust *trust, const struct gpsisa_doubt *doubt, u32 outcome)
{
	struct gpsisa_jump jump = gpsisa_trust_open_jump(trust);

	if (doubt->flags & GPSISA_DOUBT_JUMP) {
		if (!may_accept(trust) || jump.ns != doubt->jump_ns ||
		    jump.leap != doubt->jump_leap)
			return -EAGAIN;
		if (leap_is_stale(&trust->source))
			return -ERANGE;
		if (gpsisa_trust_doubts(trust) & GPSISA_DOUBT_JUMP)
			accept_jump(trust, outcome);
	}
	gpsisa_pending_end(&trust->pending, doubt->flags);
	return 0;
}

/* The operator says that the time which the card shows now is right. */
static int accept_time(struct gpsisa_trust *trust)
{
	struct gpsisa_jump jump = gpsisa_trust_open_jump(trust);
	struct gpsisa_doubt doubt = {
		.flags = GPSISA_DOUBT_JUMP | GPSISA_DOUBT_SOURCES,
		.jump_leap = jump.leap, .jump_ns = jump.ns,
	};

	if (!(gpsisa_trust_doubts(trust) & doubt.flags))
		return -ENOMSG;
	return end_doubt(trust, &doubt, GPSISA_JUMP_ACCEPTED);
}

/* The local clock for the card's present reference. */
static struct gpsisa_local *steered_clock(struct gpsisa_trust *trust)
{
	return gpsisa_source_on_gps(&trust->source) ? &trust->gps : &trust->rtc;
}

static void drop_stale_grid(struct gpsisa_trust *trust, s64 now_ns)
{
	bool in_use = gpsisa_local_runs(&trust->gps) || gpsisa_local_runs(&trust->rtc);

	gpsisa_source_drop_stale(&trust->source, in_use, now_ns);
}

static void forget_card(struct gpsisa_trust *trust)
{
	gpsisa_source_forget(&trust->source);
	trust->rtc = (struct gpsisa_local){};
}

/* No local clock survives a stop of the raw clock. A doubt does. */
static void forget_time(struct gpsisa_trust *trust)
{
	if (gpsisa_is_jump(gpsisa_trust_open_jump(trust)))
		gpsisa_pending_raise(&trust->pending,
				     GPSISA_DOUBT_JUMP | GPSISA_DOUBT_OLD_TIME_LOST,
				     (struct gpsisa_jump){});
	forget_card(trust);
	trust->gps = (struct gpsisa_local){};
	trust->jump_outcome = GPSISA_JUMP_FORGOTTEN;
}

static struct gpsisa_match take_read(struct gpsisa_trust *trust, const struct gpsisa_read *read)
{
	struct gpsisa_local *local = steered_clock(trust);
	bool valid = gpsisa_trust_digits_valid(trust);
	struct gpsisa_match match = gpsisa_source_read(&trust->source, *read, valid);

	if (valid && trust->source.grid.pulses && gpsisa_local_runs(local) &&
	    (match.complete || read->download)) {
		gpsisa_local_digits(local, &trust->source, &match,
				    gpsisa_trust_second_offset(trust));
		/* The RTC needs no fix. */
		if (local == &trust->rtc)
			gpsisa_local_fix(local, GPSISA_FIX_HELD);
	}
	return match;
}

static void take_health(struct gpsisa_trust *trust, const struct gpsisa_health *health)
{
	struct gpsisa_source *source = &trust->source;
	s64 unread_ns = health->fix_ns - source->health.fix_ns;
	bool had_fix = gpsisa_source_has_fix(source);

	if (health->silent || health->reference != source->health.reference)
		forget_card(trust);
	if (unread_ns && !source->health.fix_ns)
		gpsisa_local_fix(&trust->gps, GPSISA_FIX_FIRST);
	if (gpsisa_source_health(source, health))
		gpsisa_local_fix(&trust->gps, GPSISA_FIX_LOST);
	else if (had_fix && unread_ns)
		gpsisa_local_fix(&trust->gps,
				 unread_ns > RESTART_NS ? GPSISA_FIX_UNWATCHED : GPSISA_FIX_HELD);
}

/* Trusted time must not step, so a new offset_ns is slewed to. */
static void set(struct gpsisa_trust *trust, enum gpsisa_setting which, s32 value, s64 now_ns)
{
	s32 change = value - trust->setting[which];

	trust->setting[which] = value;
	if (which == GPSISA_OFFSET_NS) {
		gpsisa_model_slew(&trust->gps.model, -change, now_ns);
		gpsisa_model_slew(&trust->rtc.model, -change, now_ns);
	} else if (which == GPSISA_SECOND_OFFSET && change) {
		gpsisa_pairing_restart(&trust->source.pairing);
	}
}

/* Returns why @local is not locked. */
static u16 review_clock(struct gpsisa_trust *trust, struct gpsisa_local *local, s64 now_ns)
{
	struct gpsisa_source *source = &trust->source;
	struct gpsisa_observation card = gpsisa_source_observe(source, local == &trust->rtc,
							       now_ns);
	struct gpsisa_step step = gpsisa_local_review(local, &card, trust->setting,
						    trust->pending.jump.ns);

	if (step.stepped && !card.rtc)
		gpsisa_pending_step(&trust->pending, step.by_ns, step.tolerance_ns, now_ns);
	if (step.pulses_moved)
		gpsisa_pairing_restart(&source->pairing);
	if (local->state == GPSISA_LOCAL_LOCKED && !trust->pending.jump.ns)
		gpsisa_pairing_confirm(&source->pairing);
	return step.reason;
}

static void review_doubts(struct gpsisa_trust *trust, s64 now_ns)
{
	const struct gpsisa_label *label = &trust->gps.model.label;
	struct gpsisa_jump jump = gpsisa_trust_open_jump(trust);
	/* The card keeps to the local clock's time, with the leap count that it last showed. */
	bool held = gpsisa_trust_doubts(trust) && trust->gps.state == GPSISA_LOCAL_LOCKED &&
		    !trust->gps.lock.disagreements &&
		    trust->source.pairing.leap == label->leap + label->leap_diff &&
		    gpsisa_source_digits_steady(&trust->source, now_ns);

	gpsisa_pending_hold(&trust->pending, jump, held, now_ns);
	trust->steady = held && !gpsisa_source_in_leap_window(&trust->source);
	/* This stands unless something else ends the jump. */
	if (gpsisa_is_jump(jump))
		trust->jump_outcome = GPSISA_JUMP_RETURNED;
	if (may_accept(trust) && !gpsisa_trust_wait_left(trust, now_ns))
		accept_jump(trust, GPSISA_JUMP_WAITED);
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
	if (gpsisa_is_fault(reason))
		return GPSISA_STATE_FAULT;
	if (reason == GPSISA_REASON_NO_REFERENCE)
		return GPSISA_STATE_NO_REFERENCE;
	return reason == GPSISA_REASON_RTC ? GPSISA_STATE_RTC : GPSISA_STATE_ACQUIRING;
}

/* Follows every input. */
static void review(struct gpsisa_trust *trust, s64 now_ns)
{
	struct gpsisa_local *local = &trust->gps;
	bool withheld;

	trust->reason = review_clock(trust, local, now_ns);
	review_doubts(trust, now_ns);
	withheld = gpsisa_pending_withholds(&trust->pending);
	if (withheld && (!trust->reason || trust->reason == GPSISA_REASON_SETTLING) &&
	    local->state != GPSISA_LOCAL_NONE)
		trust->reason = reason_for_doubt(gpsisa_trust_doubts(trust));
	if (withheld || !gpsisa_local_runs(local))
		trust->state = state_without_time(trust->reason);
	else
		trust->state = trust->reason ? GPSISA_STATE_HOLDOVER : GPSISA_STATE_LOCKED;

	if (trust->state == GPSISA_STATE_RTC && !gpsisa_local_runs(local)) {
		local = &trust->rtc;
		review_clock(trust, local, now_ns);
		/* The operator may set the RTC, so a new time on it is no jump. */
		if (!gpsisa_local_runs(local))
			*local = (struct gpsisa_local){};
		trust->steady = local->state == GPSISA_LOCAL_LOCKED &&
				trust->setting[GPSISA_TRUST_RTC] && gpsisa_trust_doubts(trust);
	}

	trust->expires_ns = now_ns + UNREVIEWED_NS;
	if (local->state == GPSISA_LOCAL_HOLDOVER)
		trust->expires_ns = min(trust->expires_ns,
					gpsisa_local_holdover_end(local, trust->setting));
	drop_stale_grid(trust, now_ns);
}

struct gpsisa_result gpsisa_trust_input(struct gpsisa_trust *trust,
					const struct gpsisa_input *input)
{
	struct gpsisa_model *model = &trust->gps.model;
	struct gpsisa_result result = {};
	s64 now_ns = input->now_ns;

	switch (input->type) {
	case GPSISA_INPUT_TICK:
		break;
	case GPSISA_INPUT_PULSE:
		drop_stale_grid(trust, now_ns);
		result.verdict = gpsisa_source_pulse(&trust->source, &input->pulse);
		gpsisa_local_pulse(steered_clock(trust), &trust->source, &input->pulse);
		break;
	case GPSISA_INPUT_READ:
		result.match = take_read(trust, &input->read);
		break;
	case GPSISA_INPUT_HEALTH:
		take_health(trust, &input->health);
		break;
	case GPSISA_INPUT_RTC_SET:
		forget_card(trust);
		break;
	case GPSISA_INPUT_SUSPEND:
		forget_time(trust);
		break;
	case GPSISA_INPUT_SETTING:
		set(trust, input->setting.which, input->setting.value, now_ns);
		break;
	case GPSISA_INPUT_NEXT_LEAP:
		gpsisa_source_next_leap(&trust->source, &input->next_leap);
		if (trust->gps.state != GPSISA_LOCAL_NONE)
			gpsisa_label_expect_leap(&model->label,
						 gpsisa_line_index(&model->line, now_ns));
		break;
	case GPSISA_INPUT_RAISE_DOUBT:
		raise_doubt(trust, &input->doubt);
		break;
	case GPSISA_INPUT_END_DOUBT:
		result.error = end_doubt(trust, &input->doubt, GPSISA_JUMP_CONFIRMED);
		break;
	case GPSISA_INPUT_ACCEPT:
		result.error = accept_time(trust);
	}
	gpsisa_fit_set_clocksource(&trust->source.grid.fit, input->clocksource);
	gpsisa_local_clocksource(&trust->gps, input->clocksource);
	gpsisa_local_clocksource(&trust->rtc, input->clocksource);
	review(trust, now_ns);
	return result;
}
