// SPDX-License-Identifier: GPL-2.0
/* A made-up machine that stamps a pulse for the grid, and checks what comes of it. */

#include "host.h"

#define WANDER_PERIOD_S	1200
#define READ_NS		1300
/* How long a spin lasts, and the widest spread of the forecast for which there is one. */
#define SPIN_NS		(220 * US)
#define SPIN_SPREAD_NS	(500 * US)

void expect_in(const char *file, int line, const char *text, s64 value, s64 min, s64 max)
{
	if (value >= min && value <= max)
		return;
	printf("# %s:%d: %s is %lld; wanted %lld to %lld\n", file, line, text, value, min, max);
	exit(EXIT_FAILURE);
}

void expect_equal(const char *file, int line, const char *text, s64 value, s64 wanted)
{
	expect_in(file, line, text, value, wanted, wanted);
}

s64 random_in(s64 min, s64 max)
{
	return min + drand48() * (max - min);
}

static s64 read_clock(const struct host *host, s64 ns)
{
	return host->tick_ns ? ns - ns % host->tick_ns : ns;
}

static void stamp_between(const struct host *host, struct gpsisa_pulse *pulse, s64 at_ns,
			  s64 width_ns)
{
	s64 before_ns = at_ns - random_in(0, width_ns);
	s64 read_ns = read_clock(host, before_ns + width_ns);

	gpsisa_pulse_between(pulse, read_ns, read_ns - read_clock(host, before_ns));
}

/* Stamps a pulse that comes before the spin or after it, or has none. Returns whether it does. */
static bool stamp_outside_spin(const struct host *host, struct gpsisa_pulse *pulse, s64 at_ns,
			       s64 latency_ns)
{
	struct gpsisa_forecast forecast;
	s64 start_ns, end_ns, before_ns, found_ns, poll_ns = host->poll_ns;

	if (!host->lead_ns)
		return false;
	gpsisa_grid_forecast(&host->grid, host->second - host->first_second, &forecast);
	start_ns = forecast.edge_ns - host->lead_ns - min(forecast.spread_ns, SPIN_NS / 3);
	end_ns = start_ns + (forecast.spread_ns <= SPIN_SPREAD_NS ? SPIN_NS : 0);
	if (at_ns > start_ns && at_ns < end_ns)
		return false;

	/* As in hw/poll.c, single reads are closer within the window. The spin's count as well. */
	if (abs(at_ns - forecast.edge_ns) < forecast.window_ns)
		poll_ns = min(poll_ns, max(forecast.window_ns / 8, 50 * US));
	before_ns = at_ns - (poll_ns ? random_in(0, poll_ns) : 25 * MS);
	found_ns = poll_ns ? before_ns + poll_ns : at_ns + latency_ns;
	if (!poll_ns && forecast.spread_ns > SPIN_NS / 3 &&
	    abs(at_ns - forecast.edge_ns) < forecast.spread_ns)
		before_ns = at_ns - random_in(0, max(forecast.spread_ns / 8, 50 * US));
	if (at_ns > start_ns)
		before_ns = max(before_ns, end_ns);
	else
		found_ns = min(found_ns, start_ns);

	if (poll_ns)
		gpsisa_pulse_between(pulse, found_ns, found_ns - before_ns);
	else
		gpsisa_pulse_by_irq(pulse, found_ns, found_ns - before_ns, 0);
	return true;
}

/* Begins the next second, and stamps its pulse. */
struct gpsisa_pulse next_pulse(struct host *host)
{
	struct gpsisa_pulse pulse = {
		.resolution_ns = host->tick_ns,
		.clocksource = host->clocksource,
		.untimed = host->untimed,
	};
	s64 ahead_ns = host->read_ahead_ns ? random_in(1, host->read_ahead_ns) : 25 * MS;
	s64 at_ns, latency_ns = random_in(host->latency_min_ns, host->latency_max_ns);

	host->edge_ns += host->second++ ? host->period_ns : random_in(SECOND, 2 * SECOND);
	host->period_ns = SECOND + host->freq_ppb +
			  host->wander_ppb * sin(2 * M_PI * host->second / WANDER_PERIOD_S);
	at_ns = host->edge_ns + host->card_offset_ns + (drand48() - 0.5) * host->jitter_ns -
		(log(1 - drand48()) + 1) * host->tail_ns;
	host->prompt = random_in(0, 200) ? host->prompt + 1 : 0;
	if (!host->prompt)
		latency_ns += 500 * US;

	if (stamp_outside_spin(host, &pulse, at_ns, latency_ns))
		return pulse;
	if (random_in(0, 100) < host->edge_percent)
		stamp_between(host, &pulse, at_ns, READ_NS);
	else if (host->poll_ns)
		stamp_between(host, &pulse, at_ns, host->poll_ns + latency_ns);
	else
		gpsisa_pulse_by_irq(&pulse, read_clock(host, at_ns + latency_ns),
				    latency_ns + ahead_ns, 0);
	return pulse;
}

static s64 time_at(const struct host *host, s64 raw_ns)
{
	return host->first_second * SECOND + gpsisa_model_time(&host->model, raw_ns);
}

/* Hands @pulse to the grid at @now_ns, where the time must not step. */
void deliver(struct host *host, const struct gpsisa_pulse *pulse, s64 now_ns)
{
	s64 before_ns = time_at(host, now_ns);
	struct gpsisa_line line;
	bool same_grid;

	host->verdict = gpsisa_grid_pulse(&host->grid, pulse);
	same_grid = host->grid.epoch == host->epoch;
	line = gpsisa_fit_line(&host->grid.fit);
	gpsisa_model_move(&host->model, &line, 0, same_grid, now_ns);
	if (same_grid) {
		EXPECT_IN(time_at(host, now_ns) - before_ns, 0, 2);
	} else {
		host->epoch = host->grid.epoch;
		host->first_second = host->second;
		host->time_ns = 0;
	}
}

static void check_time(struct host *host, s64 into_ns)
{
	s64 raw_ns = read_clock(host, host->edge_ns + into_ns * host->period_ns / SECOND);
	s64 time_ns = time_at(host, raw_ns);

	EXPECT_IN(time_ns, host->time_ns, INT64_MAX);
	host->time_ns = time_ns;
	host->error_ns = time_ns - host->second * SECOND - into_ns;
	host->estimate_ns = gpsisa_model_error(&host->model, raw_ns, host->clocksource, true);
	if (!host->excused && host->grid.pulses >= 3)
		EXPECT_IN(host->error_ns, -host->estimate_ns, host->estimate_ns);
}

/* Lets @seconds pass, with the time checked twice in each. Returns its RMS error. */
s64 run(struct host *host, int seconds)
{
	double squares = 0;

	for (int i = 0; i < seconds; i++) {
		struct gpsisa_pulse pulse = next_pulse(host);
		s64 taken_ns = host->tick_ns +
			       max(pulse.raw_ns + pulse.after_ns - host->edge_ns, 0);

		if (!host->no_pulses)
			deliver(host, &pulse, host->edge_ns + taken_ns);
		check_time(host, taken_ns + host->tick_ns + MS);
		check_time(host, random_in(400 * MS, 850 * MS));
		squares += (double)host->error_ns * host->error_ns;
		check_time(host, 980 * MS);
	}
	return sqrt(squares / seconds);
}

/* Lets @seconds pass, and more until so many interrupts in a row were prompt. */
void run_prompt(struct host *host, int seconds)
{
	run(host, seconds);
	while (host->prompt < seconds)
		run(host, 1);
}
