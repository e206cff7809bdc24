// SPDX-License-Identifier: GPL-2.0
/* The kinds of life: an honest one, and one for each fault with its budget. */
#include "scenario.h"

/* Spans are up to 2^bits seconds. */
#define BRIEF		7
#define LASTING		12
#define ALMANAC_SECONDS	750

static void begin(struct world *world, enum trouble trouble, int bits)
{
	static const s64 jumps[] = { 1, -1, 2, -2, 3, -10, 3600, 5813 * 86400LL };

	if (has(world, trouble))
		return;
	world->until[trouble] = world->tai + 1 + draw_span(world, bits);
	if (trouble == NO_FIX) {
		world->habit = draw(world, RUNS_ON, HABITS - 1);
		world->no_fix_tai = world->tai;
		world->rtc_phase_ns = draw(world, 0, 1) * draw(world, 0, 900 * MS);
	} else if (trouble == SWINGING_DELAY) {
		world->swing_seconds = draw(world, 1, 2);
	} else if (trouble == WRONG_TIME) {
		world->wrong_seconds = jumps[draw(world, 0, ARRAY_SIZE(jumps) - 1)];
	} else if (trouble == WRONG_LEAP_COUNT) {
		world->wrong_leap = true_leap(world, world->tai) + draw(world, 1, 2);
	}
}

/* The sky is hidden for a moment, a notice is lost or false, or the host's load changes. */
static void everyday(struct world *world)
{
	switch (draw(world, 0, 2)) {
	case 0:
		begin(world, draw(world, NO_FIX, UNREADABLE), BRIEF);
		break;
	case 1:
		begin(world, draw(world, STRAYS, WANDERING_DELAY), LASTING);
		break;
	default:
		world->settled_ppb = world->host_ppb + draw(world, -1300, 1300);
	}
}

static void outage(struct world *world)
{
	begin(world, draw(world, NO_FIX, SELF_TEST), LASTING);
}

static void wild_readings(struct world *world)
{
	begin(world, WILD_READINGS, LASTING);
}

static void swinging_digits(struct world *world)
{
	begin(world, SWINGING_DELAY, LASTING);
}

static void wrong_time(struct world *world)
{
	begin(world, WRONG_TIME, LASTING);
}

static void wrong_count(struct world *world)
{
	begin(world, WRONG_LEAP_COUNT, LASTING);
}

/* The receiver has an old leap count until the almanac has come. */
static void restart(struct world *world)
{
	begin(world, NO_FIX, BRIEF);
	world->until[NO_FIX] += 5;
	world->wrong_leap = true_leap(world, world->tai) - (draw(world, 0, 1) ? 1 : 5);
	world->until[WRONG_LEAP_COUNT] = world->until[NO_FIX] + draw(world, 0, ALMANAC_SECONDS);
}

static void lie(struct world *world)
{
	void (*lies[])(struct world *world) = { wrong_time, wrong_count, restart };

	lies[draw(world, 0, ARRAY_SIZE(lies) - 1)](world);
}

static void leap_second(struct world *world)
{
	/* world_begin() has put it in the calendar. */
}

static void any_trouble(struct world *world)
{
	begin(world, draw(world, 0, TROUBLES - 1), LASTING);
}

static void rate_step(struct world *world)
{
	world->host_ppb += draw(world, -10000, 10000);
	world->settled_ppb = world->host_ppb;
}

static void other_clocksource(struct world *world)
{
	world->clocksource++;
	world->host_ppb = draw(world, -100000, 100000);
	world->settled_ppb = world->host_ppb;
}

static void short_stall(struct world *world)
{
	world->stall_ns = draw_span(world, 16) * US;
}

static void long_stall(struct world *world)
{
	world->stall_ns = draw(world, 50 * MS, 850 * MS);
}

/* It goes on in the next second, and leaves the pulses nearly in place. */
static void second_stall(struct world *world)
{
	world->stall_ns = draw(world, 200 * MS, 800 * MS);
	world->next_stall_ns = SECOND - world->stall_ns + draw(world, -40 * MS, 40 * MS);
}

static void stall_without_pulses(struct world *world)
{
	begin(world, NO_PULSES, BRIEF);
	long_stall(world);
}

const struct kind honest = { "an honest card", everyday };

#define ALL_WITHHELD .percent.withheld = 100

const struct kind faults[] = {
	{ "an outage", outage, { 0, 0, 60 }, ALL_WITHHELD },
	{ "wild readings", wild_readings, { 0, 0, 60 }, .percent.withheld = 10 },
	{ "digits that swing across the pulse", swinging_digits, { 0, 0, 60 }, ALL_WITHHELD },
	{ "a wrong time", wrong_time, { 0, 0, 60 }, ALL_WITHHELD },
	{ "a wrong leap count", wrong_count, { 0, 0, 60 }, ALL_WITHHELD, .no_table = true },
	{ "a restart of the receiver", restart, { 0, 0, 60 }, ALL_WITHHELD },
	{ "several faults of the card at once", any_trouble, { 0, 0, 120 }, ALL_WITHHELD,
	  .events = 3 },
	{ "a lie at a month's end", lie, { 0, 0, 60 }, ALL_WITHHELD,
	  .onset = AT_MONTH_END },
	{ "a leap second", leap_second, { 0, 0, 60 }, .onset = AT_MONTH_END, .leap = true },
	{ "a leap second, with no table", leap_second, { 0, 0, 60 }, .onset = AT_MONTH_END,
	  .leap = true, .no_table = true },
	{ "a lie from the first lock, with servers", wrong_time, { 0, 0, 120 }, ALL_WITHHELD,
	  .onset = AT_LOAD, .servers = true },
	{ "a step of up to 10 ppm in the host's rate", rate_step, { 0, 2, 30 } },
	{ "another clocksource", other_clocksource, { 0, 0, 30 } },
	{ "a stall of the host of up to 65 ms", short_stall, { 0, 3, 30 } },
	{ "a stall of up to 0.85 s, with servers", long_stall, { 2, 3, 120 }, .servers = true },
	{ "a stall of about 1 s, with none", second_stall, { 10, 3, 720, 1 } },
	{ "a stall while there are no pulses", stall_without_pulses, { 8, 3, 720, 1 },
	  { 100, 100, 100 }, .unseen = true },
	{ "a lie from the first lock, with no servers", wrong_time, { 15, 0, 720, 1 },
	  { 100, 0, 100 }, .onset = AT_LOAD, .unseen = true },
	{ "a lie at a month's end, with no table", lie, { 15, 0, 720, 1 }, { 100, 0, 100 },
	  .onset = AT_MONTH_END, .no_table = true, .unseen = true },
	{ }
};
