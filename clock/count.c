// SPDX-License-Identifier: GPL-2.0
/* The driver's own count of seconds, and how the card compares with it. Pure functions. */

#include <linux/kernel.h>
#include <linux/math64.h>

#include "clock/count.h"

/* When the grid has moved, the time runs an eighth fast or slow until it is back on it. */
#define SLEW_SHIFT		3

/* The filter follows a smaller step of the pulse by itself. */
#define TOLERANCE_MIN_NS	NSEC_PER_MSEC
/* How far temperature and age may move the host's oscillator over a long outage. */
#define TOLERANCE_PPM		10

/* Two pulses are a second apart to within this, or one of them is a stray. */
#define PERIOD_TOLERANCE_NS	(5 * NSEC_PER_MSEC)
#define OUTLIERS_TO_DISAGREE	2
/* A longer gap between two sightings of a jump is not time for which it was seen to last. */
#define STEADY_GAP_NS		(3LL * NSEC_PER_SEC)

/* The second that begins nearest to @raw_ns, and how much later @raw_ns is. */
s64 gpsisa_count_nearest(const struct gpsisa_count *count, s64 raw_ns, s64 *residual_ns)
{
	s64 index = gpsisa_filter_index(&count->filter, raw_ns + NSEC_PER_SEC / 2);

	*residual_ns = raw_ns - gpsisa_filter_edge(&count->filter, index);
	return index;
}

static s64 slew_remaining(const struct gpsisa_count *count, s64 raw_ns)
{
	s64 done_ns = max_t(s64, raw_ns - count->slew_from_ns, 0) >> SLEW_SHIFT;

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

	/* Pulses that keep further away than that may be right, and the grid wrong. */
	if (abs(count->phase_ns) > error_ns)
		error_ns += abs(count->phase_ns);
	return error_ns + abs(slew_remaining(count, raw_ns));
}

/* How far the card's time may be from the count at @raw_ns, and still agree with it. */
s64 gpsisa_count_tolerance(const struct gpsisa_count *count, s64 raw_ns)
{
	s64 age_ms = div_s64(abs(raw_ns - count->filter.edge_ns), NSEC_PER_MSEC);

	return TOLERANCE_MIN_NS + gpsisa_filter_error(&count->filter, raw_ns) +
	       age_ms * TOLERANCE_PPM + count->leeway_ns;
}

static s64 tai_ns(const struct gpsisa_count *count, s64 raw_ns)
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
	s64 before_ns = slew ? tai_ns(count, now_ns) : 0;

	count->filter = *filter;
	count->label.tai = tai;
	count->slew_from_ns = now_ns;
	count->slew_ns = 0;
	if (slew)
		count->slew_ns = before_ns - tai_ns(count, now_ns);
}

/* The same at the start of a lock, which ends every disagreement. */
void gpsisa_count_lock(struct gpsisa_count *count, const struct gpsisa_filter *filter, s64 tai,
		       s64 now_ns)
{
	gpsisa_count_follow(count, filter, tai, now_ns);
	count->state = GPSISA_COUNT_LOCKED;
	count->leeway_ns = 0;
	count->agreed_ns = now_ns;
	count->outliers = 0;
	count->residual_ns = 0;
	count->phase_ns = 0;
	count->steady = (struct gpsisa_jump){};
	count->steady_at_ns = 0;
}

/* Takes a pulse, stray or not. Latency only adds, so of two the one nearer the grid counts. */
void gpsisa_count_pulse(struct gpsisa_count *count, const struct gpsisa_pulse *pulse)
{
	s64 late_ns = pulse->raw_ns - count->pulse_ns - NSEC_PER_SEC;
	s64 residual_ns;
	bool nearer;

	gpsisa_count_nearest(count, pulse->raw_ns, &residual_ns);
	nearer = abs(residual_ns) < abs(count->residual_ns);
	/* In a storm of notices, some are a second apart by chance. */
	if (abs(late_ns) < PERIOD_TOLERANCE_NS && !pulse->too_soon)
		count->phase_ns = nearer ? residual_ns : count->residual_ns;
	else if (late_ns < 0 && !nearer && abs(count->residual_ns) > GPSISA_TOLERANCE_NS)
		return;	/* a stray must not hide a run of pulses off the grid */
	else if (abs(residual_ns) < abs(count->phase_ns))
		count->phase_ns = residual_ns;
	count->pulse_ns = pulse->raw_ns;
	count->residual_ns = residual_ns;
}

bool gpsisa_count_pulses_disagree(const struct gpsisa_count *count)
{
	return abs(count->phase_ns) >
	       GPSISA_TOLERANCE_NS + gpsisa_filter_error(&count->filter, count->pulse_ns);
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

/* The card is seen to keep up @jump. Returns for how long it has done so. */
s64 gpsisa_count_steady_for(struct gpsisa_count *count, struct gpsisa_jump jump, s64 now_ns)
{
	if (count->steady_at_ns && jump.leap == count->steady.leap &&
	    abs(jump.ns - count->steady.ns) < GPSISA_TOLERANCE_NS)
		count->steady_ns += min_t(s64, now_ns - count->steady_at_ns, STEADY_GAP_NS);
	else
		count->steady_ns = 0;
	count->jump = jump;
	count->steady = jump;
	count->steady_at_ns = now_ns;
	return count->steady_ns;
}
