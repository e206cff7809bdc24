// SPDX-License-Identifier: GPL-2.0
/* The driver's own count of seconds, and how the card compares with it. Pure functions. */

#include <linux/kernel.h>
#include <linux/math64.h>
#include <linux/string.h>

#include "clock/count.h"

/* When the grid has moved, the time runs an eighth fast or slow until it is back on it. */
#define SLEW_RATE_SHIFT		3

/* The filter follows a smaller step of the pulse by itself. */
#define AGREEMENT_MIN_NS	NSEC_PER_MSEC
/* How far temperature and age may move the host's oscillator over a long outage. */
#define TOLERANCE_PPM		10
/* However long the outage, a card that is a second off does not agree. */
#define AGREEMENT_MAX_NS	(NSEC_PER_SEC / 2)

/* Strays that are further apart than this would agree by chance too often. */
#define PULSE_LIFE_NS		(4500LL * NSEC_PER_MSEC)
#define OUTLIERS_TO_DISAGREE	2
/* A larger jump is accepted only by the operator. */
#define SMALL_JUMP_NS		(2LL * NSEC_PER_SEC)
/* A longer gap between two sightings of a jump is not time for which it was seen to last. */
#define SIGHTING_GAP_NS		(3LL * NSEC_PER_SEC)
#define LONG_AGO_NS		1

/* The second that begins nearest to @raw_ns, and how much later @raw_ns is. */
s64 gpsisa_count_nearest(const struct gpsisa_count *count, s64 raw_ns, s64 *residual_ns)
{
	s64 index = gpsisa_filter_index(&count->filter, raw_ns + NSEC_PER_SEC / 2);

	*residual_ns = raw_ns - gpsisa_filter_edge(&count->filter, index);
	return index;
}

static s64 slew_remaining(const struct gpsisa_count *count, s64 raw_ns)
{
	s64 done_ns = max_t(s64, raw_ns - count->slew_from_ns, 0) >> SLEW_RATE_SHIFT;

	return count->slew_ns - clamp(count->slew_ns, -done_ns, done_ns);
}

/* The number of the second at @raw_ns, and the nanoseconds, with @offset_ns added. */
s64 gpsisa_count_time(const struct gpsisa_count *count, s64 raw_ns, s32 offset_ns, u32 *nsec)
{
	s64 index = gpsisa_filter_time(&count->filter, raw_ns, nsec);
	s64 sum_ns = NSEC_PER_SEC + (s64)*nsec + offset_ns + slew_remaining(count, raw_ns);

	return index - 1 + div_u64_rem(sum_ns, NSEC_PER_SEC, nsec);
}

s64 gpsisa_count_error(const struct gpsisa_count *count, s64 raw_ns)
{
	s64 error_ns = gpsisa_filter_error(&count->filter, raw_ns) + count->freewheel_ns;

	/* If the pulses keep further away than that, they may be the ones that are right. */
	if (abs(count->phase_ns) > error_ns)
		error_ns += abs(count->phase_ns);
	return error_ns + abs(slew_remaining(count, raw_ns));
}

/* How far the count can have drifted by @raw_ns, at the worst. */
static s64 worst_drift(const struct gpsisa_count *count, s64 raw_ns)
{
	s64 age_ms = div_s64(abs(raw_ns - count->filter.edge_ns), NSEC_PER_MSEC);

	return AGREEMENT_MIN_NS + gpsisa_filter_error(&count->filter, raw_ns) +
	       age_ms * TOLERANCE_PPM;
}

/* How far the card's time may be from the count at @raw_ns, and still agree with it. */
s64 gpsisa_count_tolerance(const struct gpsisa_count *count, s64 raw_ns)
{
	return min_t(s64, worst_drift(count, raw_ns), AGREEMENT_MAX_NS);
}

/* Adds @by_ns to the time at @now_ns, and takes it off again gradually. */
void gpsisa_count_slew(struct gpsisa_count *count, s64 by_ns, s64 now_ns)
{
	count->slew_ns = slew_remaining(count, now_ns) + by_ns;
	count->slew_from_ns = now_ns;
}

static s64 tai_at(const struct gpsisa_count *count, s64 raw_ns)
{
	u32 nsec;
	s64 index = gpsisa_count_time(count, raw_ns, 0, &nsec);

	return (count->label.tai + index) * NSEC_PER_SEC + nsec;
}

/* Moves the count onto @filter, whose second 0 is @tai. Time that is being given does not step. */
void gpsisa_count_follow(struct gpsisa_count *count, const struct gpsisa_filter *filter, s64 tai,
			 s64 now_ns)
{
	bool slew = gpsisa_count_gives_time(count);
	s64 before_ns = slew ? tai_at(count, now_ns) : 0;

	count->filter = *filter;
	count->label.tai = tai;
	if (slew)
		gpsisa_count_slew(count, before_ns - tai_at(count, now_ns), now_ns);
	else
		count->slew_ns = 0;
}

/* The same at the start of a lock, which ends every disagreement. */
void gpsisa_count_lock(struct gpsisa_count *count, const struct gpsisa_filter *filter, s64 tai,
		       s64 now_ns)
{
	gpsisa_count_follow(count, filter, tai, now_ns);
	count->state = GPSISA_COUNT_LOCKED;
	count->agreed_ns = now_ns;
	count->outliers = 0;
	count->phase_ns = 0;
	count->pending = (struct gpsisa_jump){};
	count->pending_seen_ns = 0;
}

/*
 * Looks back for a pulse of an earlier second that was about as far from the grid as
 * the one at @raw_ns. Strays are passed over, but a pulse on the grid ends the search.
 */
static bool find_partner(const struct gpsisa_count *count, s64 raw_ns, s64 residual_ns,
			 s64 *partner_ns)
{
	unsigned int i;

	for (i = 0; i < GPSISA_PULSE_HISTORY && raw_ns - count->pulses_ns[i] < PULSE_LIFE_NS; i++) {
		gpsisa_count_nearest(count, count->pulses_ns[i], partner_ns);
		if (abs(*partner_ns - residual_ns) < GPSISA_TOLERANCE_NS &&
		    raw_ns - count->pulses_ns[i] > NSEC_PER_SEC / 2)
			return true;
		if (abs(*partner_ns) < GPSISA_TOLERANCE_NS)
			break;
	}
	return false;
}

/* Takes a pulse, stray or not. Of two that agree, the one nearer the grid sets the phase. */
void gpsisa_count_pulse(struct gpsisa_count *count, const struct gpsisa_pulse *pulse)
{
	s64 residual_ns, partner_ns;

	gpsisa_count_nearest(count, pulse->raw_ns, &residual_ns);
	/* In a storm of notices, some agree by chance. */
	if (!pulse->too_soon && find_partner(count, pulse->raw_ns, residual_ns, &partner_ns))
		count->phase_ns = abs(partner_ns) < abs(residual_ns) ? partner_ns : residual_ns;
	else if (abs(residual_ns) < abs(count->phase_ns))
		count->phase_ns = residual_ns;

	memmove(&count->pulses_ns[1], count->pulses_ns, sizeof(count->pulses_ns) - sizeof(s64));
	count->pulses_ns[0] = pulse->raw_ns;
}

bool gpsisa_count_pulses_disagree(const struct gpsisa_count *count)
{
	return abs(count->phase_ns) >
	       GPSISA_TOLERANCE_NS + gpsisa_filter_error(&count->filter, count->pulses_ns[0]);
}

/* Takes what the labels made of the digits in second @index. */
void gpsisa_count_note(struct gpsisa_count *count, enum gpsisa_agreement agreement, s64 index,
		       s64 now_ns)
{
	if (agreement == GPSISA_AGREES || agreement == GPSISA_OTHER_LEAP_COUNT) {
		count->agreed_ns = now_ns;
		count->outliers = 0;
	} else if (agreement == GPSISA_DISAGREES && count->outliers < OUTLIERS_TO_DISAGREE &&
		   (!count->outliers || index != count->outlier_index)) {
		count->outliers++;
		count->outlier_index = index;
		count->outlier_ns = now_ns;
	}
}

bool gpsisa_count_digits_disagree(const struct gpsisa_count *count)
{
	return count->outliers >= OUTLIERS_TO_DISAGREE;
}

/* The card says that the second which began at @edge_ns is @utc, with the leap count @leap. */
struct gpsisa_jump gpsisa_count_compare(const struct gpsisa_count *count, s64 edge_ns,
					time64_t utc, s32 leap)
{
	s64 residual_ns;
	s64 tai = count->label.tai + gpsisa_count_nearest(count, edge_ns, &residual_ns);

	return (struct gpsisa_jump){
		.ns = (utc + GPSISA_TAI_MINUS_GPS + leap - tai) * NSEC_PER_SEC - residual_ns,
		.leap = leap - count->label.leap,
	};
}

static bool is_small(const struct gpsisa_count *count, struct gpsisa_jump jump, s64 now_ns)
{
	s64 tai_ns = abs(jump.ns), utc_ns = abs(jump.ns - (s64)jump.leap * NSEC_PER_SEC);
	s64 drift_ns = worst_drift(count, now_ns);

	/* If only the leap count has moved, then one of TAI and UTC has not. */
	return max(tai_ns, utc_ns) <= SMALL_JUMP_NS + drift_ns || min(tai_ns, utc_ns) <= drift_ns;
}

/*
 * The card shows @jump once more. Returns for how long it has done so. The size is
 * judged once, at the start: the allowance for drift grows, and would pass any in the end.
 */
s64 gpsisa_count_jump_lasted(struct gpsisa_count *count, struct gpsisa_jump jump, s64 now_ns)
{
	s64 gap_ns = max_t(s64, now_ns - count->pending_seen_ns, 0);

	if (count->pending_seen_ns && jump.leap == count->pending.leap &&
	    abs(jump.ns - count->pending.ns) < GPSISA_TOLERANCE_NS) {
		count->pending_ns += gap_ns < SIGHTING_GAP_NS ? gap_ns : 0;
	} else {
		count->pending_ns = 0;
		count->pending_small = is_small(count, jump, now_ns);
	}
	count->jump = jump;
	count->pending = jump;
	count->pending_seen_ns += gap_ns;
	return count->pending_ns;
}

/* The receiver has lost its fix. What the digits showed after @fix_ns may have come without. */
void gpsisa_count_fix_lost(struct gpsisa_count *count, s64 fix_ns)
{
	count->outliers = 0;
	gpsisa_label_fix_lost(&count->label);
	if (count->disputed_ns > fix_ns)
		count->label.disputed = false;
	/* A pending jump keeps the time that it has lasted, but the outage does not add to that. */
	if (count->pending_seen_ns)
		count->pending_seen_ns = LONG_AGO_NS;
}
