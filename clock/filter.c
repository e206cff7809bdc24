// SPDX-License-Identifier: GPL-2.0
/*
 * Fits the grid to the pulses, on the raw monotonic clock. Pure functions.
 *
 * The fit is a recursive least-squares line through stamps of one grade. Its
 * window grows with each stamp up to a length that suits their jitter, and
 * shrinks when the line falls behind the host's oscillator.
 *
 * The error estimate rests on measurement: each pulse came after one read of the
 * port and before another, which bounds the grid's error whatever the latency.
 */

#include <linux/kernel.h>
#include <linux/math64.h>

#include "clock/filter.h"

#define FREQ_SHIFT		10
#define FREQ_MAX_PPB		1000000
#define SLEW_SHIFT		28	/* the time takes 2^28 ns to follow a move of the grid */

#define WINDOW_SETTLED		8	/* with fewer stamps, the jitter is not known yet */
#define WINDOW_MAX		128

#define UNCONFIRMED_TOLERANCE_NS (5 * NSEC_PER_MSEC)
#define TOLERANCE_MAX_NS	(100 * NSEC_PER_MSEC)
#define STEP_NS			NSEC_PER_MSEC	/* a larger move of the pulse makes a new grid */
#define OUTLIER_MIN_NS		(5 * NSEC_PER_USEC)
#define RUN_TO_ACCEPT		3	/* outliers, or strays, in a row */

/* A longer gap between two stamps ages the fit. */
#define SHORT_GAP_S		3
/* A fit of edges goes unsteered this long before worse stamps replace it. */
#define EDGE_TIMEOUT_S		32

/* What the error estimate assumes, because it cannot be measured or has not been yet. */
#define CARD_ERROR_NS		NSEC_PER_USEC
#define WANDER_PPB		2000
#define CARD_JITTER_NS		(50 * NSEC_PER_USEC)	/* until the window has settled */
#define NEW_CLOCKSOURCE_NS	(20 * NSEC_PER_MSEC)	/* two ticks at HZ=100 */
/* Of interrupt latency, unless the reads of the port show it to be less: */
#define LATENCY_MAX_NS		NSEC_PER_MSEC		/* for several stamps in a row */
#define LATENCY_SCATTER_NS	(300 * NSEC_PER_USEC)	/* until the window has settled */
#define LATENCY_TREND_NS	(50 * NSEC_PER_USEC)	/* its change across the window */

/**
 * struct sample - a pulse, measured from the grid
 * @pulse: the pulse
 * @index: the second that it belongs to
 * @gap: seconds since a stamp last entered the fit
 * @residual: its stamp less the grid
 * @earliest: the least that the true pulse less the grid can be
 * @latest: the most
 * @precision: how far the stamp can be off, leaving interrupt latency aside
 * @latency_max: how late several stamps in a row are taken to be, where no read shows less
 */
struct sample {
	const struct gpsisa_pulse *pulse;
	s64 index;
	s32 gap;
	s32 residual;
	s64 earliest;
	s64 latest;
	s32 precision;
	s32 latency_max;
};

void gpsisa_filter_reset(struct gpsisa_filter *filter)
{
	*filter = (struct gpsisa_filter){ .epoch = filter->epoch + 1 };
}

static bool confirmed(const struct gpsisa_filter *filter)
{
	return filter->pulses >= GPSISA_MIN_PULSES;
}

static s32 period(const struct gpsisa_filter *filter)
{
	return NSEC_PER_SEC + (filter->freq_offset >> FREQ_SHIFT);
}

/* When second @index begins. */
s64 gpsisa_filter_edge(const struct gpsisa_filter *filter, s64 index)
{
	s64 seconds = index - filter->index;

	return filter->edge_ns + seconds * NSEC_PER_SEC +
	       ((seconds * filter->freq_offset) >> FREQ_SHIFT);
}

/* Which second @raw_ns is in. */
s64 gpsisa_filter_index(const struct gpsisa_filter *filter, s64 raw_ns)
{
	s64 index = filter->index + div_s64(raw_ns - filter->edge_ns, period(filter));

	/* The division rounds toward zero, and by a period without its fraction. */
	return index - (gpsisa_filter_edge(filter, index) > raw_ns);
}

/* How far the time still lags the grid at @raw_ns. */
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

	return div_s64(ms * (WANDER_PPB + filter->freq_error_ppb), MSEC_PER_SEC);
}

/* How far the grid can be from the true second at @raw_ns, going by the stamps in the fit. */
static s64 dispersion(const struct gpsisa_filter *filter, s64 raw_ns)
{
	return CARD_ERROR_NS + filter->stamp_error_ns + filter->peak_ns + drift(filter, raw_ns);
}

/* How far gpsisa_filter_time() can be from the true time. */
s64 gpsisa_filter_error(const struct gpsisa_filter *filter, s64 raw_ns)
{
	s64 error_ns = dispersion(filter, raw_ns) + filter->outlier_error_ns +
		       filter->resolution_ns + abs(slew_left(filter, raw_ns));

	/* Those are raw nanoseconds, which may be shorter than true ones by FREQ_MAX_PPB. */
	return error_ns + (error_ns >> 9);
}

/* How far the pulse of second @index is likely to be from the grid. */
static s64 spread(const struct gpsisa_filter *filter, s64 index)
{
	return filter->peak_ns + drift(filter, gpsisa_filter_edge(filter, index));
}

/* How far a freewheeling pulse is likely to be from a second after the one before. */
static s64 freewheeling_spread(const struct gpsisa_filter *filter)
{
	return drift(filter, filter->edge_ns + 4LL * NSEC_PER_SEC);
}

/* Predicts the pulse of second @index. */
void gpsisa_filter_forecast(const struct gpsisa_filter *filter, s64 index,
			    struct gpsisa_forecast *forecast)
{
	s64 edge_ns = gpsisa_filter_edge(filter, index);

	*forecast = (struct gpsisa_forecast){
		.edge_ns = filter->seen == index - 1 ? edge_ns : 0,
		.error_ns = min_t(s64, gpsisa_filter_error(filter, edge_ns), TOLERANCE_MAX_NS),
		.spread_ns = spread(filter, index),
		.biased = filter->grade == GPSISA_GRADE_IRQ,
	};
	/* A freewheeling pulse leaves the grid, but comes a second after the one before. */
	if (forecast->edge_ns && filter->seen_freewheeling) {
		forecast->edge_ns += filter->residual_ns;
		forecast->spread_ns = freewheeling_spread(filter);
		forecast->biased = filter->seen_grade == GPSISA_GRADE_IRQ;
	}
}

static void forget_frequency(struct gpsisa_filter *filter)
{
	filter->freq_error_ppb = FREQ_MAX_PPB + abs(filter->freq_offset >> FREQ_SHIFT);
}

static void set_stamp_error(struct gpsisa_filter *filter, s64 error_ns)
{
	filter->stamp_error_ns = min_t(s64, error_ns, NSEC_PER_SEC / 2);
}

/* Another clocksource has another frequency, and either of the two may count whole ticks. */
void gpsisa_filter_set_clocksource(struct gpsisa_filter *filter, u8 clocksource)
{
	if (filter->clocksource != clocksource && filter->window) {
		filter->window = 0;
		forget_frequency(filter);
		set_stamp_error(filter, filter->stamp_error_ns + NEW_CLOCKSOURCE_NS);
	}
	filter->clocksource = clocksource;
}

static struct sample measure(const struct gpsisa_filter *filter, const struct gpsisa_pulse *pulse)
{
	struct sample sample = { .pulse = pulse, .precision = pulse->resolution_ns };
	s64 latency_ns = 0;

	if (pulse->grade == GPSISA_GRADE_IRQ)
		latency_ns = pulse->max_latency_ns ?: NSEC_PER_SEC;
	else
		sample.precision += pulse->width_ns / 2;

	/* Coarse timers cannot place a read just ahead of the pulse, so allow for a tick too. */
	sample.latency_max = LATENCY_MAX_NS +
			     max_t(s64, (s64)pulse->timer_resolution_ns - pulse->resolution_ns, 0);
	sample.index = gpsisa_filter_index(filter, pulse->raw_ns + NSEC_PER_SEC / 2);
	sample.gap = min_t(s64, sample.index - filter->index, S32_MAX);
	sample.residual = pulse->raw_ns - gpsisa_filter_edge(filter, sample.index);
	sample.earliest = sample.residual - sample.precision - latency_ns;
	sample.latest = sample.residual + sample.precision;
	return sample;
}

/* How far one stamp can be off, if its interrupt was no later than most are. */
static s32 stamp_bound(const struct sample *sample)
{
	return min_t(s64, sample->residual - sample->earliest,
		     sample->latency_max + sample->precision);
}

/*
 * Moves the grid at @sample by @by_ns, and changes its frequency by @freq_change.
 * The time at @now_ns stays as it is, and slews from there.
 */
static void move(struct gpsisa_filter *filter, const struct sample *sample, s32 by_ns,
		 s64 freq_change, s64 now_ns)
{
	s64 before_ns = filter->stamp_error_ns + drift(filter, sample->pulse->raw_ns);
	s64 measured_ns = max(by_ns - sample->earliest, sample->latest - by_ns);
	s64 freq_max = (s64)FREQ_MAX_PPB << FREQ_SHIFT;
	s64 second, same_time_ns;
	u32 nsec;

	second = gpsisa_filter_time(filter, now_ns, &nsec);
	filter->edge_ns = gpsisa_filter_edge(filter, sample->index) + by_ns;
	filter->index = sample->index;
	filter->freq_offset = clamp(filter->freq_offset + freq_change, -freq_max, freq_max);

	same_time_ns = gpsisa_filter_edge(filter, second) +
		       div_s64((s64)nsec * period(filter) + NSEC_PER_SEC - 1, NSEC_PER_SEC);
	filter->slew_ns = same_time_ns - now_ns;
	filter->slew_from_ns = now_ns;

	/* The old bound still holds if it is widened by the move. Keep the tighter of the two. */
	set_stamp_error(filter, min(before_ns + abs(by_ns), measured_ns));
	filter->resolution_ns = sample->pulse->resolution_ns;
	filter->rejected = 0;
	filter->outlier_error_ns = 0;
}

/* Starts the fit afresh at @sample. The frequency and the numbering of seconds stay. */
static void restart_fit(struct gpsisa_filter *filter, const struct sample *sample, s64 now_ns)
{
	if (filter->freewheeling != sample->pulse->freewheeling)
		forget_frequency(filter);
	move(filter, sample, sample->residual, 0, now_ns);
	filter->window = 1;
	filter->grade = sample->pulse->grade;
	filter->freewheeling = sample->pulse->freewheeling;
	filter->precision_ns = sample->precision;
	filter->mean_ns = 0;
	filter->peak_ns = 0;
}

/* Noisy stamps need a long window, and the oscillator's wander a short one. */
static s32 next_window(const struct gpsisa_filter *filter, s32 gap)
{
	s32 noise_ns = max(filter->jitter_ns, filter->resolution_ns);
	s32 longest = min_t(s32, WINDOW_SETTLED + int_sqrt(noise_ns) / 3, WINDOW_MAX);
	s32 window = filter->window;

	if (gap > SHORT_GAP_S)
		window = max(window - gap, min(window, 2));
	else if (window > WINDOW_SETTLED && abs(filter->mean_ns) > noise_ns)
		window = max(window - window / 4, WINDOW_SETTLED) - 1;
	return min(window + 1, longest);
}

static void update_statistics(struct gpsisa_filter *filter, const struct sample *sample)
{
	s32 weight = clamp(filter->window - 2, 1, 16);
	s32 residual = sample->residual;

	filter->precision_ns -= filter->precision_ns / 16;
	filter->precision_ns = max(filter->precision_ns, sample->precision);
	/* The second stamp's residual is the host's frequency offset, not noise. */
	if (filter->window <= 2) {
		filter->fitted_ns = 0;
		return;
	}
	filter->jitter_ns += (abs(residual - filter->fitted_ns) - filter->jitter_ns) / weight;
	filter->mean_ns += (residual - filter->mean_ns) / 16;
	filter->peak_ns = max(filter->peak_ns - filter->peak_ns / 16, abs(residual));
	filter->fitted_ns = residual;
}

/* How far a stamp can lie from the true line, for all that the fit has seen. */
static s32 scatter(const struct gpsisa_filter *filter)
{
	bool settled = filter->window >= WINDOW_SETTLED;
	s32 scatter_ns = filter->precision_ns + filter->peak_ns;

	/* Latency changes the slope only where it differs from stamp to stamp. */
	if (filter->grade == GPSISA_GRADE_IRQ)
		scatter_ns += settled ? min_t(s32, filter->stamp_error_ns, LATENCY_TREND_NS) :
					LATENCY_SCATTER_NS;
	/* The card's own delay may vary too, and a few stamps can line up by chance. */
	return settled ? scatter_ns : max_t(s32, scatter_ns, CARD_JITTER_NS);
}

static void update_errors(struct gpsisa_filter *filter, const struct sample *sample)
{
	forget_frequency(filter);
	if (filter->grade == GPSISA_GRADE_IRQ) {
		/* Two stamps give a frequency, but only a third can show that one was late. */
		if (filter->window <= 2)
			return;
		set_stamp_error(filter, min_t(s64, filter->stamp_error_ns,
					      sample->latency_max + filter->precision_ns));
	}
	filter->freq_error_ppb = min(filter->freq_error_ppb,
				     2 * scatter(filter) / (filter->window - 1));
	/* Two stamps cannot show that the frequency before them was the wrong one. */
	if (filter->window == 2)
		filter->freq_error_ppb += abs(sample->residual) / sample->gap;
}

/* The gains are those of a least-squares line through the last n stamps. */
static void update_fit(struct gpsisa_filter *filter, const struct sample *sample, s64 now_ns)
{
	s32 n = next_window(filter, sample->gap);
	s32 phase_change = div_s64(sample->residual * (4LL * n - 2), n * (n + 1));
	s64 freq_change = div_s64(sample->residual * (6LL << FREQ_SHIFT), n * (n + 1));

	move(filter, sample, phase_change, div_s64(freq_change, sample->gap), now_ns);
	filter->window = n;
	filter->grade = min(filter->grade, sample->pulse->grade);
	filter->freewheeling = sample->pulse->freewheeling;
	update_statistics(filter, sample);
	update_errors(filter, sample);
}

/* A garbled reply may start a grid, which keeps the bus quiet there, but is not handed on. */
static enum gpsisa_verdict start_grid(struct gpsisa_filter *filter,
				      const struct gpsisa_pulse *pulse)
{
	struct sample sample;

	gpsisa_filter_reset(filter);
	filter->pulses = 1;
	filter->run = 1;
	filter->seen_ns = pulse->raw_ns;
	filter->edge_ns = pulse->raw_ns;
	filter->clocksource = pulse->clocksource;
	forget_frequency(filter);

	sample = measure(filter, pulse);
	set_stamp_error(filter, sample.latency_max + sample.precision);
	restart_fit(filter, &sample, pulse->raw_ns);
	return pulse->reply_due ? GPSISA_PULSE_STRAY : GPSISA_PULSE_GOOD;
}

/* How far from a second apart two pulses can be stamped while the frequency is unknown. */
static s64 unconfirmed_tolerance(const struct gpsisa_pulse *pulse)
{
	return UNCONFIRMED_TOLERANCE_NS + (s64)max(pulse->resolution_ns, pulse->width_ns);
}

/* If strays keep time while the grid gets no pulse, the pulse has moved. */
static enum gpsisa_verdict take_stray(struct gpsisa_filter *filter,
				      const struct gpsisa_pulse *pulse)
{
	s64 interval_ns = pulse->raw_ns - filter->off_grid_ns;
	bool in_step = abs(interval_ns - NSEC_PER_SEC) < unconfirmed_tolerance(pulse);

	if (pulse->grade == GPSISA_GRADE_UNTIMED)
		return GPSISA_PULSE_STRAY;

	filter->off_grid_run = in_step ? filter->off_grid_run + 1 : 1;
	filter->off_grid_ns = pulse->raw_ns;
	if (filter->off_grid_run >= RUN_TO_ACCEPT || (filter->pulses == 1 && !pulse->reply_due))
		return start_grid(filter, pulse);
	if (!pulse->reply_due)
		filter->run = 0;
	return GPSISA_PULSE_STRAY;
}

/* A larger residual than this is a step: neither noise nor drift explains it. */
static s64 step_limit(const struct gpsisa_filter *filter, const struct sample *sample)
{
	return max_t(s64, STEP_NS, dispersion(filter, sample->pulse->raw_ns)) + sample->precision;
}

/* Whether the reads on either side of the pulse show it outside the error estimate. */
static bool disproves_fit(const struct gpsisa_filter *filter, const struct sample *sample)
{
	s64 error_ns = dispersion(filter, sample->pulse->raw_ns);

	return sample->earliest > error_ns || sample->latest < -error_ns;
}

/* Whether all the stamps in the fit are older than its window. */
static bool expired(const struct gpsisa_filter *filter, const struct sample *sample)
{
	return sample->gap > SHORT_GAP_S && sample->gap > filter->window;
}

/* After so long without a stamp, any stray might pass for the pulse. */
static bool phase_lost(const struct gpsisa_filter *filter, const struct sample *sample)
{
	return expired(filter, sample) && drift(filter, sample->pulse->raw_ns) > STEP_NS;
}

static bool is_outlier(const struct gpsisa_filter *filter, const struct sample *sample)
{
	s64 limit_ns = STEP_NS;

	if (phase_lost(filter, sample) || abs(sample->residual) > step_limit(filter, sample))
		return true;
	/* The fit's jitter says nothing of stamps of another kind. */
	if (sample->pulse->grade < filter->grade)
		return disproves_fit(filter, sample);
	if (sample->pulse->grade == filter->grade && filter->window >= WINDOW_SETTLED &&
	    !filter->freewheeling)
		limit_ns = OUTLIER_MIN_NS + 5LL * filter->jitter_ns;
	return filter->window && abs(sample->residual) >
	       limit_ns + 2LL * sample->precision + drift(filter, sample->pulse->raw_ns);
}

/*
 * Believe outliers only when several come in a row and the last two agree. A step
 * then starts a new grid, and anything less a new fit.
 */
static enum gpsisa_verdict take_outlier(struct gpsisa_filter *filter, const struct sample *sample,
					s64 now_ns)
{
	s32 change = abs(sample->residual - filter->outlier_ns);
	s32 size = abs(sample->residual);
	bool step = size > step_limit(filter, sample);
	bool resuming = phase_lost(filter, sample) && !step;
	bool agree = change < (step ? size / 4 : STEP_NS) + 2LL * sample->precision;

	filter->rejected++;
	filter->outlier_ns = sample->residual;
	if (!agree || filter->rejected < (resuming ? 2 : RUN_TO_ACCEPT)) {
		/* One late interrupt is no evidence against the grid. */
		if (!resuming && (filter->rejected > 1 || disproves_fit(filter, sample)))
			filter->outlier_error_ns = size + stamp_bound(sample);
		return GPSISA_PULSE_LATE;
	}
	if (step)
		return start_grid(filter, sample->pulse);

	/* The old bound has failed. The cause may be a change of frequency, too. */
	set_stamp_error(filter, filter->stamp_error_ns + sample->latency_max);
	restart_fit(filter, sample, now_ns);
	set_stamp_error(filter, min_t(s64, filter->stamp_error_ns,
				      sample->latency_max + change + sample->precision));
	if (!resuming)
		filter->freq_error_ppb = max(filter->freq_error_ppb, size);
	return GPSISA_PULSE_GOOD;
}

/* Whether the fit's stamps are better and can return. Edges cannot, if the poll does not spin. */
static bool better_can_return(const struct gpsisa_filter *filter, const struct sample *sample,
			      s64 spread_ns)
{
	return sample->pulse->grade < filter->grade &&
	       (filter->grade != GPSISA_GRADE_EDGE || spread_ns <= GPSISA_SPIN_SPREAD_NS);
}

/* Worse stamps have another bias. They wait for the better ones to return, but not for ever. */
static bool waits_for_better(const struct gpsisa_filter *filter, const struct sample *sample)
{
	bool edges = filter->grade == GPSISA_GRADE_EDGE && filter->window > 2;

	return filter->window && better_can_return(filter, sample, spread(filter, sample->index)) &&
	       sample->gap <= (edges ? EDGE_TIMEOUT_S : SHORT_GAP_S);
}

/* Decides what the stamp of this second's pulse does to the fit. */
static enum gpsisa_verdict fit_stamp(struct gpsisa_filter *filter, const struct sample *sample,
				     s64 now_ns)
{
	const struct gpsisa_pulse *pulse = sample->pulse;

	if (!confirmed(filter) && filter->window) {
		update_fit(filter, sample, now_ns);
		return GPSISA_PULSE_GOOD;
	}
	if (is_outlier(filter, sample))
		return take_outlier(filter, sample, now_ns);
	if (waits_for_better(filter, sample))
		return GPSISA_PULSE_LATE;

	if (!filter->window || expired(filter, sample) || pulse->grade != filter->grade ||
	    pulse->freewheeling != filter->freewheeling)
		restart_fit(filter, sample, now_ns);
	else
		update_fit(filter, sample, now_ns);
	return GPSISA_PULSE_GOOD;
}

/* The stamp of a pulse that may not steer the grid is good if the grid vouches for it. */
static enum gpsisa_verdict judge_freewheeling(const struct gpsisa_filter *filter,
					      const struct sample *sample)
{
	if (better_can_return(filter, sample, freewheeling_spread(filter)) ||
	    abs(sample->residual) > dispersion(filter, sample->pulse->raw_ns))
		return GPSISA_PULSE_LATE;
	return GPSISA_PULSE_GOOD;
}

static void count_pulse(struct gpsisa_filter *filter, const struct sample *sample)
{
	filter->run = sample->index == filter->seen + 1 ? min_t(u32, filter->run + 1, U16_MAX) : 1;
	filter->seen = sample->index;
	filter->seen_ns = sample->pulse->raw_ns;
	filter->seen_grade = sample->pulse->grade;
	filter->residual_ns = sample->residual;
	filter->off_grid_run = 0;
}

/* After GPSISA_PULSE_GOOD, _LATE or _REPEAT, the pulse is that of second @filter->seen. */
enum gpsisa_verdict gpsisa_filter_pulse(struct gpsisa_filter *filter,
					const struct gpsisa_pulse *pulse, s64 now_ns)
{
	bool untimed = pulse->grade == GPSISA_GRADE_UNTIMED;
	enum gpsisa_verdict verdict;
	struct sample sample;
	bool freewheeling;
	s64 tolerance_ns;

	if (!filter->pulses)
		return untimed ? GPSISA_PULSE_STRAY : start_grid(filter, pulse);

	gpsisa_filter_set_clocksource(filter, pulse->clocksource);
	sample = measure(filter, pulse);
	tolerance_ns = min_t(s64, GPSISA_TOLERANCE_NS + dispersion(filter, pulse->raw_ns),
			     TOLERANCE_MAX_NS);
	/* Until the card has had a fix, its own pulses are all there is to fit. */
	freewheeling = pulse->freewheeling && confirmed(filter) && !filter->freewheeling;

	if (abs(sample.residual) > tolerance_ns || sample.index < filter->seen)
		return take_stray(filter, pulse);
	if (sample.index == filter->seen)
		return GPSISA_PULSE_REPEAT;
	if (!confirmed(filter) && abs(sample.residual) > unconfirmed_tolerance(pulse))
		return untimed || pulse->reply_due ? GPSISA_PULSE_STRAY : start_grid(filter, pulse);
	/* Latency makes a stamp late, never early: the real pulse may be still to come. */
	if (confirmed(filter) && !freewheeling && sample.residual < -step_limit(filter, &sample))
		return take_stray(filter, pulse);

	count_pulse(filter, &sample);
	filter->seen_freewheeling = freewheeling && !untimed;
	if (untimed) {
		filter->run = 0;
		return GPSISA_PULSE_LATE;
	}
	if (freewheeling)
		return judge_freewheeling(filter, &sample);

	verdict = fit_stamp(filter, &sample, now_ns);
	/* fit_stamp() may have started a new grid, whose first second is 0. */
	if (verdict == GPSISA_PULSE_GOOD && filter->seen && !confirmed(filter))
		filter->pulses++;
	return verdict;
}
