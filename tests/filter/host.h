/* SPDX-License-Identifier: GPL-2.0 */
/* A made-up machine that stamps a pulse for the grid, and checks what comes of it. */
#ifndef FILTER_HOST_H
#define FILTER_HOST_H

#include "clock/grid.h"
#include "clock/model.h"

#define US	1000LL
#define MS	1000000LL
#define SECOND	1000000000LL

#define EXPECT_IN(value, min, max) expect_in(__FILE__, __LINE__, #value, value, min, max)
#define EXPECT_EQ(value, wanted) expect_equal(__FILE__, __LINE__, #value, value, wanted)

/**
 * struct host - the machine; a case may change its settings between seconds
 * @freq_ppb: how fast its oscillator is
 * @wander_ppb: how far that swings either way in 20 minutes
 * @tick_ns: its clock moves in such steps, if not 0
 * @clocksource: as in the pulse
 * @edge_percent: the share of pulses that a spin catches
 * @lead_ns: if not 0, a spin begins this long before the forecast's spread, and may miss the pulse
 * @latency_min_ns: the least that an interrupt is late
 * @latency_max_ns: the most, but for 0.5% at 500 us more
 * @read_ahead_ns: the port is read up to this long before each pulse; 0 for never
 * @poll_ns: if not 0, there is no interrupt, and the port is read this often
 * @untimed: each pulse is found too late for its stamp to be of use
 * @no_pulses: the card sends none
 * @jitter_ns: each is early or late by up to half of this
 * @tail_ns: and late by an exponential delay with this mean, which is calibrated away
 * @card_offset_ns: how late its pulse is
 * @excused: the fit cannot know the truth yet, so the estimate is not checked
 * @grid: the grid
 * @model: follows it, as under a lock
 * @second: the number of the latest true second
 * @edge_ns: when that began, by the oscillator
 * @period_ns: how long it lasts
 * @first_second: the true number of the grid's second 0
 * @epoch: the grid's, when that was noted
 * @time_ns: the latest time that the fit gave
 * @prompt: how many of the latest interrupts were none of those that are 500 us later
 * @verdict: on the latest pulse
 * @error_ns: the true error in the latest second
 * @estimate_ns: the estimate that went with it
 */
struct host {
	double freq_ppb;
	double wander_ppb;
	s64 tick_ns;
	u8 clocksource;
	int edge_percent;
	s64 lead_ns;
	s64 latency_min_ns;
	s64 latency_max_ns;
	s64 read_ahead_ns;
	s64 poll_ns;
	bool untimed;
	bool no_pulses;
	s64 jitter_ns;
	s64 tail_ns;
	s64 card_offset_ns;
	bool excused;

	struct gpsisa_grid grid;
	struct gpsisa_model model;
	s64 second;
	double edge_ns;
	double period_ns;
	s64 first_second;
	u32 epoch;
	s64 time_ns;
	int prompt;
	enum gpsisa_verdict verdict;
	s64 error_ns;
	s64 estimate_ns;
};

/* Each of these ends the case if it is not met. */
void expect_in(const char *file, int line, const char *text, s64 value, s64 min, s64 max);
void expect_equal(const char *file, int line, const char *text, s64 value, s64 wanted);

s64 random_in(s64 min, s64 max);
struct gpsisa_pulse next_pulse(struct host *host);
void deliver(struct host *host, const struct gpsisa_pulse *pulse, s64 now_ns);
s64 run(struct host *host, int seconds);
void run_prompt(struct host *host, int seconds);

#endif
