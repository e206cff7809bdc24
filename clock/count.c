// SPDX-License-Identifier: GPL-2.0
/* The driver's own clock, and how the card compares with it. Pure functions. */

#include <linux/kernel.h>
#include <linux/math64.h>

#include "clock/count.h"

/* When the line has moved, the time runs an eighth fast or slow until it is back on it. */
#define SLEW_RATE_SHIFT		3

/* The fit follows a smaller step of the pulse by itself. */
#define AGREEMENT_MIN_NS	NSEC_PER_MSEC
/* How far temperature and age may move the host's oscillator over a long outage. */
#define AGREEMENT_PPB		10000
/* However long the outage, a card that is a second off does not agree. */
#define AGREEMENT_MAX_NS	(NSEC_PER_SEC / 2)

/* One reading may be garbled. */
#define READINGS_TO_DISAGREE	2
/* Receivers slip by a second or two. A larger jump is accepted only by the operator. */
#define SMALL_JUMP_NS		(2LL * NSEC_PER_SEC)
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
	struct gpsisa_line line = count->line;

	gpsisa_line_set_clocksource(&line, clocksource);
	return gpsisa_line_error(&line, raw_ns) + count->excess_ns + abs(slew_left(count, raw_ns));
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
	if (fix == GPSISA_FIX_LOST) {
		count->disagreements = 0;
		count->dispute.left_ns = 0;
	}
	count->digits_disagree = count->disagreements >= READINGS_TO_DISAGREE;
}

/* The card says that the second which began at @edge_ns is @utc, with the leap count @leap. */
struct gpsisa_jump gpsisa_count_compare(const struct gpsisa_count *count, s64 edge_ns,
					time64_t utc, s32 leap)
{
	s64 residual_ns;
	s64 tai = count->label.tai + gpsisa_line_nearest(&count->locked, edge_ns, &residual_ns);

	return (struct gpsisa_jump){
		.ns = (utc + GPSISA_TAI_MINUS_GPS + leap - tai) * NSEC_PER_SEC - residual_ns,
		.leap = leap - count->label.leap,
	};
}

/* How far the host's oscillator can have taken @line by @raw_ns, at the worst. */
static s64 worst_drift(const struct gpsisa_line *line, s64 raw_ns)
{
	return AGREEMENT_MIN_NS + gpsisa_line_error(line, raw_ns) +
	       gpsisa_drift(AGREEMENT_PPB, raw_ns - line->edge_ns);
}

/* Whether a card that is @jump_ns ahead at @raw_ns, give or take @error_ns, has the same time. */
bool gpsisa_count_agrees(const struct gpsisa_count *count, s64 jump_ns, s64 error_ns, s64 raw_ns)
{
	/* Where a freewheeling card was followed, that is a second witness. */
	s64 followed_ns = gpsisa_line_time(&count->locked, raw_ns) -
			  gpsisa_line_time(&count->line, raw_ns);

	return abs(jump_ns) - error_ns <=
	       min_t(s64, worst_drift(&count->locked, raw_ns), AGREEMENT_MAX_NS) &&
	       abs(jump_ns + followed_ns) - error_ns <=
	       worst_drift(&count->line, raw_ns) + GPSISA_TOLERANCE_NS;
}

/*
 * Takes a pulse at @edge_ns while the count is contradicted. The allowance for drift grows, and
 * would pass any move of the pulses in the end, so they must step back, or reach the count.
 */
void gpsisa_count_watch(struct gpsisa_count *count, s64 edge_ns, s64 error_ns)
{
	struct gpsisa_dispute *dispute = &count->dispute;
	/* Measured from the pulse before, so that the drift until then is left out. */
	struct gpsisa_line from_last = { .edge_ns = dispute->edge_ns, .freq = count->locked.freq };
	s64 late_ns, step_ns, left_ns;

	gpsisa_line_nearest(&count->locked, edge_ns, &late_ns);
	gpsisa_line_nearest(&from_last, edge_ns, &step_ns);
	gpsisa_line_nearest(&from_last, edge_ns + dispute->moved_ns, &left_ns);
	if (!gpsisa_count_agrees(count, -late_ns, error_ns, edge_ns))
		dispute->moved_ns = late_ns;
	else if (!dispute->moved_ns)
		return;
	else if (abs(left_ns) < abs(step_ns) || abs(late_ns) < AGREEMENT_MIN_NS / 2)
		*dispute = (struct gpsisa_dispute){};
	else if (abs(step_ns) > AGREEMENT_MIN_NS)
		dispute->moved_ns = left_ns;
	dispute->edge_ns = edge_ns;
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

static bool is_small(const struct gpsisa_count *count, struct gpsisa_jump jump, s64 now_ns)
{
	s64 tai_ns = abs(jump.ns), utc_ns = abs(jump.ns - (s64)jump.leap * NSEC_PER_SEC);
	s64 drift_ns = worst_drift(&count->locked, now_ns);

	/* If only the leap count has moved, then one of TAI and UTC has not. */
	return max(tai_ns, utc_ns) <= SMALL_JUMP_NS + drift_ns || min(tai_ns, utc_ns) <= drift_ns;
}

/* Whether @jump is the one that is being timed. */
bool gpsisa_count_is_disputed(const struct gpsisa_count *count, struct gpsisa_jump jump)
{
	const struct gpsisa_dispute *dispute = &count->dispute;

	return dispute->seen_ns && jump.leap == dispute->jump.leap &&
	       abs(jump.ns - dispute->jump.ns) < GPSISA_TOLERANCE_NS;
}

/*
 * The card shows @jump once more. Its size is judged once, at the start: the
 * allowance for drift grows, and would pass any in the end.
 */
void gpsisa_count_dispute(struct gpsisa_count *count, struct gpsisa_jump jump, s64 now_ns)
{
	struct gpsisa_dispute *dispute = &count->dispute;
	s64 gap_ns = now_ns - dispute->seen_ns;

	if (!gpsisa_count_is_disputed(count, jump)) {
		dispute->small = is_small(count, jump, now_ns);
		dispute->lasted_ns = 0;
	} else if (gap_ns < SIGHTING_GAP_NS) {
		dispute->lasted_ns += gap_ns;
	}
	dispute->jump = jump;
	dispute->seen_ns = now_ns;
	dispute->left_ns = 0;
	count->jump = jump;
}
