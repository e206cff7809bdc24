/* SPDX-License-Identifier: GPL-2.0 */
/* Tells the card's pulses from other notices, and numbers them for the fit. */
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

/* A notice is the card's byte for a pulse, which a noisy line can fake. */
struct gpsisa_notice {
	s64 raw_ns;
	u32 run;	/* 0 on the grid; else how many, with it, have kept time off the grid */
	u32 beside;	/* how often a pulse on the grid has come between those */
};

/* The card's seconds, numbered from the first pulse, whatever the card keeps time by. */
struct gpsisa_grid {
	struct gpsisa_fit fit;		/* when they begin */
	u32 epoch;			/* changes whenever they are numbered afresh */
	u32 pulses;			/* how many are in the fit, up to three; 0: no grid */
	s64 seen;			/* the number of the latest second with a pulse */
	s64 seen_ns;			/* its stamp */
	u8 timed;			/* from that second back, a bit for each good pulse */
	u32 strays;			/* notices since that pulse */
	struct gpsisa_notice recent[3];	/* the latest notices, newest first */
	s64 partner_ns;			/* one that came whole seconds before the newest, or 0 */
};

void gpsisa_grid_drop(struct gpsisa_grid *grid);
enum gpsisa_verdict gpsisa_grid_pulse(struct gpsisa_grid *grid, const struct gpsisa_pulse *pulse);
bool gpsisa_grid_steady(const struct gpsisa_grid *grid);
bool gpsisa_grid_pulses_gone(const struct gpsisa_grid *grid, s64 now_ns);
bool gpsisa_grid_off_rate(const struct gpsisa_grid *grid, s64 now_ns);
void gpsisa_grid_forecast(const struct gpsisa_grid *grid, s64 index,
			  struct gpsisa_forecast *forecast);

#endif
