// SPDX-License-Identifier: GPL-2.0
/*
 * The filter on made-up machines. In every second of every case, run() checks that
 * the time is within its estimate and has not stepped back.
 */

#include <sys/wait.h>
#include <unistd.h>

#include "host.h"

#define SEEDS 10

#define OSCILLATOR	.freq_ppb = 50000, .wander_ppb = 1000
#define SLOW_IRQ	.latency_min_ns = 20 * US, .latency_max_ns = 280 * US
#define QUICK_IRQ	.latency_min_ns = 1 * US, .latency_max_ns = 5 * US

static const struct host polled = { OSCILLATOR, SLOW_IRQ, .edge_percent = 99 };

/* One for each way of timing the pulse. */
static const struct host machines[] = {
	{ OSCILLATOR, QUICK_IRQ, .edge_percent = 99, .read_ahead_ns = 5 * US },
	{ OSCILLATOR, SLOW_IRQ, .edge_percent = 75 },
	{ OSCILLATOR, SLOW_IRQ, .edge_percent = 75, .poll_ns = MS },
	{ OSCILLATOR, QUICK_IRQ, .read_ahead_ns = 15 * US },
	{ OSCILLATOR, SLOW_IRQ, .read_ahead_ns = 400 * US },
	{ OSCILLATOR, SLOW_IRQ },
	{ OSCILLATOR, QUICK_IRQ, .poll_ns = 50 * US },
	{ OSCILLATOR, QUICK_IRQ, .poll_ns = 4 * MS },
	{ OSCILLATOR, QUICK_IRQ, .tick_ns = 4 * MS },
	{ OSCILLATOR, QUICK_IRQ, .tick_ns = 10 * MS, .poll_ns = 10 * MS },
	{ .freq_ppb = -3000, QUICK_IRQ, .tick_ns = 4 * MS },
	{ .freq_ppb = -500000, .wander_ppb = 1000, QUICK_IRQ, .edge_percent = 99 },
};

static void on_each_machine(void (*try)(struct host *host))
{
	for (size_t i = 0; i < sizeof(machines) / sizeof(*machines); i++) {
		struct host host = machines[i];

		printf("# machine %zu\n", i);
		try(&host);
	}
}

static void keep_grid(struct host *host)
{
	u32 epoch;

	run(host, 10);
	epoch = host->filter.epoch;
	run(host, 2400);
	EXPECT_EQ(host->filter.epoch, epoch);
}

static void estimate_holds(void)
{
	on_each_machine(keep_grid);
}

static void follows_wander(void)
{
	struct host host = polled;

	run(&host, 60);
	EXPECT_IN(run(&host, 2400), 0, 350);
	host.edge_percent = 100;
	run(&host, 30);
	EXPECT_IN(host.estimate_ns, 0, 7 * US);
}

static void missed_edges_stay_out(void)
{
	struct host host = polled;

	run(&host, 60);
	for (int i = 0; i < 20; i++) {
		host.edge_percent = 0;
		EXPECT_IN(run(&host, 8), 0, 3 * US);
		EXPECT_EQ(host.verdict, GPSISA_PULSE_LATE);
		EXPECT_EQ(host.filter.rejected, 0);
		host.edge_percent = 100;
		run(&host, 20);
	}
}

static void falls_back_and_returns(void)
{
	struct host host = polled;

	run(&host, 60);
	host.edge_percent = 0;
	run(&host, 40);
	EXPECT_EQ(host.filter.grade, GPSISA_GRADE_IRQ);
	host.edge_percent = 100;
	run(&host, 10);
	EXPECT_IN(run(&host, 10), 0, US);
}

/* The frequency of a young fit is so unsure that its forecast is soon too poor to spin for. */
static void no_wait_without_a_spin(void)
{
	int unpolled = 0;

	for (int edges = 1; edges <= 10; edges++) {
		struct host host = { OSCILLATOR, QUICK_IRQ, .read_ahead_ns = 15 * US };

		run(&host, 3);
		host.edge_percent = 100;
		run(&host, edges);
		host.edge_percent = 0;
		while (host.filter.grade == GPSISA_GRADE_EDGE) {
			struct gpsisa_forecast forecast;

			gpsisa_filter_forecast(&host.filter, host.filter.seen + 1, &forecast);
			run(&host, 1);
			if (host.filter.rejected || forecast.spread_ns <= GPSISA_SPIN_SPREAD_NS)
				continue;
			EXPECT_EQ(host.verdict, GPSISA_PULSE_GOOD);
			unpolled++;
		}
		run(&host, 20);
	}
	EXPECT_IN(unpolled, 2, 10);
}

static void no_wait_while_freewheeling(void)
{
	struct host host = { OSCILLATOR, QUICK_IRQ, .read_ahead_ns = 15 * US };
	struct gpsisa_forecast forecast;

	run(&host, 3);
	host.edge_percent = 100;
	run(&host, 1);
	host.edge_percent = 0;
	host.no_fix = true;
	for (int i = 0; i < 60; i++) {
		run(&host, 1);
		gpsisa_filter_forecast(&host.filter, host.filter.seen + 1, &forecast);
		EXPECT_IN(forecast.spread_ns, GPSISA_SPIN_SPREAD_NS + 1, SECOND);
		/* One interrupt in 200 really is late. */
		if (host.filter.seen_ns - host.edge_ns <= host.latency_max_ns)
			EXPECT_EQ(host.verdict, GPSISA_PULSE_GOOD);
	}
}

static void latency_is_measured(void)
{
	struct host host = { OSCILLATOR, QUICK_IRQ, .read_ahead_ns = 10 * US };

	run(&host, 100);
	EXPECT_IN(host.estimate_ns, 0, 25 * US);

	host.latency_min_ns = 700 * US;
	host.latency_max_ns = 705 * US;
	run(&host, 100);
	EXPECT_IN(host.estimate_ns, 700 * US, 800 * US);
}

/* The first interrupts can be late by falling amounts, which looks like a frequency. */
static void many_starts(void)
{
	for (int i = 0; i < 50000; i++) {
		struct host host = { OSCILLATOR, .latency_min_ns = 20 * US,
				     .latency_max_ns = 280 * US };

		run(&host, 2);
		host.read_ahead_ns = 50 * US;
		run(&host, 1);
		host.edge_percent = 100;
		run(&host, 1);
		host.edge_percent = 0;
		run(&host, 3);
	}
}

static void creeping_latency(void)
{
	struct host host = { OSCILLATOR, QUICK_IRQ, .read_ahead_ns = 10 * US };

	for (int i = 0; i < 900; i++) {
		run(&host, 1);
		host.latency_min_ns += US;
		host.latency_max_ns += US;
	}
	EXPECT_IN(host.error_ns, -MS, -800 * US);
}

static void hold_and_resume(struct host *host)
{
	static const int gaps[] = { 2, 5, 20, 300, 600, 1000, 4000, 20000 };
	u32 epoch;

	run(host, 10);
	epoch = host->filter.epoch;
	for (size_t i = 0; i < sizeof(gaps) / sizeof(*gaps); i++) {
		run(host, random_in(200, 1400));
		host->no_pulses = true;
		for (int held = 0; held < gaps[i] && host->estimate_ns < 90 * MS; held++)
			run(host, 1);
		host->no_pulses = false;
		run(host, 3);
		EXPECT_EQ(host->filter.run, 3);
		EXPECT_EQ(host->filter.epoch, epoch);
		/* The last of the three may be an outlier by chance. */
		EXPECT_IN(host->filter.rejected, 0, 1);
	}
}

static void holdover(void)
{
	on_each_machine(hold_and_resume);
}

static void resume_at_edge_of_estimate(void)
{
	for (int sign = -1; sign <= 1; sign += 2) {
		struct host host = { OSCILLATOR, .edge_percent = 100 };
		u32 epoch;

		run(&host, 100);
		epoch = host.filter.epoch;
		host.no_pulses = true;
		run(&host, 30000);
		host.edge_ns += sign * 0.99 * host.estimate_ns - host.error_ns;
		host.no_pulses = false;
		host.time_ns = 0;
		run(&host, 3);
		EXPECT_EQ(host.filter.epoch, epoch);
		EXPECT_EQ(host.verdict, GPSISA_PULSE_GOOD);
		EXPECT_IN(host.error_ns, -5 * US, 5 * US);
		EXPECT_IN(host.estimate_ns, 0, 200 * US);
	}
}

static void one_stray_does_not_end_holdover(void)
{
	struct host host = polled;
	struct gpsisa_pulse stray;

	run(&host, 100);
	host.no_pulses = true;
	run(&host, 10000);
	stray = next_pulse(&host);
	stray.raw_ns += 8 * MS;
	deliver(&host, &stray, stray.raw_ns);
	EXPECT_EQ(host.verdict, GPSISA_PULSE_LATE);
	run(&host, 10);
}

static void freewheeling_does_not_steer(void)
{
	for (s64 ppb = -5000; ppb <= 5000; ppb += 2000) {
		struct host host = polled;
		struct gpsisa_filter unsteered;
		struct gpsisa_forecast forecast;

		host.edge_percent = 100;
		run(&host, 100);
		unsteered = host.filter;
		host.no_fix = true;
		for (int i = 0; i < 3000; i++) {
			host.card_offset_ns += ppb;
			gpsisa_filter_forecast(&host.filter, host.filter.seen + 1, &forecast);
			run(&host, 1);
			EXPECT_EQ(host.filter.seen, unsteered.seen + i + 1);
			EXPECT_IN(host.filter.seen_ns - forecast.edge_ns, -10 * US, 10 * US);
		}
		EXPECT_EQ(host.filter.run, unsteered.run + 3000);
		EXPECT_EQ(host.verdict, abs(ppb) < 2000 ? GPSISA_PULSE_GOOD :
			  abs(ppb) > 4000 ? GPSISA_PULSE_LATE : host.verdict);
		EXPECT_EQ(gpsisa_filter_error(&host.filter, host.edge_ns),
			  gpsisa_filter_error(&unsteered, host.edge_ns));

		host.no_fix = false;
		host.card_offset_ns = 0;
		run(&host, 3);
		EXPECT_EQ(host.filter.epoch, unsteered.epoch);
		EXPECT_IN(host.error_ns, -5 * US, 5 * US);
	}
}

static void first_fix_replaces_freewheeling(void)
{
	struct host host = { OSCILLATOR, .edge_percent = 100, .no_fix = true, .excused = true };

	for (int i = 0; i < 100; i++) {
		host.card_offset_ns += 5000;
		run(&host, 1);
	}
	EXPECT_EQ(host.filter.pulses, GPSISA_MIN_PULSES);
	host.no_fix = false;
	host.card_offset_ns = 0;
	host.excused = false;
	run(&host, 20);
}

/* The work item was held up, and finds two pulses in its queue. */
static void two_pulses_together(void)
{
	struct host host = { OSCILLATOR, SLOW_IRQ };

	run(&host, 3);
	for (int i = 0; i < 200; i++) {
		struct gpsisa_pulse first = next_pulse(&host), second = next_pulse(&host);

		deliver(&host, &first, second.raw_ns + 10 * US);
		deliver(&host, &second, second.raw_ns + 11 * US);
	}
}

static void coarse_clock(void)
{
	struct host host = { QUICK_IRQ, .tick_ns = 4 * MS };

	run(&host, 200);
	EXPECT_IN(host.estimate_ns, 4 * MS, 16 * MS);
}

static void clocksource_changes(void)
{
	struct host host = { OSCILLATOR, QUICK_IRQ, .edge_percent = 100 };
	u32 epoch;

	run(&host, 100);
	epoch = host.filter.epoch;

	host.clocksource++;
	host.freq_ppb = -200000;
	run(&host, 20);
	EXPECT_IN(host.estimate_ns, 0, 10 * US);

	host.clocksource++;
	host.tick_ns = 4 * MS;
	host.edge_percent = 0;
	run(&host, 200);

	host.clocksource++;
	host.tick_ns = 0;
	host.edge_percent = 100;
	run(&host, 20);
	EXPECT_IN(host.estimate_ns, 0, 10 * US);

	/* Nothing tells the new frequency while no pulses come. */
	host.no_pulses = true;
	run(&host, 10);
	host.clocksource++;
	host.freq_ppb = 400000;
	run(&host, 60);
	EXPECT_EQ(host.filter.epoch, epoch);
}

static void frequency_steps(void)
{
	for (int ppb = 100; ppb < 400000; ppb *= 3) {
		struct host host = { OSCILLATOR, .edge_percent = 100 };

		run(&host, 100);
		host.freq_ppb += ppb;
		host.excused = ppb > 2000;
		run(&host, 8);
		host.excused = false;
		run(&host, 50);
		EXPECT_IN(run(&host, 10), 0, US);
	}
}

static void pulse_steps(void)
{
	for (s64 step_ns = 10 * US; abs(step_ns) < 400 * MS; step_ns *= -2) {
		struct host host = { OSCILLATOR, .edge_percent = 100 };
		u32 epoch;

		run(&host, 100);
		epoch = host.filter.epoch;
		host.edge_ns += step_ns;
		host.time_ns = 0;
		host.excused = abs(step_ns) > MS;
		run(&host, 3);
		host.excused = false;
		run(&host, 10);
		EXPECT_EQ(host.filter.epoch, epoch + (abs(step_ns) > MS));
		EXPECT_IN(host.error_ns, -3 * US, 3 * US);
	}
}

static const struct {
	const char *name;
	void (*run)(void);
} cases[] = {
	{ "every method keeps its grid, within the estimate", estimate_holds },
	{ "edges follow the oscillator's wander", follows_wander },
	{ "interrupt stamps stay out of a fit of edges", missed_edges_stay_out },
	{ "they take over if the edges stop, and give way again", falls_back_and_returns },
	{ "they take over at once when no spin is tried", no_wait_without_a_spin },
	{ "nor are freewheeling pulses held back then", no_wait_while_freewheeling },
	{ "the estimate follows the interrupt's latency", latency_is_measured },
	{ "it holds from the start, when edges follow three interrupts", many_starts },
	{ "it covers a latency that creeps up", creeping_latency },
	{ "holdover of any length is within the estimate, and ends in 3 s", holdover },
	{ "so too with the pulse at the edge of the estimate", resume_at_edge_of_estimate },
	{ "one stray does not end a long holdover", one_stray_does_not_end_holdover },
	{ "freewheeling pulses are counted, and do not steer", freewheeling_does_not_steer },
	{ "the first fix replaces a fit of freewheeling pulses", first_fix_replaces_freewheeling },
	{ "two pulses taken together do not step the time", two_pulses_together },
	{ "the estimate includes the clock's resolution", coarse_clock },
	{ "a change of clocksource is within the estimate", clocksource_changes },
	{ "the fit follows a step of the frequency", frequency_steps },
	{ "and of the pulse, with a new grid only beyond 1 ms", pulse_steps },
};

/* A case runs in a process of its own, whose output shows only if it fails. */
static bool passes(void (*test)(void), int seed)
{
	FILE *log = tmpfile();
	int status, byte;

	fflush(stdout);
	if (!fork()) {
		dup2(fileno(log), STDOUT_FILENO);
		printf("# seed %d\n", seed);
		srand48(seed);
		test();
		fflush(stdout);
		_exit(EXIT_SUCCESS);
	}
	wait(&status);
	for (rewind(log); status && (byte = getc(log)) != EOF;)
		putchar(byte);
	fclose(log);
	return !status;
}

int main(void)
{
	int seeds = atoi(getenv("FILTER_SEEDS") ?: "0") ?: SEEDS, failed = 0;

	for (size_t i = 0; i < sizeof(cases) / sizeof(*cases); i++) {
		bool ok = true;

		for (int seed = 1; ok && seed <= seeds; seed++)
			ok = passes(cases[i].run, seed);
		printf("%s filter: %s\n", ok ? "ok" : "not ok", cases[i].name);
		failed += !ok;
	}
	return !!failed;
}
