// SPDX-License-Identifier: GPL-2.0
/* True time, the host's oscillator, and a card with its troubles. */
#include "scenario.h"

#define WANDER_PPB	1000
#define WANDER_PERIOD	1200
/* A change of load moves a crystal by up to 1.3 ppm in half a minute. */
#define SETTLING_PPB	45

/* From @low to @high, by SplitMix64. */
s64 draw(struct world *world, s64 low, s64 high)
{
	u64 x = world->random += 0x9e3779b97f4a7c15ULL;

	x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9ULL;
	x = (x ^ x >> 27) * 0x94d049bb133111ebULL;
	return low + (x ^ x >> 31) % (high - low + 1);
}

/* Short spans are as likely as long ones, by order of magnitude. */
s64 draw_span(struct world *world, int bits)
{
	return draw(world, 1, 1LL << draw(world, 1, bits));
}

static s64 draw_delay(struct world *world)
{
	return draw(world, 0, world->slow ? 900 : 970) * MS;
}

s64 draw_firmware_delay(struct world *world)
{
	if (world->tail_ns)
		return min(-world->tail_ns * log(draw(world, 1, 1000000) / 1e6), 2 * MS);
	return world->jitter_ns ? draw(world, 0, world->jitter_ns) : 0;
}

static int leap_step(const struct world *world)
{
	return world->leap_form == NO_LEAP ? 0 : world->leap_form <= ADD_00 ? 1 : -1;
}

/* The TAI of 00:00:00 after the month's end. */
s64 new_day(const struct world *world)
{
	return world->midnight + TAI_MINUS_GPS + world->first_leap + leap_step(world);
}

s64 true_tai_ns(const struct world *world, s64 raw_ns)
{
	return world->tai * SECOND + (raw_ns - world->edge_ns) * SECOND / world->length_ns;
}

bool in_trouble(const struct world *world)
{
	for (enum trouble trouble = 0; trouble < TROUBLES; trouble++) {
		if (has(world, trouble))
			return true;
	}
	return false;
}

bool is_inserted(const struct world *world, s64 tai)
{
	return leap_step(world) > 0 && tai == new_day(world) - 1;
}

s32 true_leap(const struct world *world, s64 tai)
{
	bool leapt = tai >= new_day(world) || is_inserted(world, tai);

	return world->first_leap + leapt * leap_step(world);
}

void world_begin(struct world *world, u64 seed, const struct kind *kind)
{
	*world = (struct world){ .random = seed };
	world->midnight = mktime64(draw(world, 2027, 2070), draw(world, 1, 12), 1, 0, 0, 0);
	world->first_leap = 20;
	world->leap_form = kind->leap ? draw(world, ADD_60, LEAP_FORMS - 1) : NO_LEAP;
	world->leap_count_delay = draw(world, -5, 5);
	world->edge_ns = 100 * SECOND;

	world->host_ppb = draw(world, -100000, 100000);
	world->settled_ppb = world->host_ppb;
	world->polls = draw(world, 0, 1);
	world->slow = !draw(world, 0, 7);
	world->usual_delay_ns = draw(world, 0, 3) ? draw_delay(world) : 0;
	world->delay_ns[0] = world->usual_delay_ns;
	world->delay_ns[1] = world->usual_delay_ns;
	world->freewheel_ppb = draw(world, -1000, 1000);
	if (!draw(world, 0, 2))
		world->jitter_ns = 2 * MS >> draw(world, 0, 10);
	else if (!draw(world, 0, 2))
		world->tail_ns = 200 * US >> draw(world, 0, 7);
}

static s64 next_delay(struct world *world)
{
	if (has(world, SWINGING_DELAY))
		return world->tai / world->swing_seconds & 1 ? 1100 * MS : 900 * MS;
	if (has(world, WANDERING_DELAY))
		return draw_delay(world);
	return world->usual_delay_ns;
}

void world_next_second(struct world *world)
{
	world->edge_ns += world->length_ns - world->stall_ns;
	world->stall_ns = world->next_stall_ns;
	world->next_stall_ns = 0;
	world->tai++;
	world->host_ppb += clamp(world->settled_ppb - world->host_ppb, -SETTLING_PPB, SETTLING_PPB);
	world->length_ns = SECOND + world->host_ppb +
			   WANDER_PPB * sin(world->tai % WANDER_PERIOD * 2 * M_PI / WANDER_PERIOD);
	world->delay_ns[world->tai & 1] = next_delay(world);
	world->pulsed = !has(world, NO_PULSES) && !has(world, SILENT) &&
			!(world->pulsed && (has(world, THIRD_PULSE_LOST) ? world->tai % 3 == 0 :
					    has(world, LOST_PULSES) && !draw(world, 0, 7)));

	if (!has(world, NO_FIX))
		world->lag_ns = 0;
	else if (world->habit >= USES_RTC)
		world->lag_ns = world->rtc_phase_ns;
	else
		world->lag_ns = (world->tai - world->no_fix_tai) * world->freewheel_ppb;
}

/* What the digits show for second @tai. */
static struct gpsisa_reading card_display(const struct world *world, s64 tai)
{
	bool fix = !has(world, NO_FIX);
	s32 leap = true_leap(world, fix ? tai : world->no_fix_tai);
	struct gpsisa_reading shown = { .leap = leap };

	if (has(world, WRONG_LEAP_COUNT))
		shown.leap = world->wrong_leap;
	shown.utc = tai - TAI_MINUS_GPS - shown.leap;

	if (fix && !has(world, WRONG_LEAP_COUNT)) {
		shown.leap = world->first_leap +
			     (tai >= new_day(world) + world->leap_count_delay) * leap_step(world);
		shown.leap_second = is_inserted(world, tai) && world->leap_form == ADD_60;
		shown.utc += is_inserted(world, tai) && world->leap_form == ADD_00;
		shown.utc -= tai == new_day(world) && world->leap_form == SKIP_00;
	}
	if (has(world, WRONG_TIME)) {
		shown.utc += world->wrong_seconds;
		shown.leap_second = false;
	}
	return shown;
}

/* What they show @into_ns after the card's pulse. */
struct gpsisa_reading card_digits(const struct world *world, s64 into_ns)
{
	s64 tai = world->tai;

	if (into_ns < world->delay_ns[tai & 1])
		tai -= 1 + (into_ns + SECOND < world->delay_ns[~tai & 1]);
	if (has(world, NO_FIX) && world->habit == FREEZES)
		tai = world->no_fix_tai;
	else if (has(world, NO_FIX) && world->habit == STEPS_BACK)
		tai -= 2;
	else if (has(world, NO_FIX) && world->habit >= USES_RTC)
		tai += 7;
	return card_display(world, tai);
}

struct gpsisa_health card_health(const struct world *world)
{
	struct gpsisa_health health = {
		.silent = has(world, SILENT),
		.reference = GPSISA_REFERENCE_GPS,
		.fix = { .type = GPSISA_FIX_3D, .quality = GPSISA_QUALITY_GPS, .in_use = 7 },
		.status = has(world, SELF_TEST) ? 0x7d : 0x7f,
	};

	if (!has(world, NO_FIX))
		return health;
	health.fix.in_use = 0;
	if (world->habit != CLAIMS_FIX)
		health.fix.type = GPSISA_FIX_NONE;
	if (world->habit >= USES_RTC)
		health.reference = world->habit == USES_RTC ? GPSISA_REFERENCE_RTC :
							      GPSISA_REFERENCE_NONE;
	return health;
}
