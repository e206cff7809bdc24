// SPDX-License-Identifier: GPL-2.0
/*
 * usage: sequences LENGTH
 * Plays every sequence of up to LENGTH events to the driver's pure clock code and the witness's
 * rules, with the default settings. The time that is served must be one that the card had before
 * it jumped, or that the sources or the operator have vouched for.
 */
#include "clock/trust.h"
#include "witness/rules.h"

#define FIRST_UTC	1900000000
#define LEAP_COUNT	18
#define HOST_SECOND_NS	(NSEC_PER_SEC + 20000)
#define LENGTH_MAX	16

enum event { JUMP, RETURN, RELOAD, REBOOT, CONFIRM, REFUTE, ACCEPT, WAIT, EVENTS };

static const char * const names[] = {
	"jump", "return", "reload", "reboot", "confirm", "refute", "accept", "wait"
};

/* What one jump does to the digits. */
static const struct kind {
	const char *name;
	int utc, leap;
	int seconds;	/* until they are steady again */
} kinds[] = {
	{ "a second", 1, 0, 36 },
	{ "an hour", -3600, 0, 7 },
	{ "the leap count and UTC", -1, 1, 7 },
	{ "the leap count and TAI", 0, 1, 7 },
};

struct world {
	const struct kind *kind;
	s64 utc, edge_ns;
	s64 base_ns;		/* the system clock less the raw one */
	int jumps;		/* by which the card is off */
	int served;		/* the same for the time that was last served */
	u32 vouched;		/* a bit for each such number that may be served */
	bool serving, failed;

	struct gpsisa_trust trust;
	struct view view;
	struct record record;
};

static struct sources sources;

static void load_driver(struct world *world)
{
	s32 setting[GPSISA_SETTINGS];

	for (int i = 0; i < GPSISA_SETTINGS; i++)
		setting[i] = gpsisa_setting_info(i)->initial;
	gpsisa_trust_init(&world->trust, LEAP_COUNT, setting, GPSISA_DOUBT_UNCHECKED);
	world->view.binding++;
}

static s64 now_ns(const struct world *world)
{
	return world->edge_ns + 900 * NSEC_PER_MSEC;
}

static int give(struct world *world, s64 at_ns, struct gpsisa_input input)
{
	input.now_ns = at_ns;
	return gpsisa_trust_input(&world->trust, &input).error;
}

static int tell(struct world *world, enum gpsisa_input_type type, struct gpsisa_doubt doubt)
{
	return give(world, now_ns(world), (struct gpsisa_input){ type, .doubt = doubt });
}

/* Reads the driver's time, and judges it. */
static void read_time(struct world *world)
{
	struct gpsisa_time *time = &world->view.time;
	const struct kind *kind = world->kind;
	bool allowed = false;

	*time = (struct gpsisa_time){
		.raw_ns = now_ns(world), .system_ns = now_ns(world) + world->base_ns
	};
	gpsisa_trust_time(&world->trust, 0, time);
	world->serving = GPSISA_UTC_IS_GOOD(time->flags);
	if (!(time->flags & GPSISA_TIME_TRUSTED))
		return;
	for (int n = 0; world->vouched >> n && !allowed; n++) {
		allowed = world->vouched >> n & 1 &&
			  time->tai_sec ==
				  world->utc + 19 + LEAP_COUNT + n * (kind->utc + kind->leap) &&
			  (!world->serving || time->utc_sec == world->utc + n * kind->utc);
		world->served = allowed && world->serving ? n : world->served;
	}
	world->failed |= !allowed;
}

static void run_witness(struct world *world)
{
	for (;;) {
		struct record record = world->record;
		struct order order;

		read_time(world);
		world->view.accepted = world->trust.jump_outcome == GPSISA_JUMP_ACCEPTED;
		order = rules_decide(&record, &world->view);
		if (order.raise.flags)
			tell(world, GPSISA_INPUT_RAISE_DOUBT, order.raise);
		if (order.end.flags && tell(world, GPSISA_INPUT_END_DOUBT, order.end))
			order = (struct order){ };
		world->record = record;
		if (!order.raise.flags && !order.end.flags)
			return;
	}
}

static void read_digits(struct world *world, s64 utc, s64 into_ms)
{
	struct gpsisa_read read = {
		.reading.utc = utc + world->jumps * world->kind->utc,
		.reading.leap = LEAP_COUNT + world->jumps * world->kind->leap,
		.from_ns = world->edge_ns + into_ms * NSEC_PER_MSEC,
		.to_ns = world->edge_ns + into_ms * NSEC_PER_MSEC,
		.download = true,
	};

	give(world, read.to_ns, (struct gpsisa_input){ GPSISA_INPUT_READ, .read = read });
}

static void run(struct world *world, int seconds)
{
	while (seconds--) {
		struct gpsisa_health health = {
			.reference = GPSISA_REFERENCE_GPS,
			.fix.type = GPSISA_FIX_3D, .fix.quality = GPSISA_QUALITY_GPS,
			.fix.in_use = 7,
			.fix_ns = world->edge_ns += HOST_SECOND_NS,
		};
		struct gpsisa_pulse pulse = { };

		world->utc++;
		gpsisa_pulse_between(&pulse, world->edge_ns, 1000);
		give(world, world->edge_ns,
		     (struct gpsisa_input){ GPSISA_INPUT_PULSE, .pulse = pulse });
		give(world, world->edge_ns,
		     (struct gpsisa_input){ GPSISA_INPUT_HEALTH, .health = health });
		read_digits(world, world->utc - 1, 200);
		read_digits(world, world->utc, 800);
		run_witness(world);
	}
}

/* Two sources are asked once, and find the card @offset seconds ahead. */
static void ask_sources(struct world *world, double offset)
{
	sources.voters = 2;
	sources.count = 2;
	sources.source[0] = (struct source){ offset, 0.01 };
	sources.source[1] = sources.source[0];
	run_witness(world);
	sources.voters = 0;
	sources.count = 0;
}

/* It takes a minute, and the machine's RTC moves the system clock by 0.9 s, either way. */
static void reboot(struct world *world)
{
	s64 system_ns = world->edge_ns + world->base_ns + 60 * NSEC_PER_SEC +
			(world->view.binding & 1 ? 900 : -900) * NSEC_PER_MSEC;

	world->utc += 60;
	world->edge_ns = 10 * NSEC_PER_SEC;
	world->base_ns = system_ns - world->edge_ns;
	record_after_reboot(&world->record, world->base_ns);
}

/* Returns false if the time should be served after @event, and is not. */
static bool play(struct world *world, enum event event)
{
	const struct kind *kind = world->kind;
	bool was_serving = world->serving;

	switch (event) {
	case JUMP:
	case RETURN:
		world->jumps = event == JUMP ? world->jumps + 1 : world->served;
		run(world, kind->seconds);
		return event == JUMP || world->serving ||
		       world->view.time.flags & (GPSISA_DOUBT_OLD_TIME_LOST | GPSISA_DOUBT_SOURCES);
	case REBOOT:
		reboot(world);
		fallthrough;
	case RELOAD:
		load_driver(world);
		run(world, 5);
		break;
	case CONFIRM:
		/* Sources know nothing of TAI. */
		world->vouched |= !!kind->utc << world->jumps;
		ask_sources(world, 0);
		return world->serving || !kind->utc;
	case REFUTE:
		ask_sources(world, (world->jumps - world->served) * kind->utc ?: 5);
		return true;
	case ACCEPT:
		world->vouched |= 1 << world->jumps;
		tell(world, GPSISA_INPUT_ACCEPT, (struct gpsisa_doubt){ });
		run_witness(world);
		return world->serving;
	default:
		/* An hour's outage, after which the card keeps its time for a day. */
		world->utc += 3600;
		world->edge_ns += 3600 * HOST_SECOND_NS;
		give(world, world->edge_ns, (struct gpsisa_input){ GPSISA_INPUT_TICK });
		run(world, 7);
		if (world->trust.pending.held_from_ns)
			world->trust.pending.held_from_ns -= 86400 * NSEC_PER_SEC;
		give(world, now_ns(world), (struct gpsisa_input){ GPSISA_INPUT_TICK });
		run_witness(world);
	}
	return world->serving || !was_serving;
}

/*
 * Returns how many sequences that begin with the @length events in @path were played, or 0 if one
 * fails. An event is not followed up if it changes no byte of the world, or leaves the same as
 * another: what can come after it has been played anyway.
 */
static s64 explore(const struct world *world, enum event *path, int length, int limit)
{
	struct world next[EVENTS];
	s64 count = 1;

	for (enum event event = 0; event < EVENTS && length < limit; event++) {
		bool served, known;
		s64 more;

		memcpy(&next[event], world, sizeof(*world));
		served = play(&next[event], event);
		path[length] = event;
		if (next[event].failed || !served) {
			printf("# %s after",
			       next[event].failed ? "a jump is served" : "good time is withheld");
			for (int i = 0; i <= length; i++)
				printf(" %s", names[path[i]]);
			putchar('\n');
			return 0;
		}
		known = !memcmp(&next[event], world, sizeof(*world));
		for (enum event other = 0; other < event && !known; other++)
			known = !memcmp(&next[event], &next[other], sizeof(*world));
		more = known ? 1 : explore(&next[event], path, length + 1, limit);
		if (!more)
			return 0;
		count += more;
	}
	return count;
}

int main(int argc, char **argv)
{
	int limit = argc == 2 ? atoi(argv[1]) : 0, status = 0;
	enum event path[LENGTH_MAX];

	if (limit < 1 || limit > LENGTH_MAX) {
		fputs("usage: sequences LENGTH\n", stderr);
		return 2;
	}
	for (const struct kind *kind = kinds; kind < kinds + ARRAY_SIZE(kinds); kind++) {
		struct world world = {
			.kind = kind, .utc = FIRST_UTC, .base_ns = FIRST_UTC * NSEC_PER_SEC,
			.vouched = 1, .view.sources = &sources,
		};
		s64 count;

		load_driver(&world);
		run(&world, 100);
		count = world.serving ? explore(&world, path, 0, limit) : 0;
		printf("%s no jump of %s is served unless it is vouched for, in %lld sequences\n",
		       count ? "ok" : "not ok", kind->name, count);
		status |= !count;
	}
	return status;
}
