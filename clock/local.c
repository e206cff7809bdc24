// SPDX-License-Identifier: GPL-2.0
/* The driver's own clock, and how the card compares with it. Pure functions. */

#include <linux/kernel.h>
#include <linux/math64.h>

#include "clock/local.h"

/* When the line has moved, the time runs an eighth fast or slow until it is back on it. */
#define SLEW_RATE_SHIFT		3

/* How far temperature and age may move the host's oscillator over a long outage. */
#define AGREEMENT_PPB		10000

/* One reading may be garbled. */
#define READINGS_TO_DISAGREE	2
/* A slow card is read every other second. Readings further apart are not in a row. */
#define SIGHTING_GAP_NS		(3LL * NSEC_PER_SEC)

static s64 slew_left(const struct gpsisa_local *local, s64 raw_ns)
{
	s64 done_ns = max_t(s64, raw_ns - local->slew_from_ns, 0) >> SLEW_RATE_SHIFT;

	return local->slew_ns - clamp(local->slew_ns, -done_ns, done_ns);
}

/* Nanoseconds from the start of second 0 to @raw_ns. */
s64 gpsisa_local_time(const struct gpsisa_local *local, s64 raw_ns)
{
	return gpsisa_line_time(&local->line, raw_ns) + slew_left(local, raw_ns);
}

/* How far that can be from the true time. Pulses that keep off the line may be right. */
s64 gpsisa_local_error(const struct gpsisa_local *local, s64 raw_ns, u8 clocksource)
{
	s64 unwatched_ns = raw_ns - max(local->line.edge_ns, local->pulse.raw_ns);
	s64 error_ns = local->excess_ns + abs(slew_left(local, raw_ns));
	struct gpsisa_line line = local->line;

	gpsisa_line_set_clocksource(&line, clocksource);
	if (local->state != GPSISA_LOCAL_LOCKED)
		error_ns += gpsisa_drift(GPSISA_WARMING_PPB - GPSISA_WANDER_PPB, unwatched_ns);
	return error_ns + gpsisa_line_error(&line, raw_ns);
}

/*
 * A line's bound covers the pulses that have steered it, unless their interrupts were very late.
 * It covers a later one only as far as it has grown faster than a card without a fix can drift.
 */
static void set_phase(struct gpsisa_local *local)
{
	const struct gpsisa_last_pulse *pulse = &local->pulse;
	const struct gpsisa_line *line = &local->line;
	s64 covered_ns = gpsisa_drift(max_t(s64, line->rate_ppb - local->card_ppb, 0),
				      pulse->raw_ns - line->edge_ns);
	s64 residual_ns;

	local->phase_ns = 0;
	local->excess_ns = pulse->hidden_ns;
	if (gpsisa_line_nearest(line, pulse->raw_ns, &residual_ns) <= line->index)
		return;
	local->phase_ns = residual_ns - pulse->delay_ns;
	local->excess_ns = max_t(s64, abs(local->phase_ns) + pulse->before_ns - covered_ns, 0);
}

/* Adds @by_ns to the time at @now_ns, and takes it off again gradually. */
void gpsisa_local_slew(struct gpsisa_local *local, s64 by_ns, s64 now_ns)
{
	local->slew_ns = slew_left(local, now_ns) + by_ns;
	local->slew_from_ns = now_ns;
}

/* Moves the count onto @line, whose second 0 is @tai. Time that is being given does not step. */
void gpsisa_local_move(struct gpsisa_local *local, const struct gpsisa_line *line, s64 tai,
		       s64 now_ns)
{
	if (!gpsisa_local_gives_time(local))
		local->slew_ns = 0;
	else if (line->edge_ns != local->line.edge_ns || line->freq != local->line.freq ||
		 tai != local->label.tai)
		gpsisa_local_slew(local, (local->label.tai - tai) * NSEC_PER_SEC +
				  gpsisa_line_time(&local->line, now_ns) -
				  gpsisa_line_time(line, now_ns), now_ns);
	local->line = *line;
	local->label.tai = tai;
	set_phase(local);
}

/* Takes a pulse that agrees with the one at @partner_ns. A stamp is late rather than early. */
void gpsisa_local_pulse(struct gpsisa_local *local, const struct gpsisa_pulse *pulse,
			s64 partner_ns)
{
	s64 error_ns = gpsisa_line_error(&local->line, pulse->raw_ns);
	s64 before_ns = min(pulse->before_ns, pulse->uncertainty_ns);
	s64 residual_ns, other_ns;

	gpsisa_line_nearest(&local->line, pulse->raw_ns, &residual_ns);
	gpsisa_line_nearest(&local->line, partner_ns, &other_ns);
	local->pulse.raw_ns = pulse->raw_ns;
	local->pulse.delay_ns = max_t(s64, residual_ns - other_ns, 0);
	local->pulse.hidden_ns = min(local->pulse.delay_ns, pulse->before_ns - before_ns);
	local->pulse.before_ns = residual_ns < -error_ns ? before_ns : 0;
	local->phase_certain = residual_ns < 0 || residual_ns - pulse->before_ns > error_ns;
	set_phase(local);
}

/* Takes what the labels made of the digits in second @index. */
void gpsisa_local_digits(struct gpsisa_local *local, enum gpsisa_agreement agreement, s64 index,
			 s64 now_ns)
{
	if (agreement == GPSISA_AGREES || agreement == GPSISA_OTHER_LEAP_COUNT) {
		local->agreed_ns = now_ns;
		local->disagreements = 0;
	} else if (agreement == GPSISA_DISAGREES) {
		if (abs(index - local->disagreed_index) * NSEC_PER_SEC > SIGHTING_GAP_NS)
			local->disagreements = 0;
		local->disagreements += !local->disagreements || index != local->disagreed_index;
		local->disagreed_index = index;
	}
}

/* The fix has been read again. What the digits showed since the last time counts if it held. */
void gpsisa_local_confirm(struct gpsisa_local *local, enum gpsisa_fix_since fix)
{
	gpsisa_label_confirm(&local->label, fix);
	if (fix == GPSISA_FIX_LOST)
		local->disagreements = 0;
	local->digits_disagree = local->disagreements >= READINGS_TO_DISAGREE;
}

/* The line that the card is held against: the latest lock's, unless freewheeling was followed. */
static const struct gpsisa_line *reference(const struct gpsisa_local *local)
{
	return local->line.index == local->locked.index ? &local->locked : &local->line;
}

/* The card says that the second which began at @edge_ns is @utc, with the leap count @leap. */
struct gpsisa_jump gpsisa_local_compare(const struct gpsisa_local *local, s64 edge_ns,
					time64_t utc, s32 leap)
{
	s64 residual_ns;
	s64 tai = local->label.tai + gpsisa_line_nearest(reference(local), edge_ns, &residual_ns);

	return (struct gpsisa_jump){
		.ns = (utc + GPSISA_TAI_MINUS_GPS + leap - tai) * NSEC_PER_SEC - residual_ns,
		.leap = leap - local->label.leap,
	};
}

/*
 * How far from the count a right card can be at @raw_ns. Once the pulses have moved, only the
 * count's own error grows; and once the card has claimed another time, nothing does.
 */
s64 gpsisa_local_tolerance(const struct gpsisa_local *local, s64 raw_ns)
{
	s64 until_ns = local->state == GPSISA_LOCAL_CONTRADICTED ? local->contradicted_ns : raw_ns;
	const struct gpsisa_line *line = reference(local);

	return gpsisa_line_error(line, gpsisa_is_jump(local->jump) ? until_ns : raw_ns) +
	       gpsisa_drift(AGREEMENT_PPB, until_ns - line->edge_ns);
}

/* Whether the count knows its frequency so badly that @fit may come to know it better. */
bool gpsisa_local_is_young(const struct gpsisa_local *local, const struct gpsisa_line *fit)
{
	return local->locked.rate_ppb > 2 * AGREEMENT_PPB && fit->clocksource == local->clocksource;
}

/*
 * A short lock leaves the frequency so uncertain that almost any time would agree in the end.
 * @fit knows it better, even if the card's time is wrong. Another clocksource had another.
 */
void gpsisa_local_refine(struct gpsisa_local *local, const struct gpsisa_line *fit)
{
	struct gpsisa_line *line = &local->locked;

	if (fit->rate_ppb + AGREEMENT_PPB < line->rate_ppb &&
	    fit->clocksource == local->clocksource) {
		line->freq = fit->freq;
		line->rate_ppb = fit->rate_ppb;
	}
}
