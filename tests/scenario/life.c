// SPDX-License-Identifier: GPL-2.0
/* Stands in for the monitor, the witness and the operator: plays one world to the clock. */
#include "scenario.h"
#include "card/fields.h"
#include "witness/rules.h"

#define LATE_NS		(975 * MS)
#define SLOW_LATE_NS	(905 * MS)
#define INTERVAL_NS	(100 * MS)
#define LEAD_NS		(700 * US)
#define MIN_LEAP	18

/* These are in seconds. */
#define HONEST_LIFE	43200
#define EVERYDAY_GAP	3600
/* A life with a fault goes on for so long after it. */
#define AFTERMATH	900
#define SERVER_POLL	64
#define OPERATOR_DELAY	600

struct life {
	struct world world;
	const struct kind *kind;
	struct judge *judge;
	s64 now_ns;

	struct gpsisa_trust trust;
	struct gpsisa_health health;
	bool unpaired;

	struct view view;
	struct record record;
	struct leap_table table;
	s64 next_leap_sec;	/* as the driver was last told */
	s64 dark;		/* seconds for which a sound card has given no time */
};

static void sample(struct life *life)
{
	struct gpsisa_time *time = &life->view.time;

	*time = (struct gpsisa_time){ .raw_ns = life->now_ns, .system_ns = life->now_ns };
	gpsisa_trust_time(&life->trust, life->world.clocksource, time);
	judge_time(life->judge, &life->world, time);
}

static struct gpsisa_result give(struct life *life, struct gpsisa_input input)
{
	input.now_ns = life->now_ns;
	input.clocksource = life->world.clocksource;
	return gpsisa_trust_input(&life->trust, &input);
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
	struct gpsisa_pulse pulse = { .clocksource = world->clocksource };
	struct gpsisa_time time = {};
	enum gpsisa_verdict verdict;
	s64 latency_ns = world->polls ? draw(world, 0, 1000) :
			 draw(world, 5 * US, draw(world, 0, 999) ? 50 * US : 3 * MS);

	if (!advance(life, into_ns + latency_ns))
		return;
	if (world->polls)
		gpsisa_pulse_between(&pulse, life->now_ns, 1000);
	else
		gpsisa_pulse_by_irq(&pulse, life->now_ns,
				    latency_ns + draw(world, 5 * US, 50 * US), 0);
	time.raw_ns = pulse.raw_ns;

	sample(life);
	verdict = give(life, (struct gpsisa_input){ GPSISA_INPUT_PULSE, .pulse = pulse }).verdict;
	sample(life);
	if (gpsisa_trust_pulse_time(&life->trust, &time) && verdict == GPSISA_PULSE_GOOD)
		judge_pulse(life->judge, world, &time);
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
		*known = now;
		known->fix_ns = life->now_ns;
		known->status_ns = life->now_ns;
	}
	give(life, (struct gpsisa_input){ GPSISA_INPUT_HEALTH, .health = *known });
}

/* Returns whether the read paired the digits with their pulse. */
static bool read_once(struct life *life, s64 into_ns, enum gpsisa_read_kind kind)
{
	struct world *world = &life->world;
	struct gpsisa_read read = { .kind = kind, .download = !world->slow || !(world->tai & 1) };

	if (has(world, SILENT) || has(world, UNREADABLE) || !advance(life, into_ns))
		return false;
	read.reading = card_digits(world, into_ns);
	if (has(world, WILD_READINGS) && world->tai >= world->next_wild && read.download) {
		read.reading.utc += draw(world, -3, 3) * draw(world, 1, 2);
		read.reading.leap += !draw(world, 0, 3) * draw(world, -1, 1);
		world->next_wild = world->tai + draw(world, 10, 100);
	}
	read.from_ns = life->now_ns;
	read.to_ns = life->now_ns + (world->slow ? 40 * MS : 300 * US);

	return give(life, (struct gpsisa_input){ GPSISA_INPUT_READ, .read = read }).match.paired;
}

static void read_digits(struct life *life)
{
	const struct gpsisa_trust *trust = &life->trust;
	const struct gpsisa_grid *grid = &trust->source.grid;
	struct world *world = &life->world;
	s64 into_ns, late_ns = world->slow ? SLOW_LATE_NS : LATE_NS;
	bool watching = life->unpaired;

	if (grid->pulses)
		watching |= gpsisa_trust_wants_steps(trust, gpsisa_line_index(&grid->fit.line,
									      life->now_ns));
	for (into_ns = 5 * MS; watching && into_ns < late_ns;
	     into_ns += world->slow ? SECOND : INTERVAL_NS)
		read_once(life, into_ns, GPSISA_READ_ANY);
	if (has(world, STRAYS) && !has(world, SILENT) && !draw(world, 0, 19))
		pulse(life, draw(world, 30 * MS, late_ns));

	life->unpaired = !read_once(life, late_ns, watching ? GPSISA_READ_ANY : GPSISA_READ_LATE) &&
			 !watching && gpsisa_trust_digits_valid(trust);
	if (watching || life->unpaired)
		read_once(life, world->length_ns - LEAD_NS, GPSISA_READ_AT_PULSE);
}

/* Both servers are right, to 10 ms. */
static void ask_servers(const struct life *life, struct sources *sources)
{
	const struct gpsisa_time *time = &life->view.time;
	s64 utc_ns = true_tai_ns(&life->world, time->raw_ns) -
		     (TAI_MINUS_GPS + true_leap(&life->world, life->world.tai)) * SECOND;

	sources->voters = 2 * life->kind->servers;
	sources->count = sources->voters;
	sources->source[0].offset = (time->system_ns - card_offset_ns(time) - utc_ns) / 1e9;
	sources->source[0].error = 0.01 + time->error_ns / 1e9;
	sources->source[1] = sources->source[0];
}

static int change_doubt(struct life *life, enum gpsisa_input_type type, struct gpsisa_doubt doubt)
{
	return give(life, (struct gpsisa_input){ type, .doubt = doubt }).error;
}

static void run_witness(struct life *life)
{
	const struct gpsisa_time *time = &life->view.time;
	struct view *view = &life->view;
	static struct sources sources;
	struct gpsisa_next_leap next;
	struct order order;

	do {
		struct record record = life->record;

		sample(life);
		next = leap_table_next(&life->table, card_utc_sec(time));
		if (next.utc_sec != life->next_leap_sec)
			give(life, (struct gpsisa_input){
				GPSISA_INPUT_NEXT_LEAP, .next_leap = next
			});
		life->next_leap_sec = next.utc_sec;
		view->accepted = life->trust.jump_outcome == GPSISA_JUMP_ACCEPTED;
		view->table = leap_table_judge(&life->table, card_utc_sec(time),
					       card_tai_offset(time));
		view->sources = NULL;
		if (time->flags & GPSISA_DOUBT_UNCHECKED || !(life->world.tai % SERVER_POLL)) {
			ask_servers(life, &sources);
			view->sources = &sources;
		}
		order = rules_decide(&record, view);
		if (order.raise.flags)
			change_doubt(life, GPSISA_INPUT_RAISE_DOUBT, order.raise);
		if (order.end.flags && change_doubt(life, GPSISA_INPUT_END_DOUBT, order.end))
			order = (struct order){ };
		life->record = record;
	} while (order.raise.flags || order.end.flags);
}

/* The operator has a watch, and accepts only a card that is right. */
static void operate(struct life *life)
{
	bool dark = !GPSISA_UTC_IS_GOOD(life->view.time.flags) && !in_trouble(&life->world);

	life->dark = dark ? life->dark + 1 : 0;
	if (life->dark < OPERATOR_DELAY)
		return;
	life->judge->counts.accepts +=
		!give(life, (struct gpsisa_input){ GPSISA_INPUT_ACCEPT }).error;
}

static void write_table(struct leap_table *table, const struct world *world)
{
	table->expires_sec = LEAP_NEVER_EXPIRES;
	table->entry[0].tai_offset = TAI_MINUS_GPS + world->first_leap;
	table->entry[1].utc_sec = world->midnight;
	table->entry[1].tai_offset = TAI_MINUS_GPS + true_leap(world, new_day(world));
	table->count = 1 + (world->leap_form != NO_LEAP);
}

/* With the packaged settings. The operator has calibrated the firmware's mean delay. */
static void load_driver(struct life *life)
{
	struct world *world = &life->world;
	s32 setting[GPSISA_SETTINGS];

	for (int i = 0; i < GPSISA_SETTINGS; i++)
		setting[i] = gpsisa_setting_info(i)->initial;
	setting[GPSISA_OFFSET_NS] = world->jitter_ns / 2 + world->tail_ns;
	setting[GPSISA_FREEWHEEL_PPB] = draw(world, 0, 1) * abs(world->freewheel_ppb);
	gpsisa_trust_init(&life->trust, MIN_LEAP, setting, GPSISA_DOUBT_UNCHECKED);
	life->health.reference = GPSISA_REFERENCE_GPS;
}

/*
 * Sets the first second, and returns when the fault begins. A life meets the end of a month,
 * unless it has no table: that is a kind of its own.
 */
static s64 set_onset(struct world *world, const struct kind *kind)
{
	s64 onset_tai = new_day(world) + 4 - draw_span(world, 8);

	if (kind->onset != AT_MONTH_END)
		onset_tai -= draw(world, 0, 2 * AFTERMATH) + kind->no_table * 86400;
	world->tai = onset_tai - (kind->onset == AT_LOAD ? 0 : 30 + draw_span(world, 11));
	return onset_tai;
}

void live(u64 seed, const struct kind *kind, struct judge *judge)
{
	struct life life = { .kind = kind, .judge = judge };
	struct world *world = &life.world;
	s64 next_tai, end_tai;
	int events = kind->events;

	world_begin(world, seed, kind);
	next_tai = set_onset(world, kind);
	end_tai = kind == &honest ? world->tai + HONEST_LIFE : next_tai + AFTERMATH;
	if (!kind->no_table)
		write_table(&life.table, world);
	load_driver(&life);

	while (world->tai < end_tai) {
		/* The worst moment: the driver has just found all well. */
		if (world->tai == next_tai) {
			kind->begin(world);
			if (kind == &honest)
				next_tai += draw(world, 1, 2 * EVERYDAY_GAP);
			else if (events--)
				next_tai += draw_span(world, 9);
		}
		if (kind != &honest && in_trouble(world))
			end_tai = world->tai + AFTERMATH;
		if (world->length_ns) {
			read_digits(&life);
			run_witness(&life);
			judge_second(judge, world, &life.view.time);
			operate(&life);
		}
		world_next_second(world);
		if (world->pulsed)
			pulse(&life, draw_firmware_delay(world));
		read_health(&life);
	}
}
