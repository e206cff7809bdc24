// SPDX-License-Identifier: GPL-2.0
/*
 * The local clock: the card's time as it was when last locked, run on by the host's oscillator.
 *
 * It follows any steady card, even one that has jumped, and reports each step that it takes.
 * Whether its time may then be given is for pending.c to say.
 */

#include <linux/kernel.h>

#include "clock/local.h"

/* How far temperature and age may move the host's oscillator over a long outage. */
#define AGREEMENT_PPB		10000
/* How fast the pulse may drift without a fix, or until its loss is read. The maker says 50. */
#define NO_FIX_PPB		1000
/* A fit of so many seconds knows the frequency about as well as it ever will. */
#define FIT_MATURE_S		300
/* One reading may be garbled. */
#define READINGS_TO_DISAGREE	2
/* A slow card is read every other second. Readings further apart are not in a row. */
#define READING_GAP_S		3

/* All that the next state depends on. Reasons are GPSISA_REASON_*. */
struct inputs {
	const struct gpsisa_source *source;
	s64 now_ns;
	s32 second_offset;	/* the setting, which does not apply to the RTC */
	u16 reason;		/* why the card cannot steer the clock now */
	bool contradicts;	/* the card has shown another time than the clock has */
	/* The rest are left zero while the card steers a locked clock. */
	u16 unsteady;		/* @reason, or why it is not regular enough to be compared */
	u16 no_start;		/* why it may not give a first lock */
	bool comparable;	/* the card is steady, and no leap second is near */
	struct gpsisa_jump jump;	/* if so, how its time differs from the clock's */
	s64 tolerance_ns;	/* how much of that the clock's own error can explain */
	bool agrees;		/* the rest is too little for a jump */
	bool undecided;		/* it is not, but a better frequency may yet explain it */
	bool exhausted;		/* holdover is over */
};

static enum gpsisa_local_state next_state(enum gpsisa_local_state state, const struct inputs *in)
{
	switch (state) {
	case GPSISA_LOCAL_NONE:
		return in->comparable && !in->no_start ? GPSISA_LOCAL_LOCKED : state;
	case GPSISA_LOCAL_LOCKED:
	case GPSISA_LOCAL_HOLDOVER:
		if (in->contradicts)
			return GPSISA_LOCAL_CONTRADICTED;
		if (state == GPSISA_LOCAL_LOCKED && !in->reason)
			return state;
		if (!in->comparable)
			return in->exhausted ? GPSISA_LOCAL_EXPIRED : GPSISA_LOCAL_HOLDOVER;
		break;
	case GPSISA_LOCAL_CONTRADICTED:
		return in->comparable && !in->undecided ? GPSISA_LOCAL_LOCKED : state;
	case GPSISA_LOCAL_EXPIRED:
		if (!in->comparable)
			return state;
	}
	return in->agrees ? GPSISA_LOCAL_LOCKED : GPSISA_LOCAL_CONTRADICTED;
}

void gpsisa_local_clocksource(struct gpsisa_local *local, u8 clocksource)
{
	gpsisa_line_set_clocksource(&local->model.line, clocksource);
	gpsisa_line_set_clocksource(&local->lock.line, clocksource);
}

/* The line that the card is compared with: the lock's, unless freewheeling was followed since. */
static const struct gpsisa_line *baseline(const struct gpsisa_local *local)
{
	const struct gpsisa_line *line = &local->model.line;

	return line->index == local->lock.line.index ? &local->lock.line : line;
}

/* How the time that the card gives to its second @index differs from the clock's. */
static struct gpsisa_jump difference(const struct gpsisa_local *local,
				     const struct gpsisa_source *source, s64 index,
				     s32 second_offset)
{
	const struct gpsisa_pairing *pairing = &source->pairing;
	s64 card_tai = pairing->utc + index + second_offset + GPSISA_TAI_MINUS_GPS + pairing->leap;
	s64 edge_ns = gpsisa_line_edge(&source->grid.fit.line, index);
	s64 tai = local->model.label.tai + gpsisa_line_nearest(baseline(local), edge_ns);

	return (struct gpsisa_jump){
		.ns = (card_tai - tai) * NSEC_PER_SEC -
		      gpsisa_line_residual(baseline(local), edge_ns),
		.leap = pairing->leap - local->model.label.leap,
	};
}

/*
 * How far from the clock a right card can be at @raw_ns: the line's error, and the host's drift.
 * The drift stops growing at a contradiction; the error too if the card has claimed another time.
 */
static s64 tolerance(const struct gpsisa_local *local, s64 raw_ns)
{
	s64 until_ns = local->lock.contradicted_ns ?: raw_ns;
	const struct gpsisa_line *line = baseline(local);

	return gpsisa_line_error(line,
				 gpsisa_is_jump(local->lock.first_guess) ? until_ns : raw_ns) +
	       gpsisa_drift(AGREEMENT_PPB, until_ns - line->edge_ns);
}

/* The source has just taken @pulse. */
void gpsisa_local_pulse(struct gpsisa_local *local, const struct gpsisa_source *source,
			const struct gpsisa_pulse *pulse)
{
	const struct gpsisa_grid *grid = &source->grid;
	const struct gpsisa_line *fit = &grid->fit.line;
	struct gpsisa_lock *lock = &local->lock;

	if (gpsisa_local_runs(local) && grid->partner_ns &&
	    grid->recent[0].raw_ns == pulse->raw_ns)
		gpsisa_model_pulse(&local->model, pulse, grid->partner_ns);
	/*
	 * A short lock leaves the frequency so uncertain that almost any time would agree in the
	 * end. The fit knows it better, even if the card's time is wrong.
	 */
	if (local->state == GPSISA_LOCAL_CONTRADICTED && gpsisa_grid_steady(grid) &&
	    gpsisa_source_has_fix(source) && fit->clocksource == lock->clocksource &&
	    fit->rate_ppb + AGREEMENT_PPB < lock->line.rate_ppb) {
		lock->line.freq = fit->freq;
		lock->line.rate_ppb = fit->rate_ppb;
	}
}

/* Checks the labels against the source's latest read, which has given @match. */
void gpsisa_local_digits(struct gpsisa_local *local, const struct gpsisa_source *source,
			 const struct gpsisa_match *match, s32 second_offset)
{
	s64 edge_ns = gpsisa_line_edge(&source->grid.fit.line, match->index);
	struct gpsisa_lock *lock = &local->lock;
	s64 index = gpsisa_line_nearest(&local->model.line, edge_ns) -
		    lock->second_offset;
	const struct gpsisa_read *read = &source->pairing.last;
	enum gpsisa_agreement agreement;

	if (match->complete)
		agreement = gpsisa_label_check(&local->model.label, index, &read->reading);
	else
		agreement = gpsisa_label_screen(&local->model.label, index, &read->reading);

	if (agreement == GPSISA_TAI_AGREES) {
		lock->agreed_ns = read->to_ns;
		lock->disagreements = 0;
	} else if (agreement == GPSISA_DISAGREES) {
		if (abs(index - lock->disagreed_index) > READING_GAP_S)
			lock->disagreements = 0;
		if (!lock->disagreements || index != lock->disagreed_index)
			lock->disagreements++;
		lock->disagreed_index = index;
		lock->first_guess = difference(local, source, match->index, second_offset);
	}
}

/* The fix has been read. What the digits showed since the read before counts if it has held. */
void gpsisa_local_fix(struct gpsisa_local *local, enum gpsisa_fix_since fix)
{
	if (fix == GPSISA_FIX_FIRST) {
		/* The wait for a first fix record is over, and that for a steady card begins. */
		local->waited_ns = 0;
		return;
	}
	gpsisa_label_confirm(&local->model.label, fix);
	if (fix == GPSISA_FIX_LOST)
		local->lock.disagreements = 0;
	local->lock.digits_disagree = local->lock.disagreements >= READINGS_TO_DISAGREE;
}

/* For its first seconds a wait needs no explanation. After them, @cause is given. */
static u16 settling_or(const struct gpsisa_local *local, u16 cause)
{
	return local->waited_ns > GPSISA_STALE_NS ? cause : GPSISA_REASON_SETTLING;
}

static u16 why_not_steered(const struct gpsisa_local *local, const struct inputs *in, u16 reason)
{
	if (reason == GPSISA_REASON_SETTLING)
		return settling_or(local, GPSISA_REASON_UNREADABLE);
	/* The first pulse takes a moment. */
	if (reason == GPSISA_REASON_NO_PULSES && local->state == GPSISA_LOCAL_NONE &&
	    !in->source->grid.pulses && local->waited_ns < GPSISA_PULSES_GONE_NS)
		return GPSISA_REASON_SETTLING;
	if (reason || local->state != GPSISA_LOCAL_LOCKED)
		return reason;
	if (in->now_ns - local->lock.agreed_ns > GPSISA_STALE_NS)
		return GPSISA_REASON_DIGITS;
	return in->second_offset != local->lock.second_offset ? GPSISA_REASON_SETTLING : 0;
}

static bool contradicts(const struct gpsisa_local *local, const struct inputs *in)
{
	const struct gpsisa_grid *grid = &in->source->grid;
	const struct gpsisa_model *model = &local->model;

	/* Under a lock, a new grid starts only if the pulses have moved. */
	if (local->lock.digits_disagree ||
	    (local->state == GPSISA_LOCAL_LOCKED && grid->pulses &&
	     grid->epoch != local->lock.epoch))
		return true;
	/* Without a fix the card may drift, but a pause of the host must still be caught. */
	return model->phase_certain && abs(model->phase_ns) >
	       GPSISA_JUMP_MIN_NS + gpsisa_line_error(&model->line, in->now_ns);
}

/* The limit is in true seconds: a fast host must not cut a day short. */
s64 gpsisa_local_holdover_end(const struct gpsisa_local *local, const s32 *setting)
{
	const struct gpsisa_line *line = &local->lock.line;

	return local->lock.lost_ns - line->edge_ns +
	       gpsisa_line_edge(line, line->index + setting[GPSISA_HOLDOVER_LIMIT]);
}

/* Compares a steady card with the clock. */
static void compare(const struct gpsisa_local *local, struct inputs *in, bool jump_pending)
{
	s64 change_ns = (s64)(in->second_offset - local->lock.second_offset) * NSEC_PER_SEC;
	const struct gpsisa_grid *grid = &in->source->grid;

	in->jump = difference(local, in->source, in->source->pairing.paired_index,
			      in->second_offset);
	/* The operator vouches for a change of second_offset, and for no other jump. */
	if (!jump_pending && abs(in->jump.ns - change_ns) < abs(in->jump.ns))
		in->jump.ns -= change_ns;
	in->tolerance_ns = tolerance(local, in->now_ns);
	in->agrees = !gpsisa_step_is_jump(in->jump.ns, in->tolerance_ns);
	/* gpsisa_local_pulse() is still learning the frequency. */
	in->undecided = !in->agrees && abs(in->jump.ns) < in->tolerance_ns &&
			local->lock.line.rate_ppb > 2 * AGREEMENT_PPB &&
			grid->fit.line.clocksource == local->lock.clocksource &&
			grid->seen < FIT_MATURE_S;
}

/* Also notes when a lock is lost. */
static struct inputs gather(struct gpsisa_local *local, const struct gpsisa_observation *card,
			    const s32 *setting, bool jump_pending)
{
	const struct gpsisa_model *model = &local->model;
	bool locked = local->state == GPSISA_LOCAL_LOCKED;
	struct inputs in = {
		.source = card->source, .now_ns = card->now_ns, .no_start = card->no_start,
		.second_offset = card->rtc ? 0 : setting[GPSISA_SECOND_OFFSET],
	};

	in.reason = why_not_steered(local, &in, card->reason);
	in.contradicts = gpsisa_local_runs(local) && contradicts(local, &in);
	if (locked && !in.reason)
		return in;
	if (locked)
		local->lock.lost_ns = in.reason == GPSISA_REASON_NO_PULSES ? model->line.edge_ns :
									     in.now_ns;
	in.exhausted = gpsisa_is_fault(in.reason) ||
		       in.second_offset != local->lock.second_offset ||
		       in.now_ns >= gpsisa_local_holdover_end(local, setting) ||
		       gpsisa_model_error(model, in.now_ns, model->line.clocksource, locked) >
		       GPSISA_ERROR_MAX_NS;
	in.unsteady = in.reason ?: card->unsteady;
	in.comparable = !in.unsteady && !card->leap_window;
	if (in.comparable && local->state != GPSISA_LOCAL_NONE)
		compare(local, &in, jump_pending);
	return in;
}

/* What users are told of a clock that is not locked. */
static u16 why_not_locked(const struct gpsisa_local *local, const struct inputs *in)
{
	if (in->reason)
		return in->reason;
	if (!in->unsteady && !in->comparable && !in->contradicts)
		return GPSISA_REASON_LEAP_WINDOW;
	if (local->state == GPSISA_LOCAL_CONTRADICTED && gpsisa_is_jump(local->lock.first_guess))
		return GPSISA_REASON_TIME_JUMP;
	if (local->state == GPSISA_LOCAL_NONE && in->no_start)
		return in->no_start;
	return settling_or(local, in->unsteady);
}

/* Times the wait for a steady card. A gap in the pulses or the records only pauses it. */
static void time_wait(struct gpsisa_local *local, const struct inputs *in)
{
	if (in->reason == GPSISA_REASON_SETTLING || (!in->reason && in->unsteady))
		local->waited_ns += in->now_ns - (local->reviewed_ns ?: in->now_ns);
	else if (in->reason == GPSISA_REASON_DIGITS)
		local->waited_ns = GPSISA_STALE_NS + 1;
	else if (in->reason != GPSISA_REASON_NO_PULSES && in->reason != GPSISA_REASON_UNREADABLE)
		local->waited_ns = 0;
	local->reviewed_ns = in->now_ns;
}

/* The card is back with the time that it should have, so the outage's drifts can be measured. */
static struct gpsisa_outage measure_drift(const struct gpsisa_lock *lock, const struct inputs *in)
{
	struct gpsisa_outage drift = { .flags = GPSISA_OUTAGE_HOST_DRIFT };
	const struct gpsisa_fit *fit = &in->source->grid.fit;
	s64 from_ns = in->now_ns;

	drift.host_drift_ns = gpsisa_line_residual(&lock->line, fit->line.edge_ns);
	if (lock->freewheel_ns && in->now_ns - lock->freewheel_ns < GPSISA_STALE_NS) {
		from_ns = lock->freewheel_ns;
		drift.flags |= GPSISA_OUTAGE_CARD_DRIFT;
		drift.card_drift_ns = -gpsisa_line_residual(&fit->line, from_ns);
		drift.card_span_ns = from_ns - lock->fix_ns;
	}
	drift.drift_error_ns = lock->line.error_ns + gpsisa_fit_window(fit, from_ns);
	return drift;
}

/*
 * Takes the card's TAI. The labels keep what they know of a leap second if the card agrees, and
 * their leap count in any case: only the first lock takes that from the card unchecked.
 */
static void begin_lock(struct gpsisa_local *local, const struct inputs *in, bool jump_pending)
{
	const struct gpsisa_pairing *pairing = &in->source->pairing;
	const struct gpsisa_grid *grid = &in->source->grid;
	struct gpsisa_model *model = &local->model;
	struct gpsisa_reading reading = {
		.utc = pairing->utc + pairing->paired_index, .leap = pairing->leap,
	};
	s32 leap = local->state == GPSISA_LOCAL_NONE ? reading.leap : model->label.leap;
	s64 index = pairing->paired_index - in->second_offset;
	struct gpsisa_label label;

	local->lock = (struct gpsisa_lock){
		.epoch = grid->epoch, .second_offset = in->second_offset,
		.stepped_ns = grid->fit.stepped_ns, .agreed_ns = in->now_ns,
		.drift = in->agrees && !jump_pending ? measure_drift(&local->lock, in) :
						       (struct gpsisa_outage){},
	};
	/* After holdover, the latest pulse may show a stall that the fit has not seen. */
	if (!gpsisa_local_runs(local))
		model->pulse = (struct gpsisa_last_pulse){};
	model->phase_certain = false;
	gpsisa_label_init(&label, index, reading.utc + reading.leap - leap, leap);
	gpsisa_model_move(model, &grid->fit.line, label.tai, gpsisa_local_runs(local),
			  in->now_ns);
	if (!in->agrees)
		model->label = label;
	gpsisa_label_check_steady(&model->label, index, &reading);
}

/* Notes the size of the contradiction. Returns whether the pulses have moved, not the digits. */
static bool note_contradiction(struct gpsisa_local *local, const struct inputs *in, bool rtc)
{
	s64 late_ns = gpsisa_line_residual(&local->model.line, in->source->grid.recent[0].raw_ns);

	local->lock.contradicted_ns = in->now_ns;
	if (!in->contradicts)
		local->lock.first_guess = in->jump;
	if (!in->contradicts || local->lock.digits_disagree)
		return false;
	/* Without a fix, that is no claim of another time. */
	local->lock.first_guess = (struct gpsisa_jump){
		.ns = rtc || gpsisa_source_has_fix(in->source) ? -late_ns : 0,
	};
	return true;
}

/* The card's line, which may have drifted by @ppb since the fix was last read under the lock. */
static struct gpsisa_line card_line(const struct gpsisa_lock *lock, const struct inputs *in,
				    s32 ppb)
{
	struct gpsisa_line line = gpsisa_fit_line(&in->source->grid.fit);

	if (line.edge_ns > lock->fix_ns)
		line.error_ns += gpsisa_drift(ppb, line.edge_ns - lock->fix_ns);
	return line;
}

static void steer(struct gpsisa_local *local, const struct gpsisa_line *line, s64 now_ns)
{
	gpsisa_model_move(&local->model, line, local->model.label.tai,
			  gpsisa_local_runs(local), now_ns);
}

static void follow_lock(struct gpsisa_local *local, const struct inputs *in,
			struct gpsisa_step *step)
{
	const struct gpsisa_source *source = in->source;
	const struct gpsisa_fit *fit = &source->grid.fit;
	struct gpsisa_lock *lock = &local->lock;

	if (fit->stepped_ns != lock->stepped_ns) {
		step->stepped = true;
		step->by_ns = -gpsisa_line_residual(&lock->line, fit->line.edge_ns);
		step->tolerance_ns = tolerance(local, in->now_ns);
	}
	lock->stepped_ns = fit->stepped_ns;
	lock->fix_ns = gpsisa_source_on_gps(source) ? source->health.fix_ns : in->now_ns;
	lock->line = card_line(lock, in, local->model.card_ppb);
	lock->clocksource = lock->line.clocksource;
	steer(local, &lock->line, in->now_ns);
	/* Outliers widen the estimate, but must not widen what passes for agreement. */
	lock->line.error_ns -= fit->outlier_error_ns;
	lock->line.rate_ppb -= fit->outlier_ppb;
}

/* A card without a fix is followed if the operator vouches for its @ppb, and the host agrees. */
static void follow_freewheel(struct gpsisa_local *local, const struct inputs *in, s32 ppb)
{
	const struct gpsisa_grid *grid = &in->source->grid;
	struct gpsisa_lock *lock = &local->lock;
	struct gpsisa_line line = card_line(lock, in, ppb);
	/* Until the fix is read again, the latest pulse may be the first with one. */
	bool freewheels = in->reason == GPSISA_REASON_NO_FIX && gpsisa_grid_steady(grid) &&
			  line.edge_ns <= in->source->health.fix_ns;

	if (freewheels) {
		lock->freewheel_ns = line.edge_ns;
		lock->card_drifted |= abs(gpsisa_line_residual(&lock->line, line.edge_ns)) >
				      grid->fit.line.error_ns +
				      gpsisa_line_error(&lock->line, line.edge_ns) +
				      gpsisa_drift(GPSISA_WARMING_PPB - GPSISA_WANDER_PPB,
						   line.edge_ns - lock->line.edge_ns);
	}
	if (!ppb || lock->card_drifted) {
		if (local->model.line.index != lock->line.index)
			steer(local, &lock->line, in->now_ns);
	} else if (freewheels && local->state == GPSISA_LOCAL_HOLDOVER &&
		   grid->epoch == lock->epoch) {
		/* The operator has vouched for a rate, and for no step. */
		line.error_ns += grid->fit.stepped_ns - lock->stepped_ns;
		line.rate_ppb += ppb;
		steer(local, &line, in->now_ns);
	}
}

/* Takes the clock to its next state. */
struct gpsisa_step gpsisa_local_review(struct gpsisa_local *local,
				       const struct gpsisa_observation *card, const s32 *setting,
				       bool jump_pending)
{
	struct inputs in = gather(local, card, setting, jump_pending);
	enum gpsisa_local_state state = next_state(local->state, &in);
	struct gpsisa_step step = { .by_ns = in.jump.ns, .tolerance_ns = in.tolerance_ns };

	time_wait(local, &in);
	if (state != local->state && state == GPSISA_LOCAL_LOCKED) {
		step.stepped = local->state != GPSISA_LOCAL_NONE;
		begin_lock(local, &in, jump_pending);
	} else if (state != local->state && state == GPSISA_LOCAL_CONTRADICTED) {
		step.pulses_moved = note_contradiction(local, &in, card->rtc);
	}
	local->state = state;
	if (!card->rtc && local->model.label.leap == in.source->table_leap)
		gpsisa_label_no_leap_before(&local->model.label, in.source->table_midnight);
	local->model.card_ppb = max(setting[GPSISA_FREEWHEEL_PPB], NO_FIX_PPB);

	if (state == GPSISA_LOCAL_LOCKED) {
		follow_lock(local, &in, &step);
		return step;
	}
	if (state != GPSISA_LOCAL_NONE)
		follow_freewheel(local, &in, setting[GPSISA_FREEWHEEL_PPB]);
	step.reason = why_not_locked(local, &in);
	return step;
}
