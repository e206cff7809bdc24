// SPDX-License-Identifier: GPL-2.0
/* The driver's own clock, and how the card compares with it. Pure functions. */

#include <linux/kernel.h>
#include <linux/math64.h>

#include "clock/count.h"

/* When the line has moved, the time runs an eighth fast or slow until it is back on it. */
#define SLEW_RATE_SHIFT		3

/* How far temperature and age may move the host's oscillator over a long outage. */
#define AGREEMENT_PPB		10000

/* One reading may be garbled. */
#define READINGS_TO_DISAGREE	2
/* A slow card is read every other second. Readings further apart are not in a row. */
#define SIGHTING_GAP_NS		(3LL * NSEC_PER_SEC)

static s64 slew_left(const struct gpsisa_count *count, s64 raw_ns)
{
	s64 done_ns = max_t(s64, raw_ns - count->slew_from_ns, 0) >> SLEW_RATE_SHIFT;

	return count->slew_ns - clamp(count->slew_ns, -done_ns, done_ns);
}

/* Nanoseconds from the start of second 0 to @raw_ns. */
s64 gpsisa_count_time(const struct gpsisa_count *count, s64 raw_ns)
{
	return gpsisa_line_time(&count->line, raw_ns) + slew_left(count, raw_ns);
}

/* How far that can be from the true time. Pulses that keep off the line may be right. */
s64 gpsisa_count_error(const struct gpsisa_count *count, s64 raw_ns, u8 clocksource)
{
	s64 unwatched_ns = raw_ns - max(count->line.edge_ns, count->pulse.raw_ns);
	s64 error_ns = count->excess_ns + abs(slew_left(count, raw_ns));
	struct gpsisa_line line = count->line;

	gpsisa_line_set_clocksource(&line, clocksource);
	if (count->state != GPSISA_COUNT_LOCKED)
		error_ns += gpsisa_drift(GPSISA_WARMING_PPB - GPSISA_WANDER_PPB, unwatched_ns);
	return error_ns + gpsisa_line_error(&line, raw_ns);
}

/*
 * A line's bound covers the pulses that have steered it, unless their interrupts were very late.
 * It covers a later one only as far as it has grown faster than a card without a fix can drift.
 */
static void set_phase(struct gpsisa_count *count)
{
	const struct gpsisa_last_pulse *pulse = &count->pulse;
	const struct gpsisa_line *line = &count->line;
	s64 covered_ns = gpsisa_drift(max_t(s64, line->rate_ppb - count->card_ppb, 0),
				      pulse->raw_ns - line->edge_ns);
	s64 residual_ns;

	count->phase_ns = 0;
	count->excess_ns = pulse->hidden_ns;
	if (gpsisa_line_nearest(line, pulse->raw_ns, &residual_ns) <= line->index)
		return;
	count->phase_ns = residual_ns - pulse->delay_ns;
	count->excess_ns = max_t(s64, abs(count->phase_ns) + pulse->before_ns - covered_ns, 0);
}

/* Adds @by_ns to the time at @now_ns, and takes it off again gradually. */
void gpsisa_count_slew(struct gpsisa_count *count, s64 by_ns, s64 now_ns)
{
	count->slew_ns = slew_left(count, now_ns) + by_ns;
	count->slew_from_ns = now_ns;
}

/* Moves the count onto @line, whose second 0 is @tai. Time that is being given does not step. */
void gpsisa_count_move(struct gpsisa_count *count, const struct gpsisa_line *line, s64 tai,
		       s64 now_ns)
{
	if (!gpsisa_count_gives_time(count))
		count->slew_ns = 0;
	else if (line->edge_ns != count->line.edge_ns || line->freq != count->line.freq ||
		 tai != count->label.tai)
		gpsisa_count_slew(count, (count->label.tai - tai) * NSEC_PER_SEC +
				  gpsisa_line_time(&count->line, now_ns) -
				  gpsisa_line_time(line, now_ns), now_ns);
	count->line = *line;
	count->label.tai = tai;
	set_phase(count);
}

/* Takes a pulse that agrees with the one at @partner_ns. A stamp is late rather than early. */
void gpsisa_count_pulse(struct gpsisa_count *count, const struct gpsisa_pulse *pulse,
			s64 partner_ns)
{
	s64 error_ns = gpsisa_line_error(&count->line, pulse->raw_ns);
	s64 before_ns = min(pulse->before_ns, pulse->uncertainty_ns);
	s64 residual_ns, other_ns;

	gpsisa_line_nearest(&count->line, pulse->raw_ns, &residual_ns);
	gpsisa_line_nearest(&count->line, partner_ns, &other_ns);
	count->pulse.raw_ns = pulse->raw_ns;
	count->pulse.delay_ns = max_t(s64, residual_ns - other_ns, 0);
	count->pulse.hidden_ns = min(count->pulse.delay_ns, pulse->before_ns - before_ns);
	count->pulse.before_ns = residual_ns < -error_ns ? before_ns : 0;
	count->phase_proven = residual_ns < 0 || residual_ns - pulse->before_ns > error_ns;
	set_phase(count);
}

/* Takes what the labels made of the digits in second @index. */
void gpsisa_count_digits(struct gpsisa_count *count, enum gpsisa_agreement agreement, s64 index,
			 s64 now_ns)
{
	if (agreement == GPSISA_AGREES || agreement == GPSISA_OTHER_LEAP_COUNT) {
		count->agreed_ns = now_ns;
		count->disagreements = 0;
	} else if (agreement == GPSISA_DISAGREES) {
		if (abs(index - count->disagreed_index) * NSEC_PER_SEC > SIGHTING_GAP_NS)
			count->disagreements = 0;
		count->disagreements += !count->disagreements || index != count->disagreed_index;
		count->disagreed_index = index;
	}
}

/* The fix has been read again. What the digits showed since the last time counts if it held. */
void gpsisa_count_confirm(struct gpsisa_count *count, enum gpsisa_fix_since fix)
{
	gpsisa_label_confirm(&count->label, fix);
	if (fix == GPSISA_FIX_LOST)
		count->disagreements = 0;
	count->digits_disagree = count->disagreements >= READINGS_TO_DISAGREE;
}

/* The line that the card is held against: the latest lock's, unless freewheeling was followed. */
static const struct gpsisa_line *reference(const struct gpsisa_count *count)
{
	return count->line.index == count->locked.index ? &count->locked : &count->line;
}

/* The card says that the second which began at @edge_ns is @utc, with the leap count @leap. */
struct gpsisa_jump gpsisa_count_compare(const struct gpsisa_count *count, s64 edge_ns,
					time64_t utc, s32 leap)
{
	s64 residual_ns;
	s64 tai = count->label.tai + gpsisa_line_nearest(reference(count), edge_ns, &residual_ns);

	return (struct gpsisa_jump){
		.ns = (utc + GPSISA_TAI_MINUS_GPS + leap - tai) * NSEC_PER_SEC - residual_ns,
		.leap = leap - count->label.leap,
	};
}

/*
 * How far from the count a right card can be at @raw_ns. Once the pulses have moved, only the
 * count's own error grows; and once the card has claimed another time, nothing does.
 */
s64 gpsisa_count_tolerance(const struct gpsisa_count *count, s64 raw_ns)
{
	s64 until_ns = count->state == GPSISA_COUNT_CONTRADICTED ? count->contradicted_ns : raw_ns;
	const struct gpsisa_line *line = reference(count);

	return gpsisa_line_error(line, gpsisa_is_jump(count->jump) ? until_ns : raw_ns) +
	       gpsisa_drift(AGREEMENT_PPB, until_ns - line->edge_ns);
}

/* Whether the count knows its frequency so badly that @fit may come to know it better. */
bool gpsisa_count_is_young(const struct gpsisa_count *count, const struct gpsisa_line *fit)
{
	return count->locked.rate_ppb > 2 * AGREEMENT_PPB && fit->clocksource == count->clocksource;
}

/*
 * A short lock leaves the frequency so uncertain that almost any time would agree in the end.
 * @fit knows it better, even if the card's time is wrong. Another clocksource had another.
 */
void gpsisa_count_refine(struct gpsisa_count *count, const struct gpsisa_line *fit)
{
	struct gpsisa_line *line = &count->locked;

	if (fit->rate_ppb + AGREEMENT_PPB < line->rate_ppb &&
	    fit->clocksource == count->clocksource) {
		line->freq = fit->freq;
		line->rate_ppb = fit->rate_ppb;
	}
}
