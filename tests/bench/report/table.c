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

static bool poll_pulses(struct cell *cell)
{
	double poll = us(cell, "poll.pulse.p99");

	say(cell, "%.2f µs", poll);
	return poll <= 2;
}

static bool baseline_pulses(struct cell *cell)
{
	double baseline = us(cell, "baseline.pulse.p99");
	double ratio = baseline / us(cell, "poll.pulse.p99");

	say(cell, "%.1f µs, %.1f×", baseline, ratio);
	return ratio >= 10;
}

static bool late_pulses(struct cell *cell)
{
	say(cell, "%.0f of %.0f", get(cell, "poll.late"), get(cell, "poll.pulses"));
	return true;
}

static bool poll_clock(struct cell *cell)
{
	double rms = us(cell, "poll.ptp.rms");

	say(cell, "%.2f µs", rms);
	return rms <= 1;
}

static double compare_jitter(struct cell *cell, const char *baseline_name)
{
	double clock = us(cell, "irq.ptp.jitter"), baseline = us(cell, baseline_name);

	say(cell, "%.2f against %.1f µs, %.1f×", clock, baseline, baseline / clock);
	return baseline / clock;
}

static bool irq_jitter(struct cell *cell)
{
	return compare_jitter(cell, "baseline.pulse.jitter") >= 5;
}

static bool irq_jitter_trimmed(struct cell *cell)
{
	compare_jitter(cell, "baseline.pulse.jitter99");
	return true;
}

static bool irq_bias(struct cell *cell)
{
	say(cell, "%.1f µs late", -us(cell, "irq.ptp.bias"));
	return true;
}

static bool chrony_poll(struct cell *cell)
{
	double rms = us(cell, "poll.system.rms");

	say(cell, "%.2f µs", rms);
	return rms <= 2;
}

static bool chrony_with_bias(struct cell *cell, const char *series)
{
	say(cell, "%.1f µs (jitter %.2f)", get_part(cell, series, "rms") / 1000,
	    get_part(cell, series, "jitter") / 1000);
	return true;
}

static bool chrony_irq(struct cell *cell)
{
	return chrony_with_bias(cell, "irq.system");
}

static bool chrony_baseline(struct cell *cell)
{
	return chrony_with_bias(cell, "baseline.system");
}

static bool spinning(struct cell *cell)
{
	double mean = us(cell, "poll.poll_timer.busy_ns") / get(cell, "poll.seconds");
	double longest = us(cell, "poll.poll_timer.busy_max_ns");

	say(cell, "%.0f µs, %.0f µs", mean, longest);
	return mean <= 100 && longest <= 250;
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
	return none_of(cell, "poll.busy_at_pulse", "irq.busy_at_pulse");
}

static bool idle_cpu(struct cell *cell)
{
	double unloaded = get(cell, "cost.unloaded.busy_share");
	double poll = 100 * (get(cell, "cost.poll.busy_share") - unloaded);
	double irq = 100 * (get(cell, "cost.irq.busy_share") - unloaded);

	say(cell, "%.3f%%, %.3f%%", poll, irq);
	return fmax(poll, irq) <= 0.1;
}

static bool card_memory(struct cell *cell)
{
	double stack = get(cell, "memory.card_stack") / 1024;
	double all = get(cell, "memory.card_slab") / 1024 + stack;

	say(cell, "%.0f KiB, %.0f of them stack", all, stack);
	return all <= 32;
}

static bool file_memory(struct cell *cell)
{
	double all = get(cell, "memory.file") / 1024;

	say(cell, "%.1f KiB", all);
	return all <= 8;
}

static bool pulse_allocations(struct cell *cell)
{
	return none_of(cell, "cost.poll.allocations.count", "cost.irq.allocations.count");
}

static bool within_estimate(struct cell *cell, const char *with_poll, const char *with_irq)
{
	double poll = 100 * get_part(cell, with_poll, "worst_share");
	double irq = 100 * get_part(cell, with_irq, "worst_share");

	say(cell, "%.0f%%, %.0f%%", poll, irq);
	return fmax(poll, irq) <= 100;
}

static bool locked_estimate(struct cell *cell)
{
	return within_estimate(cell, "poll", "irq");
}

static bool antenna_pulled(struct cell *cell)
{
	return within_estimate(cell, "poll.no_antenna", "irq.no_antenna");
}

static bool pulses_gone(struct cell *cell)
{
	return within_estimate(cell, "poll.no_pulses", "irq.no_pulses");
}

static bool holdover_end(struct cell *cell)
{
	say(cell, "%.0f µs of %.0f", us(cell, "poll.no_pulses.error"),
	    us(cell, "poll.no_pulses.estimate"));
	return true;
}

/* The kernel takes about a microsecond of its own to reach a timer's callback. */
static bool timer_latency(struct cell *cell, const char *timer)
{
	double count = get_part(cell, timer, "count"), outliers = get_part(cell, timer, "outliers");
	double mean = get_part(cell, timer, "late_ns") / (count - outliers) / 1000;
	double share = outliers / count, modelled = get(cell, "poll.outlier_ppm") / 1e6;

	say(cell, "%.1f µs, %.2f%%", mean, 100 * share);
	return fabs(mean - us(cell, "poll.latency_ns") - 1) < 1.5 &&
	       fabs(share - modelled) < 4 * sqrt(modelled / count);
}

static bool poll_latency(struct cell *cell)
{
	return timer_latency(cell, "poll.poll_timer");
}

static bool thread_latency(struct cell *cell)
{
	return timer_latency(cell, "poll.thread_sleep");
}

static const struct row {
	const char *measure;
	const char *target;
	bool (*fill)(struct cell *cell);
} rows[] = {
	{ "Pulse error with poll, 99th percentile", "≤ 2 µs", poll_pulses },
	{ "… the baseline's, and the ratio", "≥ 10×", baseline_pulses },
	{ "… pulses that the poll missed, marked late", "", late_pulses },
	{ "PTP clock with poll, RMS error", "≤ 1 µs", poll_clock },
	{ "PTP clock with irq, jitter against the baseline's", "≥ 5×", irq_jitter },
	{ "… without the baseline's worst 1%", "", irq_jitter_trimmed },
	{ "… its constant bias", "", irq_bias },
	{ "System clock under chrony with poll, RMS error", "≤ 2 µs", chrony_poll },
	{ "… with irq", "", chrony_irq },
	{ "… on the baseline's pulses", "", chrony_baseline },
	{ "Spinning with interrupts off: a second, longest", "≤ 100 µs, ≤ 250 µs", spinning },
	{ "Reading the time, and the ratio to a download", "≥ 500×", reading_speed },
	{ "… port accesses, sleeps", "0", reading_waits },
	{ "Port writes for a full snapshot", "≤ 135", snapshot_writes },
	{ "Port writes a second with 1, 64, 640 readers", "within 10%", reader_writes },
	{ "Exchanges running at a pulse: poll, irq", "0", quiet_bus },
	{ "Idle CPU when locked: poll, irq", "≤ 0.1%", idle_cpu },
	{ "Memory for a card", "≤ 32 KiB", card_memory },
	{ "Memory for an open file", "≤ 8 KiB", file_memory },
	{ "Allocations on the pulse path: poll, irq", "0", pulse_allocations },
	{ "Worst error as a share of its estimate: poll, irq", "≤ 100%", locked_estimate },
	{ "… in holdover without the antenna", "≤ 100%", antenna_pulled },
	{ "… in holdover without pulses", "≤ 100%", pulses_gone },
	{ "… error and estimate at its end, with poll", "", holdover_end },
	{ "Latency seen by the poll timer: mean, outliers", "the model's", poll_latency },
	{ "… by the driver's thread", "the model's", thread_latency },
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
	puts("| Measure | Target | Model 1 | Model 2 |\n| --- | --- | --- | --- |");
	for (const struct row *row = rows; row->measure; row++)
		print_row(row);
}
