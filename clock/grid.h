/* SPDX-License-Identifier: GPL-2.0 */
/* Tells the card's pulses from other notices, and numbers them for the fit. Pure functions. */
#ifndef GPSISA_GRID_H
#define GPSISA_GRID_H

#include "clock/fit.h"

/* A notice further than this from the grid is not that second's pulse. */
#define GPSISA_TOLERANCE_NS	(20 * NSEC_PER_MSEC)
/* One missing pulse is let pass: a reply may have overwritten it. */
#define GPSISA_PULSES_GONE_NS	(2500LL * NSEC_PER_MSEC)

/* gpsisa_trace.h names these by number. */
enum gpsisa_verdict {
	GPSISA_PULSE_GOOD,
	GPSISA_PULSE_LATE,	/* this second's pulse, with a stamp that is no use */
	GPSISA_PULSE_REPEAT,	/* this second has had its pulse */
	GPSISA_PULSE_STRAY,	/* off the grid */
};

/**
 * struct gpsisa_notice - a recent notice
 * @raw_ns: its stamp
 * @run: 0 if it was on the grid; else how many, with it, have kept time off the grid
 * @beside: how often a pulse on the grid has come between those
 */
struct gpsisa_notice {
	s64 raw_ns;
	u32 run;
	u32 beside;
};

/**
 * struct gpsisa_grid - the card's seconds, whatever it keeps time by
 * @fit: when they begin
 * @epoch: changes whenever the grid is dropped, and with it the numbering of seconds
 * @pulses: how many have entered the fit, up to three; 0 if there is no grid
 * @seen: the number of the latest second with a pulse
 * @seen_ns: its stamp
 * @timed: a bit for that second and each before, set if its pulse had a stamp
 * @strays: notices since that pulse
 * @recent: the latest notices, newest first
 * @partner_ns: the stamp of one that came whole seconds before the newest, or 0
 */
struct gpsisa_grid {
	struct gpsisa_fit fit;
	u32 epoch;
	u32 pulses;
	s64 seen;
	s64 seen_ns;
	u8 timed;
	u32 strays;
	struct gpsisa_notice recent[3];
	s64 partner_ns;
};

void gpsisa_grid_drop(struct gpsisa_grid *grid);
enum gpsisa_verdict gpsisa_grid_pulse(struct gpsisa_grid *grid, const struct gpsisa_pulse *pulse);
bool gpsisa_grid_steady(const struct gpsisa_grid *grid);
bool gpsisa_grid_pulses_gone(const struct gpsisa_grid *grid, s64 now_ns);
bool gpsisa_grid_off_rate(const struct gpsisa_grid *grid, s64 now_ns);
void gpsisa_grid_forecast(const struct gpsisa_grid *grid, s64 index,
			  struct gpsisa_forecast *forecast);

#endif
