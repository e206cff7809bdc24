// SPDX-License-Identifier: GPL-2.0
/* Stands in for the monitor and the operator: plays one world to the clock code. */
#include "scenario.h"

#define LATE_NS		(975 * MS)
#define SLOW_LATE_NS	(905 * MS)
#define INTERVAL_NS	(100 * MS)
#define LEAD_NS		(700 * US)

struct life {
	struct world world;
	struct judge judge;
	struct gpsisa_trust trust;
	struct gpsisa_health health;
	s64 now_ns;
	bool unpaired;
	s64 fix_read_tai;
	s64 jump_seconds;
};

static void sample(struct life *life)
{
	struct gpsisa_time time = { .raw_ns = life->now_ns };

	gpsisa_trust_time(&life->trust, 0, &time);
	judge_time(&life->judge, &life->world, &time);
}

/* Moves on to @into_ns after the card's pulse. Fails if that is not in this second. */
static bool advance(struct life *life, s64 into_ns)
{
	const struct world *world = &life->world;

	into_ns += world->lag_ns;
	if (into_ns >= world->length_ns - world->stall_ns - 100 * US ||
	    world->edge_ns + into_ns < life->now_ns)
		return false;
	life->now_ns = world->edge_ns + into_ns;
	return true;
}

static void pulse(struct life *life, s64 into_ns)
{
	struct world *world = &life->world;
	struct gpsisa_pulse pulse = {};
	struct gpsisa_time time = {};
	enum gpsisa_verdict verdict;
	s64 latency_ns = world->polls ? draw(world, 0, 1000) :
			 draw(world, 5 * US, draw(world, 0, 999) ? 50 * US : 3 * MS);

	world->stamped_late = latency_ns > 50 * US;
	if (!advance(life, into_ns + latency_ns))
		return;
	if (world->polls)
		gpsisa_pulse_between(&pulse, life->now_ns, 1000);
	else
		gpsisa_pulse_by_irq(&pulse, life->now_ns,
				    latency_ns + draw(world, 5 * US, 50 * US), 0);
	time.raw_ns = pulse.raw_ns;

	sample(life);
	verdict = gpsisa_trust_pulse(&life->trust, &pulse, life->now_ns);
	gpsisa_trust_review(&life->trust, life->now_ns);
	sample(life);
	if (gpsisa_trust_pulse_time(&life->trust, &time) && verdict == GPSISA_PULSE_GOOD)
		judge_pulse(&life->judge, world, &time);
}

static void read_health(struct life *life)
{
	struct gpsisa_health now = card_health(&life->world), *known = &life->health;
	const struct world *world = &life->world;

	advance(life, 4 * MS);
	if (now.silent)
		now.reference = known->reference;
	if (now.silent != known->silent || now.reference != known->reference)
		*known = (struct gpsisa_health){ .silent = now.silent, .reference = now.reference };
	if (!now.silent && now.reference == GPSISA_REFERENCE_GPS && !has(world, UNREADABLE) &&
	    (!world->slow || world->tai & 1)) {
		/* Wrong digits between two reads of a good fix cannot be told from a lie. */
		if (now.fix.in_use && known->fix.in_use &&
		    life->judge.loss_tai >= life->fix_read_tai)
			life->judge.lie_tai = world->tai;
		life->fix_read_tai = world->tai;
		*known = now;
		known->fix_ns = life->now_ns;
		known->status_ns = life->now_ns;
	}
	gpsisa_trust_health(&life->trust, known);
	gpsisa_trust_review(&life->trust, life->now_ns);
}

/* Returns whether the look paired the digits with their pulse. */
static bool look(struct life *life, s64 into_ns, enum gpsisa_look_kind kind)
{
	struct world *world = &life->world;
	struct gpsisa_look look = { .kind = kind, .download = !world->slow || !(world->tai & 1) };
	struct gpsisa_match match;

	if (has(world, SILENT) || has(world, UNREADABLE) || !advance(life, into_ns))
		return false;
	look.reading = card_digits(world, into_ns);
	if (has(world, WILD_READINGS) && world->tai >= world->next_wild && look.download) {
		look.reading.utc += draw(world, -3, 3) * draw(world, 1, 2);
		look.reading.leap += !draw(world, 0, 3) * draw(world, -1, 1);
		world->next_wild = world->tai + draw(world, 10, 100);
	}
	look.from_ns = life->now_ns;
	look.to_ns = life->now_ns + (world->slow ? 40 * MS : 300 * US);

	match = gpsisa_trust_look(&life->trust, &look);
	gpsisa_trust_review(&life->trust, life->now_ns);
	return match.paired;
}

static void read_digits(struct life *life)
{
	const struct gpsisa_trust *trust = &life->trust;
	struct world *world = &life->world;
	s64 into_ns, late_ns = world->slow ? SLOW_LATE_NS : LATE_NS;
	bool watching = life->unpaired;

	if (trust->grid.pulses)
		watching |= gpsisa_trust_wants_steps(trust, gpsisa_line_index(&trust->grid.fit.line,
									      life->now_ns));
	for (into_ns = 5 * MS; watching && into_ns < late_ns;
	     into_ns += world->slow ? SECOND : INTERVAL_NS)
		look(life, into_ns, GPSISA_LOOK_ANY);
	if (has(world, STRAYS) && !has(world, SILENT) && !draw(world, 0, 19))
		pulse(life, draw(world, 30 * MS, late_ns));

	life->unpaired = !look(life, late_ns, watching ? GPSISA_LOOK_ANY : GPSISA_LOOK_LATE) &&
			 !watching && gpsisa_trust_digits_valid(trust);
	if (watching || life->unpaired)
		look(life, world->length_ns - LEAD_NS, GPSISA_LOOK_AT_PULSE);
}

static void operate(struct life *life)
{
	const struct gpsisa_time *time = &life->judge.last;
	s64 tai_ns = abs(time->jump_ns), utc_ns = abs(time->jump_ns - time->jump_leap * SECOND);
	bool large = max(tai_ns, utc_ns) > 2001 * MS && min(tai_ns, utc_ns) > MS;

	/* A jump that has drifted across a limit still needs the operator. */
	large |= life->jump_seconds && max(tai_ns, utc_ns) > 1900 * MS && min(tai_ns, utc_ns);
	/* A small jump, or one of the leap count alone, is left to jump_wait. */
	life->jump_seconds = large ? life->jump_seconds + 1 : 0;
	if (life->jump_seconds > JUMP_WAIT && card_is_honest(&life->world) &&
	    !life->judge.tai_lie.value && !life->judge.leap_lie.value &&
	    life->judge.tai_lie.age > 10 && life->judge.leap_lie.age > 10) {
		gpsisa_trust_accept(&life->trust);
		gpsisa_trust_review(&life->trust, life->now_ns);
	}
}

void live(u64 seed, s64 seconds, struct totals *totals)
{
	struct life life = {
		.judge.totals = totals,
		.health.reference = GPSISA_REFERENCE_GPS,
		.trust.health.reference = GPSISA_REFERENCE_GPS,
		.trust.setting[GPSISA_HOLDOVER_LIMIT] = HOLDOVER_LIMIT,
		.trust.setting[GPSISA_JUMP_WAIT] = JUMP_WAIT,
		.trust.min_leap = MIN_LEAP,
	};
	struct world *world = &life.world;

	world_begin(world, seed);
	/* The operator has calibrated the firmware's mean delay, and may vouch for the card. */
	life.trust.setting[GPSISA_OFFSET_NS] = world->jitter_ns / 2 + world->tail_ns;
	life.trust.setting[GPSISA_FREEWHEEL_PPB] = draw(world, 0, 1) * abs(world->freewheel_ppb);
	totals->lives++;
	totals->leap_seconds += world->leap_form != NO_LEAP;
	totals->seconds += seconds;

	while (seconds--) {
		world_next_second(world);
		if (world->pulsed)
			pulse(&life, draw_firmware_delay(world));
		read_health(&life);
		judge_fix(&life.judge, world);
		judge_rate_step(&life.judge, world);
		/* The worst moment: the driver has just found all well. */
		world_draw_troubles(world, totals);
		judge_card(&life.judge, world);
		read_digits(&life);
		sample(&life);
		judge_withholding(&life.judge, world);
		judge_availability(&life.judge, world);
		operate(&life);
	}
}
