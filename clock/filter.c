// SPDX-License-Identifier: GPL-2.0
/*
 * Fits a grid of seconds to the pulses, on the raw monotonic clock. Pure functions.
 *
 * The fit is a recursive least-squares line. Its memory grows with each stamp up
 * to a length that suits the stamps' jitter, and shrinks when the line falls
 * behind the host's oscillator.
 */

#include <linux/kernel.h>
#include <linux/math64.h>

#include "clock/filter.h"

#define SKEW_SHIFT	10
#define SKEW_MAX_NS	NSEC_PER_MSEC
#define SLEW_SHIFT	28		/* a move of the grid takes 2^28 ns to show in full */

#define MEMORY_MIN	12
#define MEMORY_MAX	128
#define MEMORY_TO_JUDGE	8		/* with less, the jitter is not known yet */

#define NEW_TOLERANCE_NS (5 * NSEC_PER_MSEC)
#define JUMP_NS		NSEC_PER_MSEC
#define GATE_MIN_NS	(5 * NSEC_PER_USEC)
#define PERSISTENT	3		/* odd pulses in a row that are taken seriously */

/* Allowances in the error estimate for what cannot be measured here. */
#define CARD_ERROR_NS	NSEC_PER_USEC
#define IRQ_LATENCY_NS	(50 * NSEC_PER_USEC)
#define WANDER_PPB	2000

void gpsisa_filter_reset(struct gpsisa_filter *filter)
{
	*filter = (struct gpsisa_filter){ .epoch = filter->epoch + 1 };
}

static s32 period(const struct gpsisa_filter *filter)
{
	return NSEC_PER_SEC + (filter->skew >> SKEW_SHIFT);
}

/* When second @index begins. */
s64 gpsisa_filter_edge(const struct gpsisa_filter *filter, s64 index)
{
	s64 seconds = index - filter->index;

	return filter->edge_ns + seconds * NSEC_PER_SEC + ((seconds * filter->skew) >> SKEW_SHIFT);
}

/* Which second @raw_ns is in. */
s64 gpsisa_filter_index(const struct gpsisa_filter *filter, s64 raw_ns)
{
	s64 index = filter->index + div_s64(raw_ns - filter->edge_ns, period(filter));

	/* The division rounds toward zero, and by a period without its fraction. */
	return index - (gpsisa_filter_edge(filter, index) > raw_ns);
}

/* How much of the grid's latest move the time has yet to take up at @raw_ns. */
static s64 slew_left(const struct gpsisa_filter *filter, s64 raw_ns)
{
	s64 left_ns = filter->slew_from_ns + (1 << SLEW_SHIFT) - raw_ns;

	return (clamp_t(s64, left_ns, 0, 1 << SLEW_SHIFT) * filter->slew_ns) >> SLEW_SHIFT;
}

/* The second and the nanoseconds at @raw_ns, never going backward when the grid moves. */
s64 gpsisa_filter_time(const struct gpsisa_filter *filter, s64 raw_ns, u32 *nsec)
{
	s64 index, into_ns;

	raw_ns += slew_left(filter, raw_ns);
	index = gpsisa_filter_index(filter, raw_ns);
	into_ns = raw_ns - gpsisa_filter_edge(filter, index);
	*nsec = min_t(s64, div_s64(into_ns * NSEC_PER_SEC, period(filter)), NSEC_PER_SEC - 1);
	return index;
}

/* How far the grid may have drifted by @raw_ns with no stamp to steer it. */
static s64 drift(const struct gpsisa_filter *filter, s64 raw_ns)
{
	s64 ms = div_s64(abs(raw_ns - filter->edge_ns), NSEC_PER_MSEC);
	s32 ppb = SKEW_MAX_NS + abs(filter->skew >> SKEW_SHIFT);
	s32 noise_ns = filter->stamp_error_ns + filter->peak_ns;

	/* The card's own delay may vary too, and a few stamps can line up by chance. */
	if (filter->memory < MEMORY_TO_JUDGE)
		noise_ns = max_t(s32, noise_ns, IRQ_LATENCY_NS);
	/* Two stamps give a rate, but only a third can show that one of them was late. */
	if (filter->memory > 2)
		ppb = WANDER_PPB + 2 * noise_ns / filter->memory;
	return div_s64(ms * ppb, MSEC_PER_SEC);
}

s64 gpsisa_filter_error(const struct gpsisa_filter *filter, s64 raw_ns)
{
	s64 error_ns = CARD_ERROR_NS + filter->stamp_error_ns + filter->peak_ns +
		       drift(filter, raw_ns) + abs(slew_left(filter, raw_ns));

	/* A young fit takes late stamps too, and two in a row carry it past both. */
	if (filter->memory < MEMORY_TO_JUDGE)
		error_ns += filter->peak_ns;
	/* One rejected stamp is its own fault. From the second on, the grid may be wrong. */
	return error_ns + (filter->rejected > 1 ? abs(filter->residual_ns) : 0);
}

/* Predicts the pulse of second @index. */
void gpsisa_filter_forecast(const struct gpsisa_filter *filter, s64 index,
			    struct gpsisa_forecast *forecast)
{
	s64 edge_ns = gpsisa_filter_edge(filter, index);

	forecast->edge_ns = filter->seen == index - 1 ? edge_ns : 0;
	forecast->error_ns = min_t(s64, gpsisa_filter_error(filter, edge_ns), 50 * NSEC_PER_MSEC);
}

/* Another clocksource has another frequency. */
void gpsisa_filter_set_clocksource(struct gpsisa_filter *filter, u8 clocksource)
{
	if (filter->clocksource != clocksource)
		filter->memory = min(filter->memory, 1);
	filter->clocksource = clocksource;
}

/* Whether the pulses keep time somewhere else than on the grid. */
bool gpsisa_filter_contradicted(const struct gpsisa_filter *filter)
{
	return filter->rivals > 1;
}

static void set_grade(struct gpsisa_filter *filter, const struct gpsisa_pulse *pulse)
{
	filter->grade = pulse->grade;
	filter->stamp_error_ns = pulse->grade == GPSISA_GRADE_IRQ ? IRQ_LATENCY_NS :
				 pulse->width_ns / 2;
}

/* A garbled reply may start a grid, which keeps the bus quiet there, but is not handed on. */
static enum gpsisa_verdict start(struct gpsisa_filter *filter, const struct gpsisa_pulse *pulse)
{
	gpsisa_filter_reset(filter);
	set_grade(filter, pulse);
	filter->clocksource = pulse->clocksource;
	filter->freewheeling = pulse->freewheeling;
	filter->count = 1;
	filter->run = 1;
	filter->memory = 1;
	filter->edge_ns = pulse->raw_ns;
	filter->seen_ns = pulse->raw_ns;
	return pulse->reply_due ? GPSISA_PULSE_STRAY : GPSISA_PULSE_GOOD;
}

/* Off the grid. If such pulses keep time while the grid gets none, the pulse has moved. */
static enum gpsisa_verdict stray(struct gpsisa_filter *filter, const struct gpsisa_pulse *pulse)
{
	bool in_step = abs(pulse->raw_ns - filter->rival_ns - NSEC_PER_SEC) < NEW_TOLERANCE_NS;

	if (pulse->grade == GPSISA_GRADE_UNTIMED)
		return GPSISA_PULSE_STRAY;

	filter->rivals = in_step ? filter->rivals + 1 : 1;
	filter->rival_ns = pulse->raw_ns;
	if (filter->rivals >= PERSISTENT || (filter->count == 1 && !pulse->reply_due))
		return start(filter, pulse);
	if (!pulse->reply_due)
		filter->run = 0;
	return GPSISA_PULSE_STRAY;
}

/* The largest residual that the fit takes. */
static s64 gate(const struct gpsisa_filter *filter, s64 raw_ns)
{
	s64 least_ns = filter->memory < MEMORY_TO_JUDGE ? JUMP_NS : GATE_MIN_NS;

	if (filter->count < GPSISA_MIN_PULSES)
		return NEW_TOLERANCE_NS;
	return least_ns + 5LL * filter->jitter_ns + drift(filter, raw_ns) +
	       (filter->grade == GPSISA_GRADE_IRQ ? 0 : filter->stamp_error_ns);
}

static void learn_noise(struct gpsisa_filter *filter, s32 residual)
{
	s32 weight = clamp(filter->memory - 2, 1, 16);

	/* The second stamp's residual is the host's rate, not noise. */
	if (filter->memory <= 2) {
		filter->fitted_ns = 0;
		return;
	}
	filter->jitter_ns += (abs(residual - filter->fitted_ns) - filter->jitter_ns) / weight;
	filter->bias_ns += (residual - filter->bias_ns) / 16;
	filter->peak_ns = max(filter->peak_ns - filter->peak_ns / 16, abs(residual));
	filter->fitted_ns = residual;
}

static void move(struct gpsisa_filter *filter, s64 index, s32 by_ns, s64 now_ns)
{
	filter->edge_ns = gpsisa_filter_edge(filter, index) + by_ns;
	filter->index = index;
	filter->slew_ns = by_ns;
	filter->slew_from_ns = now_ns;
}

static void fit(struct gpsisa_filter *filter, s64 index, s32 residual, s64 now_ns)
{
	s32 longest = min_t(s32, MEMORY_MIN + int_sqrt(filter->jitter_ns), MEMORY_MAX);
	s32 gap = min_t(s64, index - filter->index, S32_MAX);
	s64 skew_max = (s64)SKEW_MAX_NS << SKEW_SHIFT;
	s32 n = filter->memory;
	s64 skew;

	/* Forget as much as a gap has aged, and faster if the residuals lean one way. */
	if (gap > PERSISTENT)
		n = max(n - gap, min(n, 2));
	else if (n > MEMORY_MIN && abs(filter->bias_ns) > filter->jitter_ns)
		n -= n / 4;
	n = min(n + 1, longest);
	filter->memory = n;

	skew = div_s64(div_s64(residual * (6LL << SKEW_SHIFT), n * (n + 1)), gap);
	move(filter, index, div_s64(residual * (4LL * n - 2), n * (n + 1)), now_ns);
	filter->skew = clamp(filter->skew + skew, -skew_max, skew_max);
	learn_noise(filter, residual);
}

/* The pulse of second @index is @residual from the grid: decide what its stamp is worth. */
static enum gpsisa_verdict weigh(struct gpsisa_filter *filter, const struct gpsisa_pulse *pulse,
				 s64 index, s32 residual, s64 now_ns)
{
	bool steady = abs(residual - filter->residual_ns) < abs(residual) / 4;
	bool firm = filter->count >= GPSISA_MIN_PULSES;
	/* A coarse stamp has no bias, and a rate from it beats none. */
	bool gives_rate = filter->memory == 1 && pulse->grade == GPSISA_GRADE_COARSE;
	bool worse = firm && pulse->grade < filter->grade && !gives_rate;
	bool odd = abs(residual) > gate(filter, pulse->raw_ns);
	bool jump = firm && abs(residual) > JUMP_NS;
	bool unproven;

	/* An odd stamp needs a run of its like, and a jump the word of the stamp before it too. */
	filter->suspects = odd || jump ? min(filter->suspects + 1, PERSISTENT) : 0;
	unproven = filter->suspects && (filter->suspects < PERSISTENT || (jump && !steady));
	filter->residual_ns = residual;

	if (pulse->grade > filter->grade && abs(residual) <= JUMP_NS) {
		/* Better stamps do not share the old ones' bias: keep only the rate. */
		move(filter, index, residual, now_ns);
		filter->memory = 1;
		filter->bias_ns = 0;
		filter->peak_ns = 0;
	} else if (!worse && !filter->suspects) {
		fit(filter, index, residual, now_ns);
	} else if (++filter->rejected < PERSISTENT + worse || unproven) {
		return GPSISA_PULSE_LATE;
	} else if (odd && jump) {
		return start(filter, pulse);
	} else if (odd && steady) {
		move(filter, index, residual, now_ns);
		filter->memory = min(filter->memory, MEMORY_TO_JUDGE);
		filter->peak_ns = abs(residual);
	} else {
		/* The stamps have become noisier, and are all there is. */
		filter->jitter_ns = max(filter->jitter_ns, abs(residual) / 4);
		fit(filter, index, residual, now_ns);
	}
	filter->rejected = 0;
	filter->suspects = 0;
	set_grade(filter, pulse);
	return GPSISA_PULSE_GOOD;
}

/* After GPSISA_PULSE_GOOD, _LATE or _REPEAT, the pulse is that of second @filter->seen. */
enum gpsisa_verdict gpsisa_filter_pulse(struct gpsisa_filter *filter,
					const struct gpsisa_pulse *pulse, s64 now_ns)
{
	bool vague = pulse->grade == GPSISA_GRADE_UNTIMED;
	s64 index, tolerance_ns;
	bool coasting = pulse->freewheeling && !filter->freewheeling &&
			filter->count >= GPSISA_MIN_PULSES;
	s32 residual;

	gpsisa_filter_set_clocksource(filter, pulse->clocksource);
	if (!filter->count)
		return vague ? GPSISA_PULSE_STRAY : start(filter, pulse);

	index = gpsisa_filter_index(filter, pulse->raw_ns + NSEC_PER_SEC / 2);
	residual = pulse->raw_ns - gpsisa_filter_edge(filter, index);
	tolerance_ns = min_t(s64, GPSISA_TOLERANCE_NS + drift(filter, pulse->raw_ns),
			     NSEC_PER_SEC / 10);

	if (abs(residual) > tolerance_ns || index < filter->seen)
		return stray(filter, pulse);
	if (index == filter->seen)
		return GPSISA_PULSE_REPEAT;
	if (filter->count < GPSISA_MIN_PULSES && abs(residual) > NEW_TOLERANCE_NS)
		return vague || pulse->reply_due ? GPSISA_PULSE_STRAY : start(filter, pulse);
	/* Latency makes a stamp late, never early: the real pulse may be still to come. */
	if (!coasting && residual < -max_t(s64, gate(filter, pulse->raw_ns), JUMP_NS))
		return stray(filter, pulse);

	filter->run = index == filter->seen + 1 ? min_t(u32, filter->run + 1, U16_MAX) : 1;
	filter->seen = index;
	filter->seen_ns = pulse->raw_ns;
	filter->rivals = 0;
	if (vague) {
		filter->run = 0;
		return GPSISA_PULSE_LATE;
	}

	if (coasting)
		return abs(residual) <= gpsisa_filter_error(filter, pulse->raw_ns) ?
		       GPSISA_PULSE_GOOD : GPSISA_PULSE_LATE;
	filter->freewheeling = pulse->freewheeling;

	if (weigh(filter, pulse, index, residual, now_ns) == GPSISA_PULSE_LATE)
		return GPSISA_PULSE_LATE;
	/* weigh() may have started a new grid, whose first second is 0. */
	if (filter->seen && filter->count < GPSISA_MIN_PULSES)
		filter->count++;
	return GPSISA_PULSE_GOOD;
}
