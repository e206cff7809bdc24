/* SPDX-License-Identifier: GPL-2.0 */
/* Fits a grid of seconds to the pulses, on the raw monotonic clock. Pure functions. */
#ifndef GPSISA_FILTER_H
#define GPSISA_FILTER_H

#include <linux/time64.h>

#include "hw/pulse.h"

/* A pulse further than this from the grid is not that second's pulse. */
#define GPSISA_TOLERANCE_NS	(20 * NSEC_PER_MSEC)
/* So many pulses make a grid that one stray cannot replace. */
#define GPSISA_MIN_PULSES	3

/* gpsisa_trace.h names these by number. */
enum gpsisa_verdict {
	GPSISA_PULSE_GOOD,
	GPSISA_PULSE_LATE,	/* this second's pulse, with a stamp that is no use */
	GPSISA_PULSE_REPEAT,	/* this second has had its pulse */
	GPSISA_PULSE_STRAY,
};

/**
 * struct gpsisa_filter - the grid
 * @epoch: changes whenever the grid is dropped, and with it the numbering of seconds
 * @clocksource: the one that the fit was made on, as in struct gpsisa_stamp
 * @freewheeling: the fit is of pulses that the card made without a fix
 * @count: pulses on this grid, up to GPSISA_MIN_PULSES; 0 if there is no grid
 * @run: how many of the latest came in a row, with no stray between
 * @seen: the number of the latest second with a pulse
 * @seen_ns: its stamp
 * @index: the number of the latest second whose pulse moved the grid
 * @edge_ns: when that second began
 * @skew: raw nanoseconds in a true second, less 10^9, in 1024ths
 * @slew_ns: the latest move of the grid, which the time takes up gradually
 * @slew_from_ns: when it was made
 * @grade: of the stamps in the fit
 * @stamp_error_ns: the error that such stamps can share, and that no fit can show
 * @memory: how many stamps the fit spans
 * @residual_ns: the latest stamp less its prediction
 * @fitted_ns: the same for the latest stamp in the fit
 * @jitter_ns: mean change from one residual to the next
 * @bias_ns: mean residual
 * @peak_ns: the largest recent residual, fading
 * @rejected: stamps in a row that were kept out of the fit
 * @suspects: how many of the latest of those were far from the grid
 * @rival_ns: the latest stray
 * @rivals: strays in a row that were a second apart
 */
struct gpsisa_filter {
	u32 epoch;
	u8 clocksource;
	bool freewheeling;
	u32 count;
	u32 run;
	s64 seen;
	s64 seen_ns;

	s64 index;
	s64 edge_ns;
	s32 skew;
	s32 slew_ns;
	s64 slew_from_ns;

	enum gpsisa_grade grade;
	s32 stamp_error_ns;
	s32 memory;
	s32 residual_ns;
	s32 fitted_ns;
	s32 jitter_ns;
	s32 bias_ns;
	s32 peak_ns;
	u32 rejected;
	s32 suspects;

	s64 rival_ns;
	u32 rivals;
};

void gpsisa_filter_reset(struct gpsisa_filter *filter);
enum gpsisa_verdict gpsisa_filter_pulse(struct gpsisa_filter *filter,
					const struct gpsisa_pulse *pulse, s64 now_ns);
void gpsisa_filter_set_clocksource(struct gpsisa_filter *filter, u8 clocksource);
bool gpsisa_filter_contradicted(const struct gpsisa_filter *filter);

/* These need a grid. */
s64 gpsisa_filter_edge(const struct gpsisa_filter *filter, s64 index);
s64 gpsisa_filter_index(const struct gpsisa_filter *filter, s64 raw_ns);
s64 gpsisa_filter_time(const struct gpsisa_filter *filter, s64 raw_ns, u32 *nsec);
s64 gpsisa_filter_error(const struct gpsisa_filter *filter, s64 raw_ns);
void gpsisa_filter_forecast(const struct gpsisa_filter *filter, s64 index,
			    struct gpsisa_forecast *forecast);

#endif
