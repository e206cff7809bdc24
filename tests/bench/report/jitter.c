// SPDX-License-Identifier: GPL-2.0
/* The tables of a card that is not perfect: one whose pulse jitters, and one without the sky. */
#include <math.h>
#include <stdbool.h>
#include <stdio.h>

#include "report.h"

#define DAY_S		86400

static const struct row {
	int model;
	const char *machine;
	int jitter_us;
} rows[] = {
	{ 2, "quick", 2 }, { 2, "quick", 20 }, { 2, "quick", 200 }, { 2, "quick", 2000 },
	{ 3, "sleeping", 2 }, { 3, "sleeping", 20 }, { 3, "sleeping", 200 },
	{ 3, "sleeping", 2000 }, { 5, "measured", 0 }, { 5, "measured", 200 },
	{}
};

static double get(int model, const char *name)
{
	const struct figure *figure = next_figure(NULL, model, name);

	return figure ? figure->value : NAN;
}

static double get_part(const struct row *row, const char *part, const char *figure)
{
	char name[64];

	snprintf(name, sizeof(name), "%s@%d.%s", part, row->jitter_us, figure);
	return get(row->model, name);
}

static double rms_us(const struct row *row, const char *part)
{
	return get_part(row, part, "system.rms") / 1000;
}

static void cell(double value, int decimals, const char *unit, bool met)
{
	if (isnan(value))
		printf(" |");
	else
		printf(" %.*f%s%s |", decimals, value, unit, met ? "" : ": **missed**");
}

static double worst(const struct row *row, const char *part)
{
	return fmax(fmax(get_part(row, part, "start.worst_share"),
			 get_part(row, part, "worst_share")),
		    fmax(get_part(row, part, "no_pulses.worst_share"),
			 get_part(row, part, "no_antenna.worst_share")));
}

static void print_row(const struct row *row)
{
	static const char * const others[] = { "irq", "baseline", "awake" };
	double rms = rms_us(row, "default"), good = 100 * get_part(row, "default", "good_share");
	double share = 100 * fmax(worst(row, "default"), worst(row, "irq"));
	double target = fmin(row->jitter_us / sqrt(12) / 3 + 5,
			     1.2 * fmin(rms_us(row, "irq"), rms_us(row, "baseline")));

	printf("| %d: %s | 0–%d µs |", row->model, row->machine, row->jitter_us);
	cell(rms, 1, " µs", rms <= target);
	cell(target, 1, " µs", true);
	for (int i = 0; i < 3; i++)
		cell(rms_us(row, others[i]), 1, " µs", true);
	cell(good, 1, "%", good >= 97);
	cell(get_part(row, "default", "estimate.median") / 1000, 0, " µs", true);
	cell(share, 0, "%", share <= 100);
	putchar('\n');
}

void print_jitter_table(void)
{
	printf("| Machine | Jitter | Default | Target | `capture=irq` | Bare stamp |");
	puts(" … never asleep | To PPS | Estimate | Worst share |");
	puts("| --- | --- | --- | --- | --- | --- | --- | --- | --- | --- |");
	for (const struct row *row = rows; row->model; row++)
		if (!isnan(rms_us(row, "default")))
			print_row(row);
}

void print_freewheel_table(void)
{
	double seconds = get(5, "freewheel.seconds"), share = 100 * get(5, "freewheel.worst_share");
	double error = get(5, "freewheel.error") / 1e6, card = get(5, "freewheel.card_error") / 1e6;

	puts("| Trusted for | Worst error | The card's own | Estimate at the end | Worst share |");
	puts("| --- | --- | --- | --- | --- |");
	if (isnan(seconds))
		return;
	putchar('|');
	cell(seconds / 3600, 1, " h", seconds >= DAY_S - 2);
	cell(error, 2, " ms", error <= 1.1 * card);
	cell(card, 2, " ms", true);
	cell(get(5, "freewheel.estimate") / 1e6, 2, " ms", true);
	cell(share, 0, "%", share <= 100);
	putchar('\n');
}
