// SPDX-License-Identifier: GPL-2.0
/*
 * The fit on made-up machines. In every second of every case, run() checks that
 * the time is within its estimate and has not stepped back.
 */

#include <sys/wait.h>
#include <unistd.h>

#include "host.h"

#define SEEDS 10
/* The estimate covers a step of the host's rate up to this, from the second pulse after it. */
#define STEP_PPB 10000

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
	epoch = host->grid.epoch;
	run(host, 2400);
	EXPECT_EQ(host->grid.epoch, epoch);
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
		EXPECT_EQ(host.grid.fit.outliers, 0);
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
	EXPECT_EQ(host.grid.fit.biased, true);
	host.edge_percent = 100;
	run(&host, 10);
	EXPECT_IN(run(&host, 10), 0, US);
}

/* The frequency of a young fit is so unsure that its forecast is soon too poor to spin for. */
static void no_wait_without_a_spin(void)
{
	int unpolled = 0;

	for (int trial = 0; trial < 100; trial++) {
		struct host host = { OSCILLATOR, SLOW_IRQ };

		run(&host, 3);
		host.edge_percent = 100;
		run(&host, trial % 10 + 1);
		host.edge_percent = 0;
		for (int i = 0; i < 40 && !host.grid.fit.biased; i++) {
			struct gpsisa_forecast forecast;

			gpsisa_grid_forecast(&host.grid, host.grid.seen + 1, &forecast);
			run(&host, 1);
			if (host.grid.fit.outliers || forecast.spread_ns <= 501 * US)
				continue;
			EXPECT_EQ(host.verdict, GPSISA_PULSE_GOOD);
			unpolled++;
		}
		run(&host, 20);
	}
	EXPECT_IN(unpolled, 2, 200);
}

static void latency_is_measured(void)
{
	struct host host = { OSCILLATOR, QUICK_IRQ, .read_ahead_ns = 10 * US };

	run(&host, 200);
	run_prompt(&host, 20);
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
	epoch = host->grid.epoch;
	for (size_t i = 0; i < sizeof(gaps) / sizeof(*gaps); i++) {
		run(host, random_in(200, 1400));
		host->no_pulses = true;
		for (int held = 0; held < gaps[i] && host->estimate_ns < 90 * MS; held++)
			run(host, 1);
		host->no_pulses = false;
		run_prompt(host, 3);
		EXPECT_EQ(host->grid.timed & 7, 7);
		EXPECT_EQ(host->grid.epoch, epoch);
		/* The last of the three may be an outlier by chance. */
		EXPECT_IN(host->grid.fit.outliers, 0, 1);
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
		epoch = host.grid.epoch;
		host.no_pulses = true;
		run(&host, 30000);
		host.edge_ns += sign * 0.99 * host.estimate_ns - host.error_ns;
		host.no_pulses = false;
		host.time_ns = 0;
		run(&host, 3);
		EXPECT_EQ(host.grid.epoch, epoch);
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
	epoch = host.grid.epoch;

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
	EXPECT_EQ(host.grid.epoch, epoch);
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
		epoch = host.grid.epoch;
		host.edge_ns += step_ns;
		host.time_ns = 0;
		host.excused = abs(step_ns) > MS;
		run(&host, 3);
		host.excused = false;
		run(&host, 10);
		EXPECT_EQ(host.grid.epoch, epoch + (abs(step_ns) > 100 * MS));
		EXPECT_IN(host.error_ns, -3 * US, 3 * US);
	}
}

/* They widen the estimate, but must not hide a step from the sum of moves. */
static void jump_after_poor_stamps(void)
{
	struct host host = { OSCILLATOR, QUICK_IRQ, .poll_ns = 50 * US };
	s64 stepped_ns;

	run_prompt(&host, 100);
	stepped_ns = host.grid.fit.stepped_ns;
	host.poll_ns = MS;
	run(&host, 14);
	host.edge_percent = 100;
	host.edge_ns += 1500 * US;
	host.time_ns = 0;
	host.excused = true;
	run(&host, 4);
	EXPECT_IN(host.grid.fit.stepped_ns - stepped_ns, 1400 * US, 1600 * US);
}

/* The RMS error must be within a third of the pulse's standard deviation, and 5 us. */
static void try_jitter(struct host *host)
{
	static const s64 ranges_ns[] = { 2 * US, 20 * US, 200 * US, 2 * MS };

	for (size_t i = 0; i < 2 * ARRAY_SIZE(ranges_ns); i++) {
		struct host fresh = *host;
		bool quick = host->latency_max_ns <= 5 * US && !host->tick_ns && host->poll_ns < MS;
		s64 deviation_ns = ranges_ns[i / 2] / sqrt(12), rms_ns;

		if (i % 2)
			fresh.tail_ns = deviation_ns / 2;
		else
			fresh.jitter_ns = ranges_ns[i / 2];
		printf("# jitter %lld ns, tail %lld ns\n", fresh.jitter_ns, fresh.tail_ns);
		run(&fresh, 300);
		rms_ns = run(&fresh, 1200);
		if (quick && !host->poll_ns)
			EXPECT_IN(rms_ns, 0, deviation_ns / 3 + 5 * US);
	}
}

static void jitter(void)
{
	on_each_machine(try_jitter);
}

/* Three or four stamps of a card that jitters can line up by chance. */
static void many_starts_with_jitter(void)
{
	for (int i = 0; i < 20000; i++) {
		struct host host = { OSCILLATOR, QUICK_IRQ, .read_ahead_ns = 10 * US,
				     .edge_percent = i % 3 * 50, .jitter_ns = 2 * MS >> i % 5 };

		run(&host, 12);
	}
}

static void jitter_comes_and_goes(void)
{
	struct host host = polled;
	s64 late_ns = 0;
	u32 epoch;

	run(&host, 100);
	epoch = host.grid.epoch;
	host.jitter_ns = 150 * US;
	/* Its first few pulses can look just like another frequency. */
	host.excused = true;
	run(&host, 40);
	host.excused = false;
	run(&host, 60);
	EXPECT_IN(run(&host, 300), 0, 20 * US);
	for (int i = 0; i < 200; i++) {
		run(&host, 1);
		late_ns += host.grid.fit.card_late_ns;
	}
	EXPECT_IN(2 * late_ns / 200, 15 * US, 60 * US);
	host.jitter_ns = 0;
	run(&host, 300);
	EXPECT_IN(run(&host, 100), 0, US);
	EXPECT_EQ(host.grid.epoch, epoch);
}

static void far_off_host(void)
{
	for (s64 ppb = -GPSISA_HOST_MAX_PPB; ppb <= GPSISA_HOST_MAX_PPB; ppb += 500000) {
		struct host host = polled;

		host.freq_ppb = ppb;
		run(&host, 60);
		EXPECT_IN(run(&host, 1200), 0, 400);
	}
}

/* From the second pulse after the step, nothing is excused. */
static void step_within_estimate(struct host *host)
{
	for (int ppb = 500; abs(ppb) <= STEP_PPB; ppb *= -1.2) {
		run(host, random_in(50, 200));
		host->freq_ppb += ppb;
		host->excused = true;
		run(host, 1);
		/* A stamp that is too poor to use is no evidence. */
		for (int seen = 0; seen < 2;) {
			u32 outliers = host->grid.fit.outliers;

			run(host, 1);
			seen += host->verdict == GPSISA_PULSE_GOOD ||
				host->grid.fit.outliers > outliers;
		}
		host->excused = false;
	}
}

static void steps_within_estimate(void)
{
	on_each_machine(step_within_estimate);
}

/* Such a pulse gets a poor stamp, but the reads of the port show that it has moved. */
static void leave_spin(s64 lead_ns, s64 poll_ns, int ppb, s64 step_ns)
{
	struct host host = { OSCILLATOR, QUICK_IRQ, .edge_percent = 100, .poll_ns = poll_ns };

	printf("# lead %lld ns, poll %lld ns, steps of %d ppb and %lld ns\n", lead_ns, poll_ns, ppb,
	       step_ns);
	run(&host, 10);
	host.lead_ns = lead_ns;
	run(&host, random_in(50, 100));
	host.freq_ppb += ppb;
	host.edge_ns += step_ns;
	host.time_ns = 0;
	host.excused = true;
	/* A larger step must still be followed. */
	run(&host, abs(ppb) > STEP_PPB ? 8 : ppb ? 2 : 0);
	host.excused = false;
	run(&host, 300);
	EXPECT_IN(run(&host, 10), 0, US);
}

static void steps_out_of_spin(void)
{
	for (s64 poll_ns = 0; poll_ns <= 2 * MS; poll_ns += poll_ns + MS / 4) {
		for (int ppb = 2000; abs(ppb) < 400000; ppb *= -1.15)
			leave_spin(random_in(US, 5 * US), poll_ns, ppb, 0);
		for (s64 step_ns = 3 * US; abs(step_ns) < MS; step_ns *= -1.2)
			leave_spin(random_in(US, 5 * US), poll_ns, 0, step_ns);
	}
}

static void find_pulse(int ppb, int age)
{
	struct host host = { OSCILLATOR, QUICK_IRQ, .edge_percent = 100, .excused = true };

	host.poll_ns = MS / 4;
	run(&host, min(age, 10));
	host.lead_ns = 2 * US;
	run(&host, max(age - 10, 0));
	host.freq_ppb += ppb;
	run(&host, 60);
	EXPECT_IN(run(&host, 10), 0, 3 * US);
}

/* Edges and poor stamps could restart the fit by turns, so that it never learns the rate. */
static void spin_finds_pulse(void)
{
	for (int ppb = -10000; ppb > -50000; ppb -= 400) {
		find_pulse(ppb, random_in(60, 110));
		/* A young fit has a wide bound on the jitter, which must not explain the misses. */
		find_pulse(ppb, random_in(4, 7));
	}
}

/* The next pulse is stamped only by its interrupt, which comes @late_ns after it. */
static void interrupt_late_by(struct host *host, s64 late_ns)
{
	struct gpsisa_pulse pulse = {};

	next_pulse(host);
	gpsisa_pulse_by_irq(&pulse, host->edge_ns + late_ns, 25 * MS, 0);
	deliver(host, &pulse, host->edge_ns + MS);
}

static void step_behind_late_interrupt(void)
{
	for (int ppb = STEP_PPB; abs(ppb) > 2000; ppb /= -1.05) {
		struct host host = { OSCILLATOR, QUICK_IRQ, .edge_percent = 100 };

		run(&host, 10);
		host.lead_ns = 3 * US;
		run(&host, 60);
		host.freq_ppb += ppb;
		host.excused = true;
		run(&host, 1);
		interrupt_late_by(&host, 250 * US);
		host.excused = false;
		run(&host, 20);
	}
}

/* The first stamps after the step are too coarse to show its size, and the next too poor to use. */
static void step_before_poor_stamps(void)
{
	for (int ppb = STEP_PPB; abs(ppb) > 2000; ppb /= -1.02) {
		struct host host = { OSCILLATOR, QUICK_IRQ, .poll_ns = 50 * US };

		run_prompt(&host, 100);
		host.freq_ppb += ppb;
		host.excused = true;
		run_prompt(&host, 3);
		host.excused = false;
		host.poll_ns = MS;
		run(&host, 3);
	}
}

/* A load that steps the rate can also make every timer late. */
static struct host step_and_miss_edges(int ppb, bool untimed)
{
	struct host host = { OSCILLATOR, SLOW_IRQ, .edge_percent = 100 };

	run(&host, 100);
	host.freq_ppb += ppb;
	host.edge_percent = 0;
	host.untimed = untimed;
	host.excused = true;
	run(&host, 2);
	host.excused = false;
	run(&host, 25);
	return host;
}

static void step_while_edges_are_missed(void)
{
	for (int ppb = STEP_PPB; abs(ppb) > 1000; ppb /= -1.1)
		step_and_miss_edges(ppb, false);
}

/* A lock outlasts its last usable stamp by 35 s. */
static void step_while_pulses_are_untimed(void)
{
	for (int ppb = STEP_PPB; abs(ppb) > 1000; ppb /= -1.1) {
		struct host host = step_and_miss_edges(ppb, true);

		run(&host, 8);
	}
}

/* The poor stamps are overdue, and so are outliers. They agree if the latency falls. */
static void step_before_poor_stamps_take_over(void)
{
	for (int ppb = STEP_PPB; ppb > 9000; ppb -= 50) {
		struct host host = step_and_miss_edges(ppb, false);

		host.latency_min_ns = ppb;
		host.latency_max_ns = ppb;
		run(&host, 6);
		host.latency_min_ns = 0;
		host.latency_max_ns = 0;
		run(&host, 1);
	}
}

static void jump_after_unusable_stamps(void)
{
	struct host host = { OSCILLATOR, QUICK_IRQ };
	struct gpsisa_pulse pulse;

	run_prompt(&host, 100);
	host.untimed = true;
	run(&host, 1);
	host.untimed = false;
	pulse = next_pulse(&host);
	gpsisa_pulse_by_irq(&pulse, pulse.raw_ns + 15 * MS, 25 * MS, 0);
	deliver(&host, &pulse, pulse.raw_ns);
	run_prompt(&host, 1);
	host.card_offset_ns = -10 * MS;
	pulse = next_pulse(&host);
	EXPECT_EQ(gpsisa_fit_is_step(&host.grid.fit, &pulse), true);
}

/* The host's rate steps, and the card delays so many pulses by just what the clock has drifted. */
static void hide_step(struct host host, int ppb, int pulses)
{
	struct host jitters = host;

	run(&host, random_in(200, 300));
	host.freq_ppb += ppb;
	host.excused = true;
	run(&host, 1);
	host.tail_ns = 0;
	host.jitter_ns = 0;
	for (int i = 1; i <= pulses; i++) {
		host.card_offset_ns = -i * ppb;
		host.excused = i < 2;
		run(&host, 1);
	}
	host.card_offset_ns = 0;
	host.tail_ns = jitters.tail_ns;
	host.jitter_ns = jitters.jitter_ns;
	run(&host, 60);
}

static void step_behind_jitter(void)
{
	struct host edges = { OSCILLATOR, .edge_percent = 100, .tail_ns = 5 * US };
	struct host interrupts = { OSCILLATOR, .latency_min_ns = 100 * US, .jitter_ns = 200 * US,
				   .latency_max_ns = 100 * US, .read_ahead_ns = US };

	for (int ppb = -1000; ppb >= -STEP_PPB; ppb -= 200) {
		hide_step(edges, ppb, 2);
		hide_step(interrupts, ppb, 8);
	}
}

static void jitter_keeps_spin(void)
{
	struct host host = { OSCILLATOR, QUICK_IRQ, .edge_percent = 90, .jitter_ns = 200 * US };

	run(&host, 20);
	host.lead_ns = 10 * US;
	run(&host, 100);
	for (int i = 0; i < 1000; i++) {
		run(&host, 1);
		EXPECT_IN(gpsisa_fit_spread(&host.grid.fit, host.edge_ns + SECOND), 0, 500 * US);
	}
}

/* Holdover would begin with this rate, and end when the estimate reaches 100 ms. */
static void late_interrupts_keep_rate(void)
{
	struct host host = { OSCILLATOR, QUICK_IRQ };

	run_prompt(&host, 100);
	interrupt_late_by(&host, 100 * US);
	interrupt_late_by(&host, 100 * US);
	EXPECT_IN(gpsisa_fit_line(&host.grid.fit).rate_ppb, 0, 5000);
}

static void three_late_interrupts(void)
{
	struct host host = { OSCILLATOR, QUICK_IRQ };

	run_prompt(&host, 100);
	for (int i = 0; i < 3; i++)
		interrupt_late_by(&host, 500 * US);
	EXPECT_IN(gpsisa_model_time(&host.model, host.edge_ns + 500 * MS) % SECOND,
		  499950 * US, 500000 * US);
}

static void late_interrupts(void)
{
	for (s64 late_ns = 1500 * US; late_ns < 100 * MS; late_ns *= 4.7) {
		struct host host = { OSCILLATOR, QUICK_IRQ, .read_ahead_ns = 10 * US };
		u32 epoch;

		run(&host, 100);
		epoch = host.grid.epoch;
		host.latency_min_ns += late_ns;
		host.latency_max_ns += late_ns;
		EXPECT_IN(run(&host, 6), 0, 10 * US);
		host.latency_min_ns -= late_ns;
		host.latency_max_ns -= late_ns;
		EXPECT_IN(run(&host, 6), 0, 20 * US);
		EXPECT_EQ(host.grid.epoch, epoch);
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
	{ "the estimate follows the interrupt's latency", latency_is_measured },
	{ "it holds from the start, when edges follow three interrupts", many_starts },
	{ "it covers a latency that creeps up", creeping_latency },
	{ "holdover of any length is within the estimate, and ends in 3 s", holdover },
	{ "so too with the pulse at the edge of the estimate", resume_at_edge_of_estimate },
	{ "one stray does not end a long holdover", one_stray_does_not_end_holdover },
	{ "two pulses taken together do not step the time", two_pulses_together },
	{ "the estimate includes the clock's resolution", coarse_clock },
	{ "a change of clocksource is within the estimate", clocksource_changes },
	{ "the fit follows a step of the frequency", frequency_steps },
	{ "and of the pulse, with a new grid only beyond 100 ms", pulse_steps },
	{ "also after stamps that were too poor to use", jump_after_poor_stamps },
	{ "the estimate holds from the second pulse after such a step", steps_within_estimate },
	{ "so too if the step takes the pulse out of the spin", steps_out_of_spin },
	{ "or if the first pulse after it proves nothing", step_behind_late_interrupt },
	{ "or if poor stamps follow before it is measured", step_before_poor_stamps },
	{ "or if the spin misses every edge after it", step_while_edges_are_missed },
	{ "or if no pulse after it can be timed", step_while_pulses_are_untimed },
	{ "or when such stamps take over", step_before_poor_stamps_take_over },
	{ "or if the card's jitter hides it", step_behind_jitter },
	{ "an untimed pulse and a late interrupt hide no jump", jump_after_unusable_stamps },
	{ "without an IRQ, the spin finds the pulse again in a minute", spin_finds_pulse },
	{ "jitter that takes a pulse out of the spin does not end it", jitter_keeps_spin },
	{ "jitter is averaged away, even or with a long tail", jitter },
	{ "the estimate holds from the start on a card that jitters", many_starts_with_jitter },
	{ "jitter that comes and goes is measured", jitter_comes_and_goes },
	{ "a host that is 3000 ppm off is as exact as any", far_off_host },
	{ "interrupts that are milliseconds late move nothing", late_interrupts },
	{ "nor do three in a row that are less late", three_late_interrupts },
	{ "two that are equally late do not shorten holdover", late_interrupts_keep_rate },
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
	int first = atoi(getenv("FILTER_SEED") ?: "1");

	for (size_t i = 0; i < sizeof(cases) / sizeof(*cases); i++) {
		bool ok = true;

		for (int seed = first; ok && seed < first + seeds; seed++)
			ok = passes(cases[i].run, seed);
		printf("%s filter: %s\n", ok ? "ok" : "not ok", cases[i].name);
		failed += !ok;
	}
	return !!failed;
}
