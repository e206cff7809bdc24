// SPDX-License-Identifier: GPL-2.0
/* Tells the card's pulses from other notices, and numbers them for the fit. */

#include <linux/bitops.h>
#include <linux/kernel.h>
#include <linux/math64.h>
#include <linux/string.h>

#include "clock/grid.h"

/* Two notices give a frequency, and only a third shows that they were pulses. */
#define PULSES_TO_CONFIRM	3
/* Notices that are further apart than this would agree by chance too often. */
#define PARTNER_MAX_NS		(4500LL * NSEC_PER_MSEC)

/* The next pulse starts a new grid. */
void gpsisa_grid_drop(struct gpsisa_grid *grid)
{
	grid->epoch++;
	grid->pulses = 0;
}

static bool confirmed(const struct gpsisa_grid *grid)
{
	return grid->pulses >= PULSES_TO_CONFIRM;
}

/* How far from the grid a pulse near @raw_ns is looked for. */
static s64 grid_window(const struct gpsisa_grid *grid, s64 raw_ns)
{
	return min_t(s64, gpsisa_fit_window(&grid->fit, raw_ns), GPSISA_ERROR_MAX_NS);
}

static bool whole_seconds_apart(s64 since_ns)
{
	u32 phase_ns;

	return since_ns > 0 && since_ns < PARTNER_MAX_NS &&
	       div_u64_rem(since_ns + GPSISA_TOLERANCE_NS, NSEC_PER_SEC, &phase_ns) &&
	       phase_ns < 2 * GPSISA_TOLERANCE_NS;
}

/*
 * Notes @pulse, and sets partner_ns if an earlier one had its phase. Returns its run: pulses
 * that have moved off the grid have runs of 1, 2 and 3. Notices with a pulse on the grid between
 * them are strays beside the pulses, and in a storm some would agree by chance; they make no run.
 */
static u32 remember(struct gpsisa_grid *grid, const struct gpsisa_pulse *pulse, bool on_grid)
{
	struct gpsisa_notice notice = { .raw_ns = pulse->raw_ns, .run = !on_grid };
	const struct gpsisa_notice *old;
	bool past_pulse = false;

	grid->partner_ns = 0;
	for (old = grid->recent; old < grid->recent + ARRAY_SIZE(grid->recent); old++) {
		if (old->raw_ns && whole_seconds_apart(pulse->raw_ns - old->raw_ns)) {
			notice.beside = on_grid || !old->run ? 0 : old->beside + past_pulse;
			if (!past_pulse && notice.beside < PULSES_TO_CONFIRM && !pulse->too_soon) {
				grid->partner_ns = old->raw_ns;
				notice.run += on_grid ? 0 : old->run;
			}
			break;
		}
		past_pulse |= !old->run;
	}
	memmove(&grid->recent[1], grid->recent, sizeof(grid->recent) - sizeof(*grid->recent));
	grid->recent[0] = notice;
	return notice.run;
}

static void count_pulse(struct gpsisa_grid *grid, s64 index, s64 raw_ns, bool timed)
{
	grid->timed = grid->timed << min_t(s64, index - grid->seen, 8) | timed;
	grid->seen = index;
	grid->seen_ns = raw_ns;
	grid->strays = 0;
}

static enum gpsisa_verdict stray(struct gpsisa_grid *grid)
{
	grid->strays++;
	return GPSISA_PULSE_STRAY;
}

/* A garbled reply may start a grid, which keeps the bus quiet there, but is not handed on. */
static enum gpsisa_verdict start(struct gpsisa_grid *grid, const struct gpsisa_pulse *pulse)
{
	gpsisa_grid_drop(grid);
	/* Until there is a grid, only the silence before it tells a pulse from a storm. */
	if (pulse->too_soon)
		return GPSISA_PULSE_STRAY;

	gpsisa_fit_start(&grid->fit, pulse);
	grid->pulses = 1;
	grid->seen = 0;
	grid->timed = 0;
	count_pulse(grid, 0, pulse->raw_ns, true);
	return pulse->reply_due ? GPSISA_PULSE_STRAY : GPSISA_PULSE_GOOD;
}

/* Gives the fit the pulse of second @index. */
static enum gpsisa_verdict take(struct gpsisa_grid *grid, const struct gpsisa_pulse *pulse,
				s64 index)
{
	enum gpsisa_fit_result result = gpsisa_fit_add(&grid->fit, pulse);

	if (result == GPSISA_FIT_OUTLIER && !confirmed(grid))
		return GPSISA_PULSE_STRAY;
	count_pulse(grid, index, pulse->raw_ns, true);
	if (result != GPSISA_FIT_USED)
		return GPSISA_PULSE_LATE;
	grid->pulses += !confirmed(grid);
	return GPSISA_PULSE_GOOD;
}

/* The pulses have moved, but so little that the seconds keep their numbers. */
static enum gpsisa_verdict follow(struct gpsisa_grid *grid, const struct gpsisa_pulse *pulse,
				  s64 index)
{
	gpsisa_fit_step(&grid->fit, pulse, grid->partner_ns);
	grid->recent[0].run = 0;
	count_pulse(grid, index, pulse->raw_ns, true);
	return GPSISA_PULSE_GOOD;
}

/* Any notice that does not fit replaces a grid that is not yet confirmed. */
static enum gpsisa_verdict on_new_grid(struct gpsisa_grid *grid, const struct gpsisa_pulse *pulse,
				       s64 index, bool near)
{
	u32 run = remember(grid, pulse, false);
	enum gpsisa_verdict verdict;

	if (!grid->pulses || pulse->too_soon)
		return start(grid, pulse);
	verdict = near ? take(grid, pulse, index) : GPSISA_PULSE_STRAY;
	if (verdict != GPSISA_PULSE_STRAY)
		return verdict;
	return pulse->reply_due && run < PULSES_TO_CONFIRM ? stray(grid) : start(grid, pulse);
}

/* After GPSISA_PULSE_GOOD, _LATE or _REPEAT, the pulse is that of second @grid->seen. */
enum gpsisa_verdict gpsisa_grid_pulse(struct gpsisa_grid *grid, const struct gpsisa_pulse *pulse)
{
	s64 index, residual_ns;
	bool near, storm, step, delayed;

	gpsisa_fit_set_clocksource(&grid->fit, pulse->clocksource);
	index = gpsisa_line_nearest(&grid->fit.line, pulse->raw_ns);
	residual_ns = gpsisa_line_residual(&grid->fit.line, pulse->raw_ns);
	near = grid->pulses && index >= grid->seen &&
	       abs(residual_ns) <= GPSISA_TOLERANCE_NS + grid_window(grid, pulse->raw_ns);
	if (near && index == grid->seen)
		return GPSISA_PULSE_REPEAT;

	/* With more than one stray a second, a notice on the grid need not be the pulse. */
	storm = confirmed(grid) && pulse->too_soon &&
		grid->strays > max_t(s64, index - grid->seen, 1);
	if (pulse->untimed || storm) {
		if (!near)
			return stray(grid);
		gpsisa_fit_skip(&grid->fit, index);
		count_pulse(grid, index, pulse->raw_ns, false);
		return GPSISA_PULSE_LATE;
	}
	if (!confirmed(grid))
		return on_new_grid(grid, pulse, index, near);

	step = gpsisa_fit_is_step(&grid->fit, pulse);
	/* A late interrupt can explain it. */
	delayed = residual_ns > 0 && residual_ns <= pulse->before_ns;
	if (remember(grid, pulse, !step && (near || delayed)) >= PULSES_TO_CONFIRM)
		return abs(residual_ns) < GPSISA_JUMP_MIN_NS && index > grid->seen ?
		       follow(grid, pulse, index) : start(grid, pulse);
	/* After a notice that is far too early, the real pulse may be still to come. */
	return near && (!step || residual_ns > 0) ? take(grid, pulse, index) : stray(grid);
}

/* Whether three of the last four seconds had their pulse, and nothing speaks against the fit. */
bool gpsisa_grid_steady(const struct gpsisa_grid *grid)
{
	bool moving = grid->recent[0].run > 1 && grid->recent[0].raw_ns != grid->seen_ns;

	return confirmed(grid) && hweight8(grid->timed & 0xf) >= PULSES_TO_CONFIRM &&
	       !grid->fit.outliers && !moving;
}

/* Whether there is no grid, or no pulse has come lately, neither on it nor steadily beside it. */
bool gpsisa_grid_pulses_gone(const struct gpsisa_grid *grid, s64 now_ns)
{
	s64 last_ns = grid->recent[0].run > 1 ? grid->recent[0].raw_ns : 0;

	return !grid->pulses || now_ns - max(last_ns, grid->seen_ns) > GPSISA_PULSES_GONE_NS;
}

/* Whether the notices come evenly, but by the host's clock not nearly a second apart. */
bool gpsisa_grid_off_rate(const struct gpsisa_grid *grid, s64 now_ns)
{
	const struct gpsisa_notice *recent = grid->recent;
	s64 off_ns = recent[0].raw_ns - recent[1].raw_ns - NSEC_PER_SEC;
	s64 earlier_ns = recent[1].raw_ns - recent[2].raw_ns - NSEC_PER_SEC;

	return !confirmed(grid) && now_ns - recent[0].raw_ns < GPSISA_PULSES_GONE_NS &&
	       abs(off_ns) > GPSISA_HOST_MAX_PPB && abs(off_ns) < NSEC_PER_SEC / 3 &&
	       abs(off_ns - earlier_ns) < abs(off_ns) / 2;
}

/* Predicts the pulse of second @index, unless the pulses have stopped. */
void gpsisa_grid_forecast(const struct gpsisa_grid *grid, s64 index,
			  struct gpsisa_forecast *forecast)
{
	s64 edge_ns = gpsisa_line_edge(&grid->fit.line, index);

	*forecast = (struct gpsisa_forecast){
		.edge_ns = edge_ns - grid->seen_ns < GPSISA_PULSES_GONE_NS ? edge_ns : 0,
		.spread_ns = gpsisa_fit_spread(&grid->fit, edge_ns),
		.window_ns = grid_window(grid, edge_ns),
		.biased = grid->fit.biased,
		.missed = grid->seen != index - 1,
	};
}
