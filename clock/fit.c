// SPDX-License-Identifier: GPL-2.0
/*
 * The estimator: stamps in; phase, frequency and a bound on the error out.
 *
 * The line is a recursive least-squares fit. Its window grows with each stamp, and
 * shrinks when the line falls behind the host's oscillator. A residual is a stamp
 * less its prediction, so it is positive for a late pulse.
 *
 * The bound does not rest on the averaging. The latest pulse came between two reads
 * of the port, and within the card's jitter of the true second; the rest is drift.
 */

#include <linux/kernel.h>
#include <linux/math64.h>

#include "clock/fit.h"

/* The receiver's own error, which cannot be measured. */
#define CARD_ERROR_NS	NSEC_PER_USEC
/* A change of load steps the host's rate by about 1 ppm. The bound allows for ten times that. */
#define RATE_STEP_PPB	10000
/* Half the range of the card's jitter, until that is measured. */
#define JITTER_MAX_NS	NSEC_PER_MSEC
/* A larger move of the pulse is followed only when the grid says so. */
#define STEP_NS		NSEC_PER_MSEC

/* A stamp is of another kind if its uncertainty differs by more than this factor. */
#define KIND_FACTOR	4
/* So many seconds without a usable stamp are no chance: the line has aged, or is wrong. */
#define GAP_S		3
/* Means of the noise span so many residuals. */
#define NOISE_SAMPLES	16
/* The bound on the jitter may be too small once in 2^20 starts. */
#define CHANCE_BITS	20
/* With fewer stamps, the frequency would be mostly noise. */
#define WINDOW_MIN	8
/* With more, no single stamp moves the line as far as it leaves it behind. */
#define TAIL_WINDOW	12
/* An exponential delay passes the measured jitter by this many times it once in millions. */
#define TAIL_FACTOR	5

/* A pulse, measured from the line. All but @index and @gap are in nanoseconds. */
struct sample {
	const struct gpsisa_pulse *pulse;
	s64 index;	/* the second that it belongs to */
	s32 gap;	/* seconds since a stamp was last used */
	s64 residual;	/* its stamp less the line */
	s64 certain;	/* the part of that which the reads of the port around it make certain */
	s64 before;	/* how long before its stamp the pulse is taken to have come, at most */
	s64 error;	/* the line's error bound at this second */
};

static struct sample measure(const struct gpsisa_fit *fit, const struct gpsisa_pulse *pulse)
{
	struct sample sample = { .pulse = pulse };

	sample.index = gpsisa_line_nearest(&fit->line, pulse->raw_ns);
	sample.residual = gpsisa_line_residual(&fit->line, pulse->raw_ns);
	sample.gap = clamp_t(s64, sample.index - fit->line.index, 1, S32_MAX);
	sample.certain = clamp_t(s64, 0, sample.residual - pulse->before_ns,
				 sample.residual + pulse->after_ns);
	sample.before = min(pulse->before_ns, pulse->uncertainty_ns);
	sample.error = gpsisa_line_error(&fit->line, pulse->raw_ns);
	return sample;
}

/* Evenly spread noise reaches twice its mean size. This leaves a margin beyond that. */
static s32 jitter(const struct gpsisa_fit *fit)
{
	return 3 * fit->noise_ns;
}

/* A few stamps can line up by chance: k of them n times too well, once in n^k times. */
static s32 jitter_bound(const struct gpsisa_fit *fit)
{
	s64 bound_ns = fit->jitter_max_ns;

	if (fit->samples > 1)
		bound_ns = min(bound_ns, (s64)jitter(fit) << (CHANCE_BITS / fit->samples));
	return max_t(s64, bound_ns, jitter(fit));
}

/* How far a line that is moved by @by_ns can be from the pulse. */
static s64 distance(const struct sample *sample, s64 by_ns)
{
	return max(by_ns - sample->residual + sample->before,
		   sample->residual + sample->pulse->after_ns - by_ns);
}

/*
 * How far the pulse can be from the true second. A stamp far out in the jitter's tail can hide
 * the line's error, so jitter beyond the width of a polled stamp counts twice, and more while a
 * short window follows such a stamp. Two such stamps can hide a step of the host's rate.
 */
static s64 jitter_allowance(const struct gpsisa_fit *fit, const struct sample *sample)
{
	s64 jitter_ns = jitter_bound(fit), after_ns = sample->pulse->after_ns;
	s64 short_ns = min_t(s64, jitter_ns << (TAIL_WINDOW / max(fit->stamps, 3)),
			     2 * JITTER_MAX_NS);
	s64 step_ns = clamp_t(s64, TAIL_FACTOR * (jitter(fit) - sample->before - after_ns), 0,
			      2 * RATE_STEP_PPB);

	return max3(2 * (jitter_ns - after_ns), short_ns, jitter_ns + step_ns);
}

/* How far a line that is moved by @by_ns can be from the true second. */
static s64 error_bound(const struct gpsisa_fit *fit, const struct sample *sample, s64 by_ns)
{
	return distance(sample, by_ns) + jitter_allowance(fit, sample) + CARD_ERROR_NS +
	       sample->pulse->resolution_ns;
}

/* Moves the line to the second of @sample, and from there by @by_ns. */
static void move(struct gpsisa_fit *fit, const struct sample *sample, s64 by_ns)
{
	fit->line.edge_ns = gpsisa_line_edge(&fit->line, sample->index) + by_ns;
	fit->line.index = sample->index;
	fit->line.error_ns = error_bound(fit, sample, by_ns);
	fit->stamp_error_ns = distance(sample, by_ns);
	fit->residual_ns = fit->stamps > 2 ? sample->residual : 0;
	fit->outliers = 0;
	fit->outlier_ns = 0;
	fit->outlier_error_ns = 0;
	fit->outlier_ppb = 0;
}

static bool is_better(const struct gpsisa_fit *fit, const struct sample *sample)
{
	return KIND_FACTOR * (s64)sample->pulse->uncertainty_ns < fit->uncertainty_ns;
}

/* Where the card jitters, a good stamp gains little. To pick among them would bias the mean. */
static bool is_worse(const struct gpsisa_fit *fit, s64 uncertainty_ns)
{
	return uncertainty_ns > KIND_FACTOR * ((s64)fit->uncertainty_ns + jitter(fit));
}

/* Measures the noise afresh, with a jitter that may be @more_ns larger than it was. */
static void forget_noise(struct gpsisa_fit *fit, s64 more_ns)
{
	fit->jitter_max_ns = min_t(s64, jitter_bound(fit) + more_ns, JITTER_MAX_NS);
	fit->samples = 0;
	fit->noise_ns = 0;
}

/* Starts the fit afresh at @sample, with the frequency that it had. */
static void restart(struct gpsisa_fit *fit, const struct sample *sample)
{
	/* Another kind of stamp has another noise, but the card's jitter is part of both. */
	if (is_worse(fit, sample->pulse->uncertainty_ns))
		forget_noise(fit, sample->pulse->uncertainty_ns);
	else if (is_better(fit, sample))
		forget_noise(fit, 0);
	fit->stamps = 1;
	move(fit, sample, sample->residual);
	fit->uncertainty_ns = sample->pulse->uncertainty_ns;
	fit->biased = sample->pulse->biased;
	fit->kind_index = sample->index;
	fit->lag_ns = 0;
}

/* Starts a new line, whose second 0 begins with @pulse. What is known of the noise stays. */
void gpsisa_fit_start(struct gpsisa_fit *fit, const struct gpsisa_pulse *pulse)
{
	struct sample sample;

	if (!fit->samples)
		fit->jitter_max_ns = JITTER_MAX_NS;
	fit->line = (struct gpsisa_line){
		.edge_ns = pulse->raw_ns,
		.rate_ppb = GPSISA_HOST_MAX_PPB,
		.clocksource = pulse->clocksource,
	};
	fit->likely_ppb = GPSISA_HOST_MAX_PPB;
	sample = measure(fit, pulse);
	restart(fit, &sample);
}

void gpsisa_fit_set_clocksource(struct gpsisa_fit *fit, u8 clocksource)
{
	if (gpsisa_line_set_clocksource(&fit->line, clocksource)) {
		fit->stamps = 0;
		fit->known_ppb = 0;
		fit->stamp_error_ns = min_t(s64, fit->line.error_ns, NSEC_PER_SEC);
		fit->likely_ppb = fit->line.rate_ppb;
	}
}

/* A larger residual than this is neither noise nor the drift of a few seconds. */
static s64 outlier_limit(const struct gpsisa_fit *fit, const struct sample *sample)
{
	return 2LL * (jitter_bound(fit) + sample->pulse->after_ns) +
	       min(sample->gap, GAP_S) * fit->line.rate_ppb;
}

static bool beyond_step(const struct sample *sample)
{
	return abs(sample->residual) > STEP_NS + sample->error + sample->pulse->after_ns;
}

/* Whether @pulse has moved too far to be followed, and not by a passing delay of the host. */
bool gpsisa_fit_is_step(const struct gpsisa_fit *fit, const struct gpsisa_pulse *pulse)
{
	struct sample sample = measure(fit, pulse);

	return beyond_step(&sample) &&
	       (abs(sample.certain) > sample.error || sample.gap > GPSISA_PATIENCE_S);
}

static void average(const struct gpsisa_fit *fit, s32 *mean_ns, s64 value_ns, s32 limit_ns)
{
	*mean_ns += ((s32)clamp_t(s64, value_ns, 0, limit_ns) - *mean_ns) /
		    min(fit->samples, NOISE_SAMPLES);
}

/* An outlier counts as if it were at the limit: one adds little, and many raise the limit. */
static void measure_noise(struct gpsisa_fit *fit, const struct sample *sample, s64 residual_ns)
{
	s32 limit_ns = min_t(s64, outlier_limit(fit, sample), 4 * JITTER_MAX_NS);

	/* The second stamp's residual is the host's frequency, and one after a gap its drift. */
	if (fit->stamps < 2 || (sample->gap > GAP_S && abs(residual_ns) < sample->error) ||
	    beyond_step(sample))
		return;
	fit->samples = min(fit->samples + 1, CHANCE_BITS + 1);
	average(fit, &fit->noise_ns, abs(residual_ns) - sample->pulse->resolution_ns, limit_ns);
	average(fit, &fit->change_ns, abs(residual_ns - fit->residual_ns), limit_ns);
	average(fit, &fit->card_late_ns, sample->certain, limit_ns);
}

/* Noise needs a long window, and the oscillator's wander a short one. */
static s32 next_window(struct gpsisa_fit *fit, const struct sample *sample)
{
	s32 noise_ns = max_t(s32, fit->change_ns, sample->pulse->resolution_ns);
	s32 window = fit->stamps, span = max(window / 4, WINDOW_MIN);

	if (window >= WINDOW_MIN)
		fit->lag_ns += ((s32)sample->residual - fit->lag_ns) / span;
	if (sample->gap > GAP_S)
		window = max(window - sample->gap, 1);
	else if (window > WINDOW_MIN && abs(fit->lag_ns) * (s64)int_sqrt(span) > 2LL * noise_ns)
		window = max(window - window / 4, WINDOW_MIN) - 1;
	return min_t(s32, window + 1, max_t(s32, int_sqrt(noise_ns) * 2 / 3, WINDOW_MIN));
}

/*
 * The most by which n stamps that are within @scatter_ns of the truth can tilt the line:
 * 3 / (n - 1/2) times that, and 2 / (n - 1/2) times the residual that has just moved it.
 */
static s32 tilt(const struct gpsisa_fit *fit, const struct sample *sample, s64 scatter_ns)
{
	s64 sum_ns = 6 * (scatter_ns + sample->pulse->after_ns) + 4 * abs(sample->residual);

	return min(div_s64(sum_ns, 2 * fit->stamps - 1), gpsisa_line_rate_max(&fit->line));
}

/* The gains are those of a least-squares line through the last n stamps. */
static void update(struct gpsisa_fit *fit, const struct sample *sample)
{
	s32 n = next_window(fit, sample);
	s64 freq_change = div_s64(sample->residual * (6LL << GPSISA_FREQ_SHIFT), n * (n + 1));
	/* What the noise does not explain may be the start of another frequency. */
	s64 excess_ns = max_t(s64, abs(sample->certain) - jitter_bound(fit), 0);
	/* A single outlier that no read has made certain was a late interrupt. */
	s32 previous_ns = fit->outliers == 1 && !fit->outlier_ns ? 0 : abs(fit->residual_ns);

	fit->stamps = n;
	move(fit, sample, div_s64(sample->residual * (4LL * n - 2), n * (n + 1)));
	/* This stamp may be near the line by chance, so the bound covers the one before too. */
	fit->line.error_ns += max(previous_ns - fit->stamp_error_ns, 0);
	if (sample->pulse->uncertainty_ns <= KIND_FACTOR * (s64)fit->uncertainty_ns)
		fit->kind_index = sample->index;
	fit->line.freq += div_s64(freq_change, sample->gap);
	fit->line.rate_ppb = GPSISA_WANDER_PPB + tilt(fit, sample, jitter_bound(fit)) +
			     div_s64(excess_ns, sample->gap);
	fit->likely_ppb = tilt(fit, sample, jitter(fit));
	if (fit->stamps >= WINDOW_MIN && (!fit->known_ppb || fit->line.rate_ppb < fit->known_ppb)) {
		fit->known_freq = fit->line.freq;
		fit->known_ppb = fit->line.rate_ppb + RATE_STEP_PPB;
	}
}

/* Until a stamp is used again, nothing takes back what an earlier one has added to the bound. */
static void widen(struct gpsisa_fit *fit, s64 by_ns)
{
	fit->outlier_error_ns = max_t(s64, fit->outlier_error_ns, by_ns);
}

/* The outlier before may have been the better one, or the frequency may have changed. */
static void start_at_outlier(struct gpsisa_fit *fit, const struct sample *sample, s32 change_ns,
			     s32 moved_ns)
{
	restart(fit, sample);
	fit->line.error_ns += change_ns;
	fit->line.rate_ppb += moved_ns;
	fit->likely_ppb += change_ns;
}

/*
 * After a gap, two outliers that agree start the fit afresh; a second later if late interrupts
 * can explain them. Until then the bound covers them, but for a single one of that kind.
 */
static enum gpsisa_fit_result take_outlier(struct gpsisa_fit *fit, const struct sample *sample)
{
	s32 size = abs(sample->residual), change = abs(sample->residual - fit->residual_ns);
	/* Two stamps can agree though the pulse has moved by the width of one. */
	s32 moved_ns = sample->certain ? distance(sample, fit->outlier_ns) : change;

	if (fit->outliers && sample->gap >= GAP_S + !sample->certain && !beyond_step(sample) &&
	    change <= size / 2 + outlier_limit(fit, sample)) {
		/* Unless drift explains them, the card may have begun to jitter. */
		if (size > sample->error || fit->outliers > 1) {
			forget_noise(fit, KIND_FACTOR * ((s64)size + change));
			fit->stepped_ns += size;
		}
		start_at_outlier(fit, sample, change, moved_ns);
		return GPSISA_FIT_USED;
	}
	if (fit->outliers || sample->certain)
		widen(fit, error_bound(fit, sample, 0) - sample->error);
	fit->outliers++;
	fit->outlier_ppb = min(moved_ns, RATE_STEP_PPB);
	fit->outlier_ns = sample->certain;
	fit->residual_ns = sample->residual;
	return GPSISA_FIT_OUTLIER;
}

/* The pulses have moved for good: @pulse agrees with the one at @partner_ns. */
void gpsisa_fit_step(struct gpsisa_fit *fit, const struct gpsisa_pulse *pulse, s64 partner_ns)
{
	struct sample sample = measure(fit, pulse);
	s64 change_ns = abs(sample.residual - gpsisa_line_residual(&fit->line, partner_ns));

	fit->stepped_ns += abs(sample.residual);
	start_at_outlier(fit, &sample, change_ns, change_ns);
}

/* The pulse of second @index has no stamp that can be used, and so can hide a step of the rate. */
enum gpsisa_fit_result gpsisa_fit_skip(struct gpsisa_fit *fit, s64 index)
{
	s64 gap = min_t(s64, index - fit->line.index, GPSISA_PATIENCE_S + GAP_S);

	widen(fit, gap > 1 ? (gap + 1) * RATE_STEP_PPB : fit->stamp_error_ns);
	return GPSISA_FIT_SKIPPED;
}

/*
 * Takes @pulse as that of the nearest second, which must be later than the line's. A better kind
 * of stamp restarts the line. A worse kind is skipped, unless the better one is overdue. Any other
 * stamp is an outlier, or updates the line.
 */
enum gpsisa_fit_result gpsisa_fit_add(struct gpsisa_fit *fit, const struct gpsisa_pulse *pulse)
{
	struct sample sample = measure(fit, pulse);
	s64 limit_ns = outlier_limit(fit, &sample);
	bool worse = is_worse(fit, sample.before);
	/* Even a poor stamp shows when the pulse is further from the line than it jitters. */
	bool moved = worse && abs(sample.certain) > jitter_bound(fit);
	bool overdue = sample.index - fit->kind_index > GPSISA_PATIENCE_S ||
		       2 * gpsisa_fit_spread(fit, pulse->raw_ns) > pulse->uncertainty_ns;
	/* Another kind of stamp takes over at once only where it cannot be a stray. */
	bool takes_over = ((worse && overdue) || is_better(fit, &sample)) &&
			  abs(sample.residual) - sample.before <= min_t(s64, sample.error, STEP_NS);

	/* The poll allows for the measured jitter. It has missed, so it must look more widely. */
	if (worse && abs(sample.certain) > jitter(fit))
		fit->likely_ppb = min(2 * fit->likely_ppb + RATE_STEP_PPB, GPSISA_HOST_MAX_PPB);

	if (!beyond_step(&sample) && (!fit->stamps || takes_over)) {
		restart(fit, &sample);
		return GPSISA_FIT_USED;
	}
	if (worse && !overdue) {
		if (sample.certain)
			measure_noise(fit, &sample, sample.certain);
		return moved ? take_outlier(fit, &sample) : gpsisa_fit_skip(fit, sample.index);
	}

	measure_noise(fit, &sample, sample.residual);
	if (abs(sample.residual) > limit_ns || beyond_step(&sample))
		return take_outlier(fit, &sample);
	update(fit, &sample);
	return GPSISA_FIT_USED;
}

/* The line, with a bound that holds even if the latest outliers are right. */
struct gpsisa_line gpsisa_fit_line(const struct gpsisa_fit *fit)
{
	struct gpsisa_line line = fit->line;
	s64 apart_ppb = abs(line.freq - fit->known_freq) >> GPSISA_FREQ_SHIFT;

	/* A short window measures the frequency less well than it is known. */
	if (fit->known_ppb && fit->known_ppb < line.rate_ppb &&
	    apart_ppb <= line.rate_ppb + fit->known_ppb) {
		line.freq = fit->known_freq;
		line.rate_ppb = fit->known_ppb;
	}
	line.error_ns += fit->outlier_error_ns;
	line.rate_ppb += fit->outlier_ppb;
	return line;
}

/* How far from the line a stamp near @raw_ns is likely to be. This is no bound. */
s64 gpsisa_fit_spread(const struct gpsisa_fit *fit, s64 raw_ns)
{
	return jitter(fit) +
	       gpsisa_drift(GPSISA_WANDER_PPB + fit->likely_ppb, raw_ns - fit->line.edge_ns);
}

/* The same for the pulse itself, which may come earlier than any stamp. */
s64 gpsisa_fit_window(const struct gpsisa_fit *fit, s64 raw_ns)
{
	return fit->stamp_error_ns + gpsisa_fit_spread(fit, raw_ns);
}
