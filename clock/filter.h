/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Fits the grid to the pulses. The grid is the instants, on the raw monotonic
 * clock, at which the seconds begin. Pure functions.
 */
#ifndef GPSISA_FILTER_H
#define GPSISA_FILTER_H

#include <linux/time64.h>

#include "hw/pulse.h"

/* A pulse further than this from the grid is not that second's pulse. */
#define GPSISA_TOLERANCE_NS	(20 * NSEC_PER_MSEC)
/* So many pulses confirm a grid. Until then, one pulse elsewhere replaces it. */
#define GPSISA_MIN_PULSES	3

/* gpsisa_trace.h names these by number. */
enum gpsisa_verdict {
	GPSISA_PULSE_GOOD,
	GPSISA_PULSE_LATE,	/* this second's pulse, with a stamp that is no use */
	GPSISA_PULSE_REPEAT,	/* this second has had its pulse */
	GPSISA_PULSE_STRAY,	/* off the grid */
};

/**
 * struct gpsisa_filter - the grid, and the fit that places it
 * @epoch: changes whenever the grid is dropped, and with it the numbering of seconds
 * @pulses: how many are on this grid, up to GPSISA_MIN_PULSES; 0 if there is no grid
 * @run: how many of the latest came in a row, with no stray between
 * @seen: the number of the latest second with a pulse
 * @seen_ns: its stamp
 * @residual_ns: that stamp less its prediction
 * @seen_freewheeling: that pulse stayed out of the fit because the card had no fix
 * @seen_grade: how it was stamped
 * @index: the number of the latest second whose pulse entered the fit
 * @edge_ns: when that second began
 * @freq_offset: raw nanoseconds in a true second, less 10^9, in 1024ths
 * @slew_ns: how far the time lagged the grid when that last moved; it catches up gradually
 * @slew_from_ns: when that was
 * @window: how many stamps the fit spans; 0 after a change of clocksource
 * @grade: of the stamps in the fit
 * @freewheeling: the card made them without a fix
 * @clocksource: the one that they were taken by, as in struct gpsisa_stamp
 * @resolution_ns: of that clocksource
 * @precision_ns: the worst recent half width of a stamp, with that resolution; decaying
 * @fitted_ns: the residual of the latest stamp in the fit
 * @jitter_ns: mean change from one such residual to the next
 * @mean_ns: their mean
 * @peak_ns: the largest recent one, decaying
 * @stamp_error_ns: how far @edge_ns can be from the pulse, as the reads of the port bound it
 * @freq_error_ppb: how far @freq_offset can be off, leaving later wander aside
 * @rejected: outliers since a stamp last entered the fit
 * @outlier_ns: the residual of the latest
 * @outlier_error_ns: what they add to the error estimate
 * @off_grid_ns: the stamp of the latest stray
 * @off_grid_run: strays in a row that were a second apart
 */
struct gpsisa_filter {
	u32 epoch;
	u32 pulses;
	u32 run;
	s64 seen;
	s64 seen_ns;
	s32 residual_ns;
	bool seen_freewheeling;
	enum gpsisa_grade seen_grade;

	s64 index;
	s64 edge_ns;
	s32 freq_offset;
	s32 slew_ns;
	s64 slew_from_ns;

	s32 window;
	enum gpsisa_grade grade;
	bool freewheeling;
	u8 clocksource;
	s32 resolution_ns;
	s32 precision_ns;
	s32 fitted_ns;
	s32 jitter_ns;
	s32 mean_ns;
	s32 peak_ns;
	s32 stamp_error_ns;
	s32 freq_error_ppb;

	u32 rejected;
	s32 outlier_ns;
	s32 outlier_error_ns;

	s64 off_grid_ns;
	u32 off_grid_run;
};

void gpsisa_filter_reset(struct gpsisa_filter *filter);
enum gpsisa_verdict gpsisa_filter_pulse(struct gpsisa_filter *filter,
					const struct gpsisa_pulse *pulse, s64 now_ns);
void gpsisa_filter_set_clocksource(struct gpsisa_filter *filter, u8 clocksource);

/* These need a grid. */
s64 gpsisa_filter_edge(const struct gpsisa_filter *filter, s64 index);
s64 gpsisa_filter_index(const struct gpsisa_filter *filter, s64 raw_ns);
s64 gpsisa_filter_time(const struct gpsisa_filter *filter, s64 raw_ns, u32 *nsec);
s64 gpsisa_filter_error(const struct gpsisa_filter *filter, s64 raw_ns);
void gpsisa_filter_forecast(const struct gpsisa_filter *filter, s64 index,
			    struct gpsisa_forecast *forecast);

#endif
