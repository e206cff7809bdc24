// SPDX-License-Identifier: GPL-2.0
/* The table, in Markdown: each measure, its target, and whether each model meets it. */
#include <math.h>
#include <stdbool.h>
#include <stdio.h>

#include "report.h"

/* A row's function fills one of these for each model, and returns whether the target is met. */
struct cell {
	int model;
	bool lacks_figure;
	char text[128];
};

/* No stamp can be known better than this. */
#define HALF_A_READ_US 0.5

#define say(cell, ...) snprintf((cell)->text, sizeof((cell)->text), __VA_ARGS__)

static double get(struct cell *cell, const char *name)
{
	const struct figure *figure = next_figure(NULL, cell->model, name);

	cell->lacks_figure |= !figure;
	return figure ? figure->value : NAN;
}

static double get_part(struct cell *cell, const char *whole, const char *part)
{
	char name[64];

	snprintf(name, sizeof(name), "%s.%s", whole, part);
	return get(cell, name);
}

static double us(struct cell *cell, const char *name)
{
	return get(cell, name) / 1000;
}

/* In model 4 nothing that the driver does makes the CPU wake sooner. */
static bool slow_to_wake(const struct cell *cell)
{
	return cell->model == 4;
}

static bool system_default(struct cell *cell)
{
	double rms = us(cell, "default.system.rms");

	say(cell, "%.2f µs", rms);
	return rms <= (slow_to_wake(cell) ? 1.5 : 0.5);
}

static bool system_baseline(struct cell *cell)
{
	double baseline = us(cell, "baseline.system.rms");
	double ratio = baseline / us(cell, "default.system.rms");

	say(cell, "%.1f µs, %.0f×", baseline, ratio);
	return cell->model != 3 || ratio >= 200;
}

static bool system_awake(struct cell *cell)
{
	say(cell, "%.1f µs", us(cell, "awake.system.rms"));
	return true;
}

static bool system_sock(struct cell *cell)
{
	double rms = us(cell, "sock.system.rms");

	say(cell, "%.2f µs", rms);
	return rms <= 2 * us(cell, "default.system.rms");
}

static bool system_irq(struct cell *cell)
{
	say(cell, "%.1f µs", us(cell, "irq.system.rms"));
	return true;
}

static bool system_no_irq(struct cell *cell)
{
	say(cell, "%.2f µs", us(cell, "noirq.system.rms"));
	return true;
}

static bool ptp_clock(struct cell *cell)
{
	double rms = us(cell, "default.ptp.rms");

	say(cell, "%.2f µs", rms);
	return rms <= 1;
}

static bool pulse_stamps(struct cell *cell)
{
	double error = us(cell, "default.pulse.p99");

	say(cell, "%.2f µs, %.1f×", error, error / HALF_A_READ_US);
	return error <= 2;
}

static bool edges_caught(struct cell *cell)
{
	double percent = 100 * get(cell, "default.caught_share");

	say(cell, "%.1f%%", percent);
	return cell->model != 3 || percent >= 99;
}

static bool start_time(struct cell *cell)
{
	double seconds = get(cell, "default.start.seconds");

	if (isinf(seconds))
		say(cell, "over a minute");
	else
		say(cell, "%.0f s", ceil(seconds));
	return slow_to_wake(cell) || seconds <= 30;
}

static bool median_estimate(struct cell *cell)
{
	double median = us(cell, "default.estimate.median");

	say(cell, "%.1f µs", median);
	return slow_to_wake(cell) || median <= 5;
}

/* The worst of two measurements, for each way of timing the pulse. */
static bool within_estimate(struct cell *cell, const char *first, const char *second)
{
	static const char * const parts[] = { "default", "irq", "noirq" };
	double worst[3];

	for (int i = 0; i < 3; i++)
		worst[i] = 100 * fmax(get_part(cell, parts[i], first),
				      get_part(cell, parts[i], second));
	say(cell, "%.0f%%, %.0f%%, %.0f%%", worst[0], worst[1], worst[2]);
	return fmax(worst[0], fmax(worst[1], worst[2])) <= 100;
}

static bool locked_share(struct cell *cell)
{
	return within_estimate(cell, "start.worst_share", "worst_share");
}

static bool holdover_share(struct cell *cell)
{
	return within_estimate(cell, "no_antenna.worst_share", "no_pulses.worst_share");
}

static bool holdover_end(struct cell *cell)
{
	say(cell, "%.0f µs, %.0f µs", us(cell, "default.no_pulses.error"),
	    us(cell, "default.no_pulses.estimate"));
	return true;
}

static bool spinning(struct cell *cell)
{
	double mean = us(cell, "default.poll_timer.busy_ns") / get(cell, "default.seconds");
	double longest = us(cell, "default.poll_timer.busy_max_ns");

	say(cell, "%.0f µs, %.0f µs", mean, longest);
	return mean <= (slow_to_wake(cell) ? 100 : 60) && longest <= 250;
}

static bool deep_sleep(struct cell *cell)
{
	double percent = 100 * (1 - get(cell, "default.awake_longest_ns") / 1e9);

	say(cell, "%.1f%%", percent);
	return percent >= 99;
}

static bool reading_speed(struct cell *cell)
{
	double call = fmax(us(cell, "cost.reading.ioctl_ns"), us(cell, "cost.reading.ptp_ns"));
	double ratio = us(cell, "cost.reading.download_ns") / call;

	say(cell, "%.1f µs, %.0f×", call, ratio);
	return ratio >= 500;
}

static bool none_of(struct cell *cell, const char *first_name, const char *second_name)
{
	double first = get(cell, first_name), second = get(cell, second_name);

	say(cell, "%.0f, %.0f", first, second);
	return !first && !second;
}

static bool reading_waits(struct cell *cell)
{
	return none_of(cell, "cost.reading.accesses", "cost.reading.sleeps");
}

static bool snapshot_writes(struct cell *cell)
{
	double writes = get(cell, "cost.snapshot.writes");

	say(cell, "%.0f", writes);
	return writes <= 135;
}

static bool reader_writes(struct cell *cell)
{
	double one = get(cell, "cost.readers1.writes"), some = get(cell, "cost.readers64.writes");
	double many = get(cell, "cost.readers640.writes");

	say(cell, "%.0f, %.0f, %.0f", one, some, many);
	return fmax(one, fmax(some, many)) <= 1.1 * fmin(one, fmin(some, many));
}

static bool quiet_bus(struct cell *cell)
{
	return none_of(cell, "default.busy_at_pulse", "irq.busy_at_pulse");
}

static bool idle_cpu(struct cell *cell)
{
	double unloaded = get(cell, "cost.unloaded.busy_share");
	double poll = 100 * (get(cell, "cost.auto.busy_share") - unloaded);
	double irq = 100 * (get(cell, "cost.irq.busy_share") - unloaded);

	say(cell, "%.3f%%, %.3f%%", poll, irq);
	return fmax(poll, irq) <= 0.1;
}

static bool memory_use(struct cell *cell)
{
	double card = (get(cell, "memory.card_slab") + get(cell, "memory.card_stack")) / 1024;
	double file = get(cell, "memory.file") / 1024;

	say(cell, "%.0f KiB, %.1f KiB", card, file);
	return file <= 8;
}

static bool pulse_allocations(struct cell *cell)
{
	return none_of(cell, "cost.auto.allocations.count", "cost.irq.allocations.count");
}

/*
 * Shows that the model is in force. No latency request shortens the thread's.
 * The kernel takes about a microsecond of its own to reach a timer's callback.
 */
static bool timer_latency(struct cell *cell)
{
	double count = get(cell, "default.thread_sleep.count");
	double outliers = get(cell, "default.thread_sleep.outliers");
	double mean = us(cell, "default.thread_sleep.late_ns") / (count - outliers);
	double share = outliers / count, modelled = get(cell, "default.outlier_ppm") / 1e6;

	say(cell, "%.1f µs, %.2f%%", mean, 100 * share);
	return fabs(mean - us(cell, "default.latency_ns") - 1) < 1.5 &&
	       fabs(share - modelled) < 4 * sqrt(modelled / count);
}

static const struct row {
	const char *measure;
	const char *target;
	bool (*fill)(struct cell *cell);
} rows[] = {
	{ "**System clock under chrony, RMS error**", "≤ 0.5 µs; 1.5 in model 4",
	  system_default },
	{ "… fed by `gpsisactl serve --sock`", "at most twice that", system_sock },
	{ "… on a bare interrupt stamp, and the ratio", "≥ 200× in model 3", system_baseline },
	{ "… on a bare stamp, with deep sleep turned off", "", system_awake },
	{ "… with `capture=irq`", "", system_irq },
	{ "… on a card with no IRQ", "", system_no_irq },
	{ "PTP clock, RMS error", "≤ 1 µs", ptp_clock },
	{ "Pulse error, 99th percentile, and in half port reads", "≤ 2 µs", pulse_stamps },
	{ "Edges caught", "≥ 99% in model 3", edges_caught },
	{ "From loading to within 2 µs", "≤ 30 s in models 1–3", start_time },
	{ "**Error estimate when locked, median**", "≤ 5 µs in models 1–3", median_estimate },
	{ "Worst error as a share of it: default, irq, no IRQ", "≤ 100%", locked_share },
	{ "… in holdover", "≤ 100%", holdover_share },
	{ "Error and estimate after 300 s without pulses", "", holdover_end },
	{ "**Interrupts off: each second, longest**", "≤ 60 µs (100 in model 4), ≤ 250 µs",
	  spinning },
	{ "Deep sleep allowed, in the worst second", "≥ 99%", deep_sleep },
	{ "Idle CPU: default, irq", "≤ 0.1%", idle_cpu },
	{ "Reading the time, and the ratio to a download", "≥ 500×", reading_speed },
	{ "… port accesses, sleeps", "0", reading_waits },
	{ "Port writes for a full snapshot", "≤ 135", snapshot_writes },
	{ "Port writes a second with 1, 64, 640 readers", "within 10%", reader_writes },
	{ "Exchanges running at a pulse: default, irq", "0", quiet_bus },
	{ "Allocations on the driver's path: default, irq", "0", pulse_allocations },
	{ "Memory for a card, for an open file", "≤ 8 KiB a file", memory_use },
	{ "Timer latency that the driver saw: mean, outliers", "the model's", timer_latency },
	{}
};

/* A row is left out if the parts that were run give none of its cells. */
static void print_row(const struct row *row)
{
	struct cell cells[MODELS];
	bool met[MODELS], any = false;

	for (int i = 0; i < MODELS; i++) {
		cells[i] = (struct cell){ .model = i + 1 };
		met[i] = row->fill(&cells[i]);
		any |= !cells[i].lacks_figure;
	}
	if (!any)
		return;
	printf("| %s | %s |", row->measure, row->target);
	for (int i = 0; i < MODELS; i++)
		if (cells[i].lacks_figure)
			printf(" not run |");
		else
			printf(" %s%s |", cells[i].text, met[i] ? "" : ": **missed**");
	putchar('\n');
}

void print_table(void)
{
	puts("| Measure | Target | 1: busy | 2: quick | 3: sleeping | 4: slow to wake |");
	puts("| --- | --- | --- | --- | --- | --- |");
	for (const struct row *row = rows; row->measure; row++)
		print_row(row);
}
