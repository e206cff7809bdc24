// SPDX-License-Identifier: GPL-2.0
/*
 * The input is a series of seconds, each with a mishap. In an honest world no
 * lie is told twice in a row, and the clock must never trust a wrong second. In
 * the other kind anything goes, and it must only stay within defined behaviour.
 */

#include "clock/trust.h"
#include "fuzz.h"

/* 40 s before the end of a month, where the logic for leap seconds wakes. */
#define FIRST_UTC	(1924992000LL - 40)
#define TAI_MINUS_UTC	37
#define HOST_SECOND_NS	(NSEC_PER_SEC - 80000)

enum {
	NONE, NO_PULSE, LATE_PULSE, STRAY, NO_READING, WILD, WILD_COUNT, NO_FIX, SILENT, GAP, KINDS
};

/* How a pulse is stamped. */
enum { UNTIMED, BY_SINGLE_READS, BY_IRQ, BY_SPIN };

struct world {
	struct gpsisa_trust trust;
	bool honest;
	bool lied;		/* in the latest reading */
	bool strayed;		/* in the latest second */
	int clean;		/* stamps since the latest that was late by more than it admits */
	s64 second;
};

static s64 edge(const struct world *world)
{
	return (world->second + 1) * HOST_SECOND_NS;
}

static void give(struct world *world, s64 into_ns, struct gpsisa_input input)
{
	struct gpsisa_time time = { .raw_ns = edge(world) + into_ns };
	s64 error_ns;

	input.now_ns = time.raw_ns;
	gpsisa_trust_input(&world->trust, &input);
	gpsisa_trust_time(&world->trust, 0, &time);
	assert(time.nsec < NSEC_PER_SEC);
	if (!world->honest || !(time.flags & GPSISA_TIME_TRUSTED))
		return;

	error_ns = (time.tai_sec - TAI_MINUS_UTC - FIRST_UTC - world->second) * NSEC_PER_SEC +
		   time.nsec - into_ns;
	assert(abs(error_ns) < GPSISA_TOLERANCE_NS + (s64)time.error_ns);
	assert(!GPSISA_UTC_IS_GOOD(time.flags) || time.tai_sec - time.utc_sec == TAI_MINUS_UTC);
}

static void pulse(struct world *world, s64 into_ns, u8 how)
{
	struct gpsisa_pulse pulse = { .untimed = (how & 3) == UNTIMED, .reply_due = how & 4 };
	u32 width_ns = (how & 3) == BY_SINGLE_READS ? NSEC_PER_MSEC : 2000;

	if (pulse.untimed || (how & 3) == BY_IRQ)
		gpsisa_pulse_by_irq(&pulse, edge(world) + into_ns, NSEC_PER_SEC, 0);
	else
		gpsisa_pulse_between(&pulse, edge(world) + into_ns + width_ns / 2, width_ns);
	give(world, into_ns, (struct gpsisa_input){ GPSISA_INPUT_PULSE, .pulse = pulse });
}

static void read_digits(struct world *world, struct gpsisa_reading shown, s64 into_ns)
{
	struct gpsisa_read read = {
		.reading = shown, .from_ns = edge(world) + into_ns, .to_ns = edge(world) + into_ns,
		.download = true,
	};

	give(world, into_ns, (struct gpsisa_input){ GPSISA_INPUT_READ, .read = read });
}

/* The digits step between the two reads, and a lie shows in both. */
static void reading(struct world *world, int kind, int8_t amount)
{
	struct gpsisa_reading shown = { .utc = FIRST_UTC + world->second - 1, .leap = 18 };

	world->lied = (kind == WILD || kind == WILD_COUNT) && !(world->honest && world->lied);
	if (world->lied && kind == WILD_COUNT)
		shown.leap += amount % 3;
	if (world->lied && (kind == WILD || amount & 4))
		shown.utc -= kind == WILD ? amount : amount % 3;
	read_digits(world, shown, 800 * NSEC_PER_MSEC);
	shown.utc++;
	read_digits(world, shown, 900 * NSEC_PER_MSEC);
}

/* Stamps that grow later in step are, to any fit, a host with another rate. */
static s64 lateness(struct world *world, int kind, u8 how, u8 amount)
{
	if (kind == LATE_PULSE && (!world->honest || world->clean >= 2)) {
		world->clean = 0;
		return amount * amount * 200;
	}
	world->clean += (how & 3) != UNTIMED;
	return world->honest && (how & 3) == BY_SPIN ? amount * 4 : amount * 100;
}

static void one_second(struct world *world, int kind, u8 how, u8 amount)
{
	struct gpsisa_health health = {
		.silent = kind == SILENT, .reference = GPSISA_REFERENCE_GPS, .status = 0x7f,
		.fix.type = kind == NO_FIX ? 0 : GPSISA_FIX_3D, .fix.quality = GPSISA_QUALITY_GPS,
		.fix.in_use = 7,
	};

	world->second += kind == GAP ? 1 + amount * amount : 1;
	if (kind != NO_PULSE && kind != SILENT && (kind != STRAY || !(how & 8)))
		pulse(world, lateness(world, kind, how, amount), how);

	health.fix_ns = edge(world) + 20 * NSEC_PER_MSEC;
	health.status_ns = health.fix_ns;
	give(world, 20 * NSEC_PER_MSEC,
	     (struct gpsisa_input){ GPSISA_INPUT_HEALTH, .health = health });

	world->strayed = kind == STRAY && !(world->honest && world->strayed);
	if (world->strayed)
		pulse(world, (21 + 3 * amount) * NSEC_PER_MSEC, how);
	if (kind != NO_READING && kind != SILENT)
		reading(world, kind, amount);
}

int fuzz_one(const u8 *data, size_t size)
{
	struct world world = {
		.trust.setting[GPSISA_HOLDOVER_LIMIT] = 86400,
		.trust.setting[GPSISA_JUMP_WAIT] = 10,
		.trust.source.min_leap = 18, .honest = size & 1,
	};

	for (; size >= 2; data += 2, size -= 2)
		one_second(&world, (data[0] >> 4) % KINDS, data[0] ^ BY_IRQ, data[1]);
	return 0;
}
