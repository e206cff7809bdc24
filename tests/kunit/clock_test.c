// SPDX-License-Identifier: GPL-2.0
/* The clock's logic on made-up seconds, for what takes too long with a card. */

#include "clock/trust.h"
#include "rig.h"

/* 2031-01-01T00:00:00Z */
#define MONTH_END	1924992000LL
#define FIRST_UTC	(MONTH_END - 1000)
#define OFFSET_MAX_NS	10000000
#define HOST_SECOND_NS	(NSEC_PER_SEC + 50000)

struct world {
	struct gpsisa_trust trust;
	s64 edge_ns;
	struct gpsisa_reading shown;
	enum gpsisa_read_kind read_kind;
	bool no_fix;
	bool no_pulse;
	bool faulty;
	u8 clocksource;
	s32 latency_ns;
	s32 read_ahead_ns;		/* the port was read this long before each stamp */
};

static struct gpsisa_result give(struct world *world, s64 now_ns, struct gpsisa_input input)
{
	input.now_ns = now_ns;
	input.clocksource = world->clocksource;
	return gpsisa_trust_input(&world->trust, &input);
}

/* An input after this second's reads of the digits. */
static int tell(struct world *world, struct gpsisa_input input)
{
	return give(world, world->edge_ns + 900 * NSEC_PER_MSEC, input).error;
}

static enum gpsisa_verdict notice(struct world *world, struct gpsisa_pulse pulse)
{
	struct gpsisa_input input = { GPSISA_INPUT_PULSE, .pulse = pulse };

	return give(world, pulse.raw_ns, input).verdict;
}

static struct gpsisa_match read_digits(struct world *world, time64_t utc, s32 from_ms, s32 to_ms)
{
	struct gpsisa_read read = {
		.reading = { .utc = utc, .leap = world->shown.leap },
		.from_ns = world->edge_ns + (s64)from_ms * NSEC_PER_MSEC,
		.to_ns = world->edge_ns + (s64)to_ms * NSEC_PER_MSEC,
		.kind = world->read_kind,
		.download = true,
	};
	struct gpsisa_input input = { GPSISA_INPUT_READ, .read = read };

	return give(world, read.to_ns, input).match;
}

static void pulse(struct world *world)
{
	struct gpsisa_health health = {
		.reference = GPSISA_REFERENCE_GPS, .status = world->faulty ? 0x7d : 0x7f,
		.fix = { .type = world->no_fix ? 0 : GPSISA_FIX_3D, .quality = GPSISA_QUALITY_GPS,
			 .in_use = 7 },
	};
	struct gpsisa_pulse pulse = {
		.bits = GPSISA_MASK_SECOND, .clocksource = world->clocksource,
	};

	world->edge_ns += HOST_SECOND_NS;
	world->shown.utc++;
	gpsisa_pulse_by_irq(&pulse, world->edge_ns + world->latency_ns, world->read_ahead_ns, 0);
	health.fix_ns = pulse.raw_ns;
	health.status_ns = pulse.raw_ns;

	give(world, pulse.raw_ns, (struct gpsisa_input){ GPSISA_INPUT_HEALTH, .health = health });
	if (!world->no_pulse)
		notice(world, pulse);
}

/* A second in which the digits step half way through. */
static void tick(struct world *world)
{
	pulse(world);
	read_digits(world, world->shown.utc - 1, 200, 201);
	read_digits(world, world->shown.utc, 800, 801);
}

static void ticks(struct world *world, int seconds)
{
	while (seconds--)
		tick(world);
}

static struct gpsisa_time time_at(const struct world *world, s64 into_ns)
{
	struct gpsisa_time time = { .raw_ns = world->edge_ns + into_ns };

	gpsisa_trust_time(&world->trust, world->clocksource, &time);
	return time;
}

static struct world *locked_world(struct kunit *test)
{
	struct world *world = kunit_kzalloc(test, sizeof(*world), GFP_KERNEL);
	int i;

	KUNIT_ASSERT_NOT_NULL(test, world);
	world->trust.setting[GPSISA_HOLDOVER_LIMIT] = 300;
	world->trust.setting[GPSISA_JUMP_WAIT] = 900;
	world->trust.source.min_leap = 17;
	world->trust.source.health.reference = GPSISA_REFERENCE_GPS;
	world->read_ahead_ns = 25 * NSEC_PER_MSEC;
	world->shown = (struct gpsisa_reading){ .utc = FIRST_UTC, .leap = 18 };
	for (i = 0; i < 4; i++) {
		KUNIT_ASSERT_FALSE(test, time_at(world, NSEC_PER_SEC).flags & GPSISA_TIME_TRUSTED);
		tick(world);
	}
	KUNIT_ASSERT_EQ(test, world->trust.state, GPSISA_STATE_LOCKED);
	return world;
}

/* Nine tenths into the second. */
static void assert_right(struct kunit *test, const struct world *world)
{
	struct gpsisa_time time = time_at(world, HOST_SECOND_NS / 10 * 9);
	s64 error_ns = (time.utc_sec - world->shown.utc) * NSEC_PER_SEC + time.nsec - 900000000;

	KUNIT_ASSERT_TRUE(test, GPSISA_UTC_IS_GOOD(time.flags));
	KUNIT_ASSERT_LE(test, abs(error_ns), time.error_ns);
}

static void long_holdover_ends_at_100_ms(struct kunit *test)
{
	struct world *world = locked_world(test);
	int i;

	world->trust.setting[GPSISA_HOLDOVER_LIMIT] = 86400;
	for (i = 0; i < 200; i++) {
		world->latency_ns = rig_random(test->priv, 5000, 50000);
		tick(world);
		assert_right(test, world);
	}
	world->no_pulse = true;
	for (i = 0; world->trust.state != GPSISA_STATE_ACQUIRING; i++) {
		if (i % 1000 == 0) {
			assert_right(test, world);
			KUNIT_ASSERT_LE(test, time_at(world, 0).error_ns, 110 * NSEC_PER_MSEC);
		}
		tick(world);
	}
	KUNIT_EXPECT_GT(test, i, 4 * 3600);
	KUNIT_EXPECT_LE(test, i, 5 * 3600 + 1800);
}

/* A young lock knows the host's rate badly, so its estimate grows fast between two reviews. */
static void holdover_ends_at_100_ms_between_reviews(struct kunit *test)
{
	struct world *world = locked_world(test);
	struct gpsisa_time time;

	world->trust.setting[GPSISA_HOLDOVER_LIMIT] = 86400;
	world->no_pulse = true;
	while (world->trust.state != GPSISA_STATE_ACQUIRING) {
		time = time_at(world, 2LL * NSEC_PER_SEC);
		KUNIT_ASSERT_EQ(test, !(time.flags & GPSISA_TIME_TRUSTED),
				time.error_ns > 100 * NSEC_PER_MSEC);
		tick(world);
	}
}

static void trust_lapses_unreviewed(struct kunit *test)
{
	struct gpsisa_time time = time_at(locked_world(test), 10LL * NSEC_PER_SEC);

	KUNIT_EXPECT_FALSE(test, time.flags & GPSISA_TIME_TRUSTED);
	KUNIT_EXPECT_EQ(test, time.state, GPSISA_STATE_ACQUIRING);
}

static void step_must_lie_between_pulses(struct kunit *test)
{
	struct world *world = locked_world(test);

	/* The old value was last seen before the pulse. */
	pulse(world);
	KUNIT_EXPECT_FALSE(test, read_digits(world, world->shown.utc, 800, 801).paired);

	/* The new one may have been read after the next. */
	pulse(world);
	read_digits(world, world->shown.utc - 1, 200, 201);
	KUNIT_EXPECT_FALSE(test, read_digits(world, world->shown.utc, 990, 1010).paired);

	/* They step by two. */
	pulse(world);
	read_digits(world, world->shown.utc - 2, 200, 201);
	KUNIT_EXPECT_FALSE(test, read_digits(world, world->shown.utc, 800, 801).paired);
}

/* Whether a step is paired if the old value was last seen by a read aimed at the pulse. */
static bool pairs_after_read_at(struct kunit *test, s32 from_ms)
{
	struct world *world = locked_world(test);

	world->read_kind = GPSISA_READ_AT_PULSE;
	read_digits(world, world->shown.utc, from_ms, from_ms + 1);
	world->read_kind = GPSISA_READ_ANY;
	pulse(world);
	return read_digits(world, world->shown.utc, 800, 801).paired;
}

static void read_at_pulse_must_follow_970_ms(struct kunit *test)
{
	KUNIT_EXPECT_FALSE(test, pairs_after_read_at(test, 969));
	/* Interrupt stamps may be 1 ms late, so this read may have come before 970 ms too. */
	KUNIT_EXPECT_FALSE(test, pairs_after_read_at(test, 971));
	KUNIT_EXPECT_TRUE(test, pairs_after_read_at(test, 990));
}

/* A receiver that started with an old almanac corrects its count, and its UTC with it. */
static void new_leap_count_keeps_tai(struct kunit *test)
{
	struct world *world = locked_world(test);
	s64 tai = time_at(world, 0).tai_sec;
	int i;

	world->shown.leap++;
	world->shown.utc--;
	for (i = 1; i <= 900; i++) {
		tick(world);
		KUNIT_ASSERT_EQ(test, time_at(world, 900000000).tai_sec, tai + i);
		KUNIT_ASSERT_TRUE(test, time_at(world, 900000000).flags & GPSISA_TIME_TRUSTED);
		KUNIT_ASSERT_TRUE(test, time_at(world, 900000000).flags & GPSISA_TIME_UTC_UNSURE);
	}
	ticks(world, 5);
	assert_right(test, world);
}

/* The receiver restarts with a count one too low, which looks like a removed leap second. */
static void restart_lasting(struct kunit *test, int seconds)
{
	struct world *world = locked_world(test);
	int i;

	while (world->shown.utc < MONTH_END - 4)
		tick(world);
	world->no_fix = true;
	for (i = 0; i < seconds; i++)
		tick(world);
	world->no_fix = false;
	world->shown.leap--;
	world->shown.utc++;
	for (i = 0; i < 100; i++) {
		tick(world);
		KUNIT_ASSERT_TRUE(test, time_at(world, 900000000).flags & GPSISA_TIME_TRUSTED);
		if (i > 2)
			KUNIT_ASSERT_FALSE(test, GPSISA_UTC_IS_GOOD(time_at(world, 0).flags));
	}
}

/* The fix returns before the month's end, at it, and after it. */
static void restart_at_month_end(struct kunit *test)
{
	int seconds;

	for (seconds = 1; seconds <= 15; seconds++)
		restart_lasting(test, seconds);
}

/* After six hours 200 ms pass as the host's drift, but a wrong second does not. */
static void tolerance_grows(struct kunit *test)
{
	struct world *world = locked_world(test);
	int i;

	for (i = 0; i < 100; i++)
		tick(world);
	world->no_fix = true;
	tick(world);
	world->edge_ns += 21600LL * HOST_SECOND_NS + 200 * NSEC_PER_MSEC;
	world->shown.utc += 21600 + 1;
	tick(world);
	world->no_fix = false;
	for (i = 0; i < 10; i++)
		tick(world);
	KUNIT_EXPECT_EQ(test, world->trust.reason, GPSISA_REASON_TIME_JUMP);

	world->shown.utc--;
	for (i = 0; i < 4; i++)
		tick(world);
	assert_right(test, world);
}

/* However long it lasts, a jump of 3 s does not become a small one. */
static void large_jump_stays_large(struct kunit *test)
{
	struct world *world = locked_world(test);
	int i;

	for (i = 0; i < 100; i++)
		tick(world);
	world->shown.utc += 3;
	for (i = 0; i < 1000; i++)
		tick(world);
	world->edge_ns += 400000LL * HOST_SECOND_NS;
	world->shown.utc += 400000;
	for (i = 0; i < 1000; i++)
		tick(world);
	KUNIT_EXPECT_EQ(test, world->trust.reason, GPSISA_REASON_TIME_JUMP);
}

/* A jump that keeps giving way to the old time, or the old leap count, is not a steady one. */
static void interrupted_jump_is_not_believed(struct kunit *test)
{
	struct world *world = locked_world(test);
	int i;

	world->trust.setting[GPSISA_JUMP_WAIT] = 20;
	for (i = 0; i < 100; i++) {
		world->shown.leap += i & 1 ? -1 : 1;
		world->shown.utc += i & 1 ? 1 : -1;
		tick(world);
		KUNIT_ASSERT_EQ(test, time_at(world, 900000000).leap_seconds, 18);
	}
	for (i = 0; i < 100; i++) {
		world->shown.utc += i % 10 == 0 ? 2 : i % 10 == 9 ? -2 : 0;
		tick(world);
		if (i > 2)
			KUNIT_ASSERT_EQ(test, world->trust.reason, GPSISA_REASON_TIME_JUMP);
	}
}

static void set(struct world *world, enum gpsisa_setting which, s32 value)
{
	tell(world, (struct gpsisa_input){ GPSISA_INPUT_SETTING, .setting = { which, value } });
}

/* The operator vouches for the change that was made, and for no other jump. */
static void second_offset_accepts_no_jump(struct kunit *test)
{
	struct world *world = locked_world(test);
	int i;

	world->shown.utc -= 2;
	set(world, GPSISA_SECOND_OFFSET, 1);
	set(world, GPSISA_SECOND_OFFSET, 0);
	for (i = 0; i < 20; i++)
		tick(world);
	KUNIT_EXPECT_EQ(test, world->trust.reason, GPSISA_REASON_TIME_JUMP);

	set(world, GPSISA_SECOND_OFFSET, 2);
	for (i = 0; i < 4; i++)
		tick(world);
	KUNIT_EXPECT_EQ(test, world->trust.state, GPSISA_STATE_LOCKED);
}

static void new_offset_is_slewed_to(struct kunit *test)
{
	struct world *world = locked_world(test);
	u32 before = time_at(world, 900000000).nsec, later = time_at(world, 990000000).nsec;

	set(world, GPSISA_OFFSET_NS, -OFFSET_MAX_NS);
	KUNIT_EXPECT_EQ(test, time_at(world, 900000000).nsec, before);
	KUNIT_EXPECT_EQ(test, time_at(world, 990000000).nsec, later - OFFSET_MAX_NS);
}

static void tick_as_if_leapt(struct world *world)
{
	world->shown.utc--;
	world->shown.leap++;
	tick(world);
	world->shown.leap--;
	world->shown.utc++;
}

/* It looks like a leap second, but must not make 23:59:58 pass for the time. */
static void wild_reading_at_month_end(struct kunit *test)
{
	struct world *world = locked_world(test);

	while (world->shown.utc < MONTH_END - 2)
		tick(world);
	tick_as_if_leapt(world);
	KUNIT_EXPECT_FALSE(test, GPSISA_UTC_IS_GOOD(time_at(world, 900000000).flags));
	while (world->shown.utc < MONTH_END + 8)
		tick(world);
	assert_right(test, world);
}

/* One at the month's end and one later are no leap second, with the truth between them. */
static void two_wild_readings_apart(struct kunit *test)
{
	struct world *world = locked_world(test);

	while (world->shown.utc < MONTH_END - 2)
		tick(world);
	tick_as_if_leapt(world);
	world->shown.utc += 100;
	world->edge_ns += 100LL * HOST_SECOND_NS;
	tick(world);
	tick_as_if_leapt(world);
	KUNIT_EXPECT_FALSE(test, GPSISA_UTC_IS_GOOD(time_at(world, 900000000).flags));
}

static void time_never_goes_back(struct kunit *test)
{
	struct world *world = locked_world(test);
	struct gpsisa_time before, after;
	int i;

	world->trust.setting[GPSISA_OFFSET_NS] = OFFSET_MAX_NS;
	for (i = 0; i < 500; i++) {
		world->latency_ns = rig_random(test->priv, 0, i % 100 < 50 ? 50000 : 900000);
		before = time_at(world, HOST_SECOND_NS + world->latency_ns);
		tick(world);
		after = time_at(world, world->latency_ns + 1000);
		KUNIT_ASSERT_GT(test, (after.tai_sec - before.tai_sec) * NSEC_PER_SEC + after.nsec,
				(s64)before.nsec);
	}
}

static void storm_is_no_pulse(struct kunit *test)
{
	struct gpsisa_pulse pulse = { .too_soon = true };
	struct world *world = locked_world(test);
	int ms;

	tell(world, (struct gpsisa_input){ GPSISA_INPUT_SUSPEND });
	for (ms = 800; ms < 5000; ms++) {
		gpsisa_pulse_between(&pulse, world->edge_ns + (s64)ms * NSEC_PER_MSEC,
				     NSEC_PER_MSEC);
		KUNIT_ASSERT_GE(test, notice(world, pulse),
				GPSISA_PULSE_REPEAT);
	}
}

static void no_holdover_without_a_limit(struct kunit *test)
{
	struct world *world = locked_world(test);

	world->trust.setting[GPSISA_HOLDOVER_LIMIT] = 0;
	world->no_fix = true;
	tick(world);
	KUNIT_EXPECT_EQ(test, world->trust.state, GPSISA_STATE_ACQUIRING);
}

/* Locked for long, with stamps that are known to 10 us. */
static struct world *settled_world(struct kunit *test)
{
	struct world *world = locked_world(test);

	world->trust.setting[GPSISA_HOLDOVER_LIMIT] = 86400;
	world->read_ahead_ns = 10000;
	ticks(world, 1100);
	return world;
}

/* Its pulse comes @ppb ns later each second. */
static void freewheel(struct world *world, int seconds, s32 ppb)
{
	world->no_fix = true;
	while (seconds--) {
		world->latency_ns += ppb;
		tick(world);
	}
}

/* The leap count changes 5 s after a leap second that wrong digits have hidden. */
static void hidden_leap_second(struct kunit *test)
{
	struct world *world = locked_world(test);

	while (world->shown.utc < MONTH_END - 2)
		tick(world);
	while (world->shown.utc < MONTH_END + 6) {
		tick(world);
		KUNIT_ASSERT_FALSE(test, GPSISA_UTC_IS_GOOD(time_at(world, 900000000).flags));
	}
	ticks(world, 2);
	assert_right(test, world);
}

/* The receiver restarts while its fix cannot be read, and comes back one leap second short. */
static void unread_restart_at_month_end(struct kunit *test)
{
	struct world *world = locked_world(test);
	int i;

	while (world->shown.utc < MONTH_END - 10)
		tick(world);
	world->edge_ns += 10LL * HOST_SECOND_NS;
	world->shown.utc += 10 + 1;
	world->shown.leap--;
	for (i = 0; i < 20; i++) {
		tick(world);
		KUNIT_ASSERT_FALSE(test, GPSISA_UTC_IS_GOOD(time_at(world, 900000000).flags));
	}
}

static void assert_jump(struct kunit *test, const struct world *world, s32 ms)
{
	struct gpsisa_time time = time_at(world, 900000000);

	KUNIT_ASSERT_FALSE(test, time.flags & GPSISA_TIME_TRUSTED);
	KUNIT_ASSERT_EQ(test, time.reason, GPSISA_REASON_TIME_JUMP);
	KUNIT_ASSERT_LE(test, abs(time.jump_ns - (s64)ms * NSEC_PER_MSEC), 2 * NSEC_PER_MSEC);
}

/* The host loses @ms. The estimate covers that from the second pulse on, and the lock holds. */
static void follow_move(struct kunit *test, struct world *world, s32 ms)
{
	u32 i, moves = world->trust.pending.moves;

	world->edge_ns -= (s64)ms * NSEC_PER_MSEC;
	tick(world);
	for (i = 0; i < 20; i++) {
		KUNIT_ASSERT_EQ(test, world->trust.state, GPSISA_STATE_LOCKED);
		tick(world);
		assert_right(test, world);
	}
	KUNIT_ASSERT_LE(test, time_at(world, 0).error_ns, 100000);
	KUNIT_ASSERT_EQ(test, world->trust.pending.moves, moves + 1);
}

static void small_moves_are_followed(struct kunit *test)
{
	static const s32 sizes[] = { 2, -2, 19, -19, 21, -21, 99, -99 };
	int i;

	for (i = 0; i < ARRAY_SIZE(sizes); i++)
		follow_move(test, settled_world(test), sizes[i]);
}

static void larger_moves_are_jumps(struct kunit *test)
{
	s32 ms;

	for (ms = -101; ms <= 101; ms += 202) {
		struct world *world = settled_world(test);

		/* An earlier move the other way takes nothing off it. */
		follow_move(test, world, -ms / 2);
		set(world, GPSISA_JUMP_WAIT, GPSISA_WAIT_FOR_EVER);
		world->edge_ns -= (s64)ms * NSEC_PER_MSEC;
		ticks(world, 20000);
		assert_jump(test, world, ms);
	}
}

static void moves_add_up_for_an_hour(struct kunit *test)
{
	struct world *world = settled_world(test);
	int i;

	for (i = 0; i < 3; i++) {
		follow_move(test, world, 60);
		ticks(world, 3660);
	}
	follow_move(test, world, 60);
	ticks(world, 3570);
	world->edge_ns -= 60 * NSEC_PER_MSEC;
	ticks(world, 4);
	assert_jump(test, world, 120);

	world->edge_ns += 120 * NSEC_PER_MSEC;
	ticks(world, 8);
	assert_right(test, world);
}

/* 500 ppm is beyond the fit, which must still learn it. */
static void new_rate_is_no_run_of_moves(struct kunit *test)
{
	struct world *world = settled_world(test);
	int i;

	for (i = 0; i < 1000; i++) {
		world->edge_ns += 500000;
		tick(world);
	}
	KUNIT_EXPECT_EQ(test, world->trust.state, GPSISA_STATE_LOCKED);
	KUNIT_EXPECT_LE(test, world->trust.pending.moves, 1);
}

/* No pulse comes for @seconds, and the card then is @ahead_s ahead. */
static void outage(struct world *world, s64 seconds, s32 ahead_s)
{
	world->no_fix = true;
	tick(world);
	world->edge_ns += seconds * HOST_SECOND_NS;
	world->shown.utc += seconds + ahead_s;
	tick(world);
	world->no_fix = false;
}

/* The local clock's error is larger than either jump by then, and jump_wait is set. */
static void long_outage_makes_no_jump_small(struct kunit *test)
{
	struct world *week = settled_world(test), *hour = settled_world(test);

	outage(week, 7 * 86400, 9);
	ticks(week, 1000);
	KUNIT_EXPECT_EQ(test, week->trust.reason, GPSISA_REASON_TIME_JUMP);
	week->shown.utc -= 9;
	ticks(week, 6);
	assert_right(test, week);

	hour->clocksource++;
	outage(hour, 3600, 10);
	ticks(hour, 1000);
	KUNIT_EXPECT_EQ(test, hour->trust.reason, GPSISA_REASON_TIME_JUMP);
}

/* In three days the host could drift by the whole second; in three hours it could not. */
static void outage_can_lose_the_old_time(struct kunit *test)
{
	s64 seconds;

	for (seconds = 3 * 3600; seconds <= 3 * 86400; seconds *= 24) {
		struct world *world = settled_world(test);

		world->shown.utc++;
		ticks(world, 10);
		outage(world, seconds, -1);
		ticks(world, 10);
		KUNIT_EXPECT_EQ(test, world->trust.state == GPSISA_STATE_LOCKED, seconds < 86400);
	}
}

/* The new grid has had ten pulses that jitter, but the host's frequency is known from before. */
static void jump_keeps_the_frequency(struct kunit *test)
{
	struct world *world = settled_world(test);
	int i;

	for (i = 0; i < 1100; i++) {
		world->latency_ns = rig_random(test->priv, 0, 2 * NSEC_PER_MSEC);
		world->edge_ns += i == 1090 ? 300 * NSEC_PER_MSEC : 0;
		tick(world);
	}
	world->edge_ns -= 300 * NSEC_PER_MSEC;
	outage(world, 2400, 0);
	ticks(world, 20);
	KUNIT_EXPECT_EQ(test, world->trust.state, GPSISA_STATE_LOCKED);
}

static void suspend_keeps_the_doubt(struct kunit *test)
{
	struct world *world = settled_world(test);

	world->shown.utc++;
	ticks(world, 3);
	tell(world, (struct gpsisa_input){ GPSISA_INPUT_SUSPEND });
	ticks(world, 1000);
	assert_jump(test, world, 0);
	KUNIT_ASSERT_EQ(test, tell(world, (struct gpsisa_input){ GPSISA_INPUT_ACCEPT }), 0);
	tick(world);
	assert_right(test, world);
}

static void refuted_jump_ends_only_by_its_return(struct kunit *test)
{
	struct world *world = settled_world(test);

	world->shown.utc++;
	ticks(world, 10);
	tell(world, (struct gpsisa_input){
		GPSISA_INPUT_RAISE_DOUBT, .doubt.flags = GPSISA_DOUBT_REFUTED
	});
	ticks(world, 1000);
	assert_jump(test, world, 1000);
	world->shown.utc--;
	ticks(world, 5);
	assert_right(test, world);
	KUNIT_EXPECT_EQ(test, gpsisa_trust_doubts(&world->trust), 0);
}

/* After a reload, the witness has said that the leap count was 19. Then the host slips or rests. */
static void restored_leap_count_can_return(struct kunit *test)
{
	int slips;

	for (slips = 0; slips < 2; slips++) {
		struct world *world = settled_world(test);

		tell(world, (struct gpsisa_input){
			GPSISA_INPUT_RAISE_DOUBT, .doubt = { GPSISA_DOUBT_JUMP, -1 }
		});
		if (slips)
			world->edge_ns -= 2 * NSEC_PER_MSEC;
		else
			outage(world, 3 * 3600, 0);
		ticks(world, 100);
		world->shown.leap++;
		world->shown.utc--;
		ticks(world, 10);
		KUNIT_EXPECT_EQ(test, gpsisa_trust_doubts(&world->trust), GPSISA_DOUBT_JUMP);
		KUNIT_EXPECT_EQ(test, time_at(world, 0).jump_ns, 0);
		KUNIT_EXPECT_EQ(test, time_at(world, 0).jump_leap, 0);
	}
}

/* The witness has judged one jump, and the card has made another meanwhile. */
static void only_the_judged_jump_is_accepted(struct kunit *test)
{
	struct gpsisa_input judged = { GPSISA_INPUT_END_DOUBT, .doubt.flags = GPSISA_DOUBT_JUMP };
	struct world *world = settled_world(test);
	int i;

	world->shown.utc += 5;
	ticks(world, 10);
	judged.doubt.jump_ns = time_at(world, 0).jump_ns;
	world->shown.utc += 5;
	tick(world);
	for (i = 0; i < 10; i++) {
		tick(world);
		KUNIT_ASSERT_EQ(test, tell(world, judged), -EAGAIN);
	}
	judged.doubt.jump_ns = time_at(world, 0).jump_ns;
	KUNIT_EXPECT_EQ(test, tell(world, judged), 0);
	KUNIT_EXPECT_EQ(test, world->trust.jump_outcome, GPSISA_JUMP_CONFIRMED);
}

/* The receiver restarts without an antenna, and in 30 hours the host drifts by 1 ppm. */
static void restart_in_a_long_outage(struct kunit *test)
{
	struct world *world = settled_world(test);

	world->latency_ns = 300 * NSEC_PER_MSEC;
	freewheel(world, 10, 0);
	world->latency_ns = 0;
	world->edge_ns += 108 * NSEC_PER_MSEC;
	outage(world, 30 * 3600, 0);
	ticks(world, 10);
	assert_right(test, world);
}

/* The number of seconds around the month's end in which UTC is not good. */
static int unsure_at_month_end(struct kunit *test, time64_t told, time64_t then, u32 leap)
{
	struct world *world = locked_world(test);
	int unsure = 0;

	tell(world, (struct gpsisa_input){ GPSISA_INPUT_NEXT_LEAP, .next_leap = { told, leap } });
	ticks(world, 100);
	tell(world, (struct gpsisa_input){ GPSISA_INPUT_NEXT_LEAP, .next_leap = { then, leap } });
	while (world->shown.utc < MONTH_END + 20) {
		tick(world);
		unsure += !GPSISA_UTC_IS_GOOD(time_at(world, 900000000).flags);
	}
	return unsure;
}

static void table_keeps_utc_sure(struct kunit *test)
{
	time64_t later = MONTH_END + 86400;

	KUNIT_EXPECT_EQ(test, unsure_at_month_end(test, later, later, 18), 0);
	KUNIT_EXPECT_GE(test, unsure_at_month_end(test, later, later, 19), 8);
	KUNIT_EXPECT_GE(test, unsure_at_month_end(test, later, MONTH_END, 18), 8);
	KUNIT_EXPECT_GE(test, unsure_at_month_end(test, later, 0, 18), 8);
}

/* No read of the port shows whether the host or the card is 8 ms late. */
static void unproven_step(struct kunit *test)
{
	struct world *world = settled_world(test);

	world->no_fix = true;
	ticks(world, 10);
	world->read_ahead_ns = 25 * NSEC_PER_MSEC;
	world->edge_ns += 8 * NSEC_PER_MSEC;
	ticks(world, 2);
	assert_right(test, world);
	world->no_fix = false;
	ticks(world, 45);
	assert_right(test, world);
	KUNIT_EXPECT_EQ(test, world->trust.pending.moves, 1);
}

/* The fit starts afresh for late interrupts, and then the pulses stop. */
static void restart_keeps_the_frequency(struct kunit *test)
{
	int late;

	for (late = 3; late < 8; late++) {
		struct world *world = settled_world(test);

		world->latency_ns = 300000;
		world->read_ahead_ns += 300000;
		ticks(world, late);
		world->no_pulse = true;
		ticks(world, 300);
		assert_right(test, world);
	}
}

static void followed_card_stops(struct kunit *test)
{
	struct world *world = settled_world(test);
	int i;

	set(world, GPSISA_FREEWHEEL_PPB, 1500);
	freewheel(world, 100, 1500);
	world->no_pulse = true;
	for (i = 0; i < 1000; i++) {
		world->edge_ns -= 1500;
		tick(world);
	}
	assert_right(test, world);
}

/* The host's crystal changes by 4.5 ppm, and the card keeps time. */
static void followed_card_outlasts_a_warm_room(struct kunit *test)
{
	struct world *world = settled_world(test);
	int i;

	set(world, GPSISA_FREEWHEEL_PPB, 100);
	for (i = 0; i < 10000; i++) {
		world->edge_ns += 4500;
		freewheel(world, 1, 0);
	}
	KUNIT_EXPECT_LE(test, time_at(world, 0).error_ns, 1200000);
}

static void followed_card_steps(struct kunit *test)
{
	struct world *world = settled_world(test);

	set(world, GPSISA_FREEWHEEL_PPB, 100);
	freewheel(world, 1000, 30);
	KUNIT_EXPECT_LE(test, time_at(world, 0).error_ns, 130000);
	world->latency_ns += 900000;
	freewheel(world, 50, 30);
	assert_right(test, world);
}

static void wrong_freewheel_is_withdrawn(struct kunit *test)
{
	struct world *world = settled_world(test);

	set(world, GPSISA_FREEWHEEL_PPB, 100);
	freewheel(world, 1000, 1500);
	set(world, GPSISA_FREEWHEEL_PPB, 0);
	freewheel(world, 2, 1500);
	assert_right(test, world);
}

/* After three hours the host's oscillator would let 110 ms pass, but the card has kept time. */
static void followed_card_is_a_witness(struct kunit *test)
{
	struct world *world = settled_world(test);

	set(world, GPSISA_FREEWHEEL_PPB, 100);
	freewheel(world, 10800, 0);
	world->no_fix = false;
	world->latency_ns += 110 * NSEC_PER_MSEC;
	ticks(world, 20);
	KUNIT_EXPECT_EQ(test, world->trust.reason, GPSISA_REASON_TIME_JUMP);
}

/* The jump may have ended and begun again while the pulses were missing. */
static void outage_restarts_the_wait(struct kunit *test)
{
	static const int jumps[][2] = { { 1, -1 }, { -1, 1 }, { 1, 0 }, { -1, 0 }, { 2, 0 } };
	int i;

	for (i = 0; i < ARRAY_SIZE(jumps); i++) {
		struct world *world = settled_world(test);

		world->shown.utc += jumps[i][0];
		world->shown.leap += jumps[i][1];
		ticks(world, 500);
		world->no_pulse = true;
		ticks(world, 10);
		world->no_pulse = false;
		ticks(world, 890);
		KUNIT_ASSERT_FALSE(test, GPSISA_UTC_IS_GOOD(time_at(world, 0).flags));
		ticks(world, 20);
		assert_right(test, world);
		KUNIT_EXPECT_EQ(test, world->trust.jump_outcome, GPSISA_JUMP_WAITED);
	}
}

static void leap_count_returns_during_a_fault(struct kunit *test)
{
	struct world *world = settled_world(test);
	int i;

	for (i = 0; i < 3; i++) {
		world->shown.leap--;
		world->shown.utc++;
		world->faulty = false;
		ticks(world, 500);
		KUNIT_ASSERT_EQ(test, world->trust.state, GPSISA_STATE_LOCKED);
		KUNIT_ASSERT_FALSE(test, GPSISA_UTC_IS_GOOD(time_at(world, 0).flags));
		world->faulty = true;
		world->shown.leap++;
		world->shown.utc--;
		ticks(world, 5);
	}
}

/* The card is a second fast, and in every other second its digits are late by as much. */
static void leap_count_needs_steady_digits(struct kunit *test)
{
	struct world *world = settled_world(test);
	int i;

	world->trust.setting[GPSISA_JUMP_WAIT] = 100;
	world->shown.leap++;
	for (i = 0; i < 200; i++) {
		pulse(world);
		read_digits(world, world->shown.utc - 1 - (i & 1), 200, 201);
		read_digits(world, world->shown.utc - (i & 1), 800, 801);
		KUNIT_ASSERT_FALSE(test, GPSISA_UTC_IS_GOOD(time_at(world, NSEC_PER_SEC).flags));
	}
	world->shown.leap--;
	ticks(world, 10);
	assert_right(test, world);
}

/* This host's day is 4.3 s short. */
static void holdover_lasts_a_true_day(struct kunit *test)
{
	struct world *world = settled_world(test);

	set(world, GPSISA_FREEWHEEL_PPB, 100);
	freewheel(world, 86400, 0);
	KUNIT_EXPECT_EQ(test, world->trust.state, GPSISA_STATE_HOLDOVER);
	freewheel(world, 2, 0);
	KUNIT_EXPECT_EQ(test, world->trust.state, GPSISA_STATE_ACQUIRING);
}

static void unsteered_lock_ends(struct kunit *test)
{
	struct world *world = settled_world(test);
	struct gpsisa_pulse untimed = { .untimed = true };
	int i;

	world->no_pulse = true;
	for (i = 0; i < 40; i++) {
		untimed.raw_ns = world->edge_ns + HOST_SECOND_NS;
		notice(world, untimed);
		tick(world);
	}
	KUNIT_EXPECT_EQ(test, world->trust.state, GPSISA_STATE_HOLDOVER);
}

/* The host stalls by 738 ms. In eight hours, the allowance for drift passes the other 262. */
static void stall_and_slow_card(struct kunit *test, bool no_fix, bool no_pulse)
{
	struct world *world = settled_world(test);

	set(world, GPSISA_JUMP_WAIT, GPSISA_WAIT_FOR_EVER);
	world->no_fix = no_fix;
	world->edge_ns += HOST_SECOND_NS - 738 * NSEC_PER_MSEC;
	world->shown.utc++;
	ticks(world, 2);
	world->no_pulse = no_pulse;
	ticks(world, 8 * 3600);
	world->no_fix = false;
	world->no_pulse = false;
	world->shown.utc--;
	ticks(world, 20);
	KUNIT_EXPECT_EQ(test, world->trust.reason, GPSISA_REASON_TIME_JUMP);

	world->edge_ns += 738 * NSEC_PER_MSEC;
	world->shown.utc++;
	ticks(world, 8);
	KUNIT_EXPECT_EQ(test, world->trust.state, GPSISA_STATE_LOCKED);
}

static void moved_pulses_must_move_back(struct kunit *test)
{
	stall_and_slow_card(test, false, false);
	stall_and_slow_card(test, true, false);
	stall_and_slow_card(test, true, true);
}

/* Without a fix the pulses move by 130 ms for @seconds. In five hours the host drifts too. */
static void move_in_outage(struct kunit *test, int seconds, s32 host_ppb)
{
	struct world *world = settled_world(test);
	int i;

	freewheel(world, 10, 0);
	world->edge_ns += 130 * NSEC_PER_MSEC;
	for (i = 1; i <= 5 * 3600; i++) {
		world->edge_ns += host_ppb - (i == seconds ? 130 * NSEC_PER_MSEC : 0);
		tick(world);
	}
	KUNIT_ASSERT_EQ(test, world->trust.state, GPSISA_STATE_ACQUIRING);
	world->no_fix = false;
	ticks(world, 6);
	assert_right(test, world);
}

static void pulses_move_back_in_an_outage(struct kunit *test)
{
	move_in_outage(test, 5, 1900);
	move_in_outage(test, 5 * 3600, 1900);
	move_in_outage(test, 5 * 3600, -1900);
}

/* The pulses are 160 ms late after a stall, and the host's drift takes some of that off. */
static void drift_is_no_move_back(struct kunit *test)
{
	struct world *world = settled_world(test);

	world->edge_ns += 160 * NSEC_PER_MSEC;
	world->shown.utc++;
	ticks(world, 30);
	freewheel(world, 3600, -1500);
	world->no_fix = false;
	world->shown.utc--;
	ticks(world, 20);
	KUNIT_EXPECT_EQ(test, world->trust.reason, GPSISA_REASON_TIME_JUMP);
}

/* Moves the pulses by @by_ns in each of @steps, and gives the fit @seconds for each. */
static void move_pulses(struct world *world, s32 by_ns, int steps, int seconds)
{
	while (steps--) {
		world->edge_ns += by_ns;
		ticks(world, seconds);
	}
}

static void pulses_come_back_in_steps(struct kunit *test)
{
	struct world *world = settled_world(test);

	move_pulses(world, 150 * NSEC_PER_MSEC, 1, 20);
	move_pulses(world, -30 * NSEC_PER_MSEC, 3, 10);
	assert_jump(test, world, -60);
	move_pulses(world, -30 * NSEC_PER_MSEC, 2, 10);
	assert_right(test, world);
}

/* Only the first step is a jump by itself. */
static void pulses_come_back_in_part(struct kunit *test)
{
	struct world *world = settled_world(test);

	set(world, GPSISA_JUMP_WAIT, GPSISA_WAIT_FOR_EVER);
	move_pulses(world, 110 * NSEC_PER_MSEC, 1, 3600);
	move_pulses(world, 60 * NSEC_PER_MSEC, 2, 60);
	move_pulses(world, -110 * NSEC_PER_MSEC, 1, 60);
	KUNIT_EXPECT_EQ(test, world->trust.reason, GPSISA_REASON_TIME_JUMP);
}

/* Half a second late is half a second early, and the host drifts by 1 ms meanwhile. */
static void pulses_move_by_half_a_second(struct kunit *test)
{
	s32 ppb;

	for (ppb = -5000; ppb <= 5000; ppb += 10000) {
		struct world *world = settled_world(test);

		move_pulses(world, NSEC_PER_SEC / 2, 1, 1);
		move_pulses(world, ppb, 200, 1);
		world->shown.utc++;
		move_pulses(world, NSEC_PER_SEC / 2, 1, 8);
		KUNIT_EXPECT_EQ(test, world->trust.state, GPSISA_STATE_LOCKED);
	}
}

static void very_late_interrupts(struct kunit *test)
{
	struct world *world = settled_world(test);
	int i;

	world->latency_ns += 50 * NSEC_PER_MSEC;
	world->read_ahead_ns += 50 * NSEC_PER_MSEC;
	for (i = 0; i < 20; i++) {
		tick(world);
		assert_right(test, world);
	}
}

/* The host drifts by over half of it. */
static void jump_of_a_second_stays(struct kunit *test)
{
	struct world *world = settled_world(test);
	int i;

	set(world, GPSISA_JUMP_WAIT, GPSISA_WAIT_FOR_EVER);
	world->shown.utc++;
	for (i = 0; i < 70000; i++) {
		world->edge_ns += 9000;
		tick(world);
	}
	KUNIT_EXPECT_EQ(test, world->trust.reason, GPSISA_REASON_TIME_JUMP);
}

/* The card jumps by 2 s, and only later do its pulses move. */
static void pulses_move_during_a_jump(struct kunit *test)
{
	struct world *world = settled_world(test);

	set(world, GPSISA_JUMP_WAIT, GPSISA_WAIT_FOR_EVER);
	world->shown.utc += 2;
	ticks(world, 20);
	world->edge_ns += 105 * NSEC_PER_MSEC;
	ticks(world, 1000);
	world->shown.utc -= 2;
	ticks(world, 20);
	KUNIT_EXPECT_EQ(test, world->trust.reason, GPSISA_REASON_TIME_JUMP);
}

/* The host drifts by 8 ppm during a jump of whole seconds, which is no move of the pulses. */
static void drift_during_a_jump(struct kunit *test)
{
	struct world *world = settled_world(test);
	int i;

	world->shown.utc += 3;
	for (i = 0; i < 3000; i++) {
		world->edge_ns += 8000;
		tick(world);
	}
	world->shown.utc -= 3;
	ticks(world, 5);
	assert_right(test, world);
}

/* The card's drift hides a part of the stall, and so does each seventh interrupt. */
static void stall_in_holdover(struct kunit *test, s32 stall_ns, s32 vouched_ppb)
{
	struct world *world = settled_world(test);
	s32 i, ppb = vouched_ppb ?: 900;

	set(world, GPSISA_FREEWHEEL_PPB, vouched_ppb);
	freewheel(world, 100, ppb);
	world->edge_ns -= stall_ns;
	freewheel(world, 1, ppb);
	for (i = 1; i < 100; i++) {
		s32 late_ns = i % 7 ? 0 : stall_ns / 4 * 3;

		world->latency_ns += late_ns;
		world->read_ahead_ns += late_ns;
		freewheel(world, 1, ppb);
		world->latency_ns -= late_ns;
		world->read_ahead_ns -= late_ns;
		assert_right(test, world);
	}
}

static void short_stalls_in_holdover(struct kunit *test)
{
	s32 stall_ns;

	for (stall_ns = 50000; stall_ns < GPSISA_TOLERANCE_NS; stall_ns += stall_ns / 2) {
		stall_in_holdover(test, stall_ns, 0);
		stall_in_holdover(test, stall_ns, 1900);
	}
}

/* The pulses now come before the poll's first read, and their interrupts are 300 us late. */
static void stall_seen_by_poor_stamps(struct kunit *test)
{
	struct world *world = settled_world(test);

	freewheel(world, 10, 0);
	world->edge_ns -= 2 * NSEC_PER_MSEC;
	world->latency_ns = 300000;
	world->read_ahead_ns = 25 * NSEC_PER_MSEC;
	freewheel(world, 2, 0);
	assert_right(test, world);
}

/* The second pulse after a stall is stamped on the line, as its interrupt is late by as much. */
static void hide_stall(struct kunit *test, s32 stall_ns, int seconds_with_fix)
{
	struct world *world = settled_world(test);

	freewheel(world, 10, 0);
	world->no_fix = false;
	ticks(world, seconds_with_fix);
	world->edge_ns -= stall_ns;
	tick(world);
	world->latency_ns += stall_ns;
	world->read_ahead_ns += stall_ns;
	tick(world);
	assert_right(test, world);
	world->latency_ns -= stall_ns;
	world->read_ahead_ns -= stall_ns;
	tick(world);
	assert_right(test, world);
}

/* In holdover, just as the lock returns, and under the lock. */
static void stall_hidden_by_a_late_interrupt(struct kunit *test)
{
	s32 stall_ns, seconds;

	for (stall_ns = 500000; stall_ns < GPSISA_TOLERANCE_NS; stall_ns *= 2)
		for (seconds = 0; seconds < 7; seconds++)
			hide_stall(test, stall_ns, seconds);
}

/* Pulses that keep to the line add nothing to the estimate, and show that the room is cool. */
static void holdover_grows_by_the_wander(struct kunit *test)
{
	struct world *world = settled_world(test);
	struct world *silent = settled_world(test);
	s64 more_ns;

	silent->no_pulse = true;
	freewheel(silent, 1000, 0);
	freewheel(world, 1000, 500);
	more_ns = time_at(silent, 0).error_ns - time_at(world, 0).error_ns;
	KUNIT_EXPECT_LE(test, abs(more_ns - 3000000), 10000);
}

/* Two strays happen to agree, and a stall then puts the pulses just there. */
static void stall_onto_strays(struct kunit *test)
{
	struct world *world = settled_world(test);
	struct gpsisa_pulse stray = {};
	int i;

	for (i = 0; i < 2; i++) {
		gpsisa_pulse_between(&stray, world->edge_ns + 800 * NSEC_PER_MSEC, NSEC_PER_USEC);
		notice(world, stray);
		tick(world);
	}
	world->edge_ns -= 200 * NSEC_PER_MSEC;
	ticks(world, 2);
	KUNIT_EXPECT_FALSE(test, time_at(world, 0).flags & GPSISA_TIME_TRUSTED);
}

/* The four pulses of its lock jitter, and tilt the line by a quarter of @jitter_ns a second. */
static struct world *young_world(struct kunit *test, s32 jitter_ns)
{
	static const s32 eighths[] = { 0, 4, 1, 8 };
	struct world *world = locked_world(test);
	int i;

	tell(world, (struct gpsisa_input){ GPSISA_INPUT_SUSPEND });
	world->trust.source.grid = (struct gpsisa_grid){};
	/* As on any machine that has booted, the clocksource is not the first. */
	world->clocksource++;
	for (i = 0; i < ARRAY_SIZE(eighths); i++) {
		world->latency_ns = jitter_ns / 8 * eighths[i];
		tick(world);
	}
	KUNIT_ASSERT_EQ(test, world->trust.state, GPSISA_STATE_LOCKED);
	return world;
}

/* By those four pulses, a card that is 120 ms off would agree after ten minutes. */
static void young_lock_learns_its_frequency(struct kunit *test)
{
	struct world *world = young_world(test, 800000);

	world->shown.utc += 3;
	ticks(world, 600);
	world->shown.utc -= 3;
	world->edge_ns += 120 * NSEC_PER_MSEC;
	ticks(world, 20);
	KUNIT_EXPECT_EQ(test, world->trust.reason, GPSISA_REASON_TIME_JUMP);
}

/* After an hour the count is most of a second off, or more, but the card's pulses show why. */
static void young_lock_survives_an_outage(struct kunit *test)
{
	s32 jitter_ns;

	for (jitter_ns = 800000; jitter_ns <= 2000000; jitter_ns += 400000) {
		struct world *world = young_world(test, jitter_ns);

		world->latency_ns = 0;
		world->no_pulse = true;
		ticks(world, 3600);
		world->no_pulse = false;
		ticks(world, 30);
		assert_right(test, world);
	}
}

/* The pulses come back further off than is likely, but within the bound. */
static void pulses_return_within_the_bound(struct kunit *test)
{
	struct world *world = young_world(test, 4000);
	struct gpsisa_fit *fit = &world->trust.source.grid.fit;
	s64 likely_ns, bound_ns;

	world->no_pulse = true;
	ticks(world, 60);
	likely_ns = GPSISA_TOLERANCE_NS + gpsisa_fit_window(fit, world->edge_ns);
	bound_ns = gpsisa_line_error(&fit->line, world->edge_ns);
	KUNIT_ASSERT_GT(test, bound_ns, likely_ns + 10 * NSEC_PER_MSEC);
	world->edge_ns = gpsisa_line_edge(&fit->line, fit->line.index + 60) + bound_ns;
	world->no_pulse = false;
	ticks(world, 8);
	KUNIT_EXPECT_EQ(test, world->trust.state, GPSISA_STATE_LOCKED);
}

/* The new one is 300 ppm faster, which says nothing of the seconds before it. */
static void new_clocksource_during_a_jump(struct kunit *test)
{
	struct world *world = settled_world(test);
	int i;

	world->shown.utc += 3;
	ticks(world, 600);
	world->clocksource++;
	for (i = 0; i < 110; i++) {
		world->shown.utc -= i == 100 ? 3 : 0;
		world->edge_ns += 300000;
		tick(world);
	}
	KUNIT_EXPECT_EQ(test, world->trust.state, GPSISA_STATE_LOCKED);
}

static struct kunit_case cases[] = {
	KUNIT_CASE(long_holdover_ends_at_100_ms),
	KUNIT_CASE(holdover_ends_at_100_ms_between_reviews),
	KUNIT_CASE(trust_lapses_unreviewed),
	KUNIT_CASE(step_must_lie_between_pulses),
	KUNIT_CASE(read_at_pulse_must_follow_970_ms),
	KUNIT_CASE(new_leap_count_keeps_tai),
	KUNIT_CASE(restart_at_month_end),
	KUNIT_CASE(tolerance_grows),
	KUNIT_CASE(large_jump_stays_large),
	KUNIT_CASE(interrupted_jump_is_not_believed),
	KUNIT_CASE(second_offset_accepts_no_jump),
	KUNIT_CASE(new_offset_is_slewed_to),
	KUNIT_CASE(wild_reading_at_month_end),
	KUNIT_CASE(two_wild_readings_apart),
	KUNIT_CASE(time_never_goes_back),
	KUNIT_CASE(storm_is_no_pulse),
	KUNIT_CASE(no_holdover_without_a_limit),
	KUNIT_CASE(hidden_leap_second),
	KUNIT_CASE(unread_restart_at_month_end),
	KUNIT_CASE(small_moves_are_followed),
	KUNIT_CASE(larger_moves_are_jumps),
	KUNIT_CASE(moves_add_up_for_an_hour),
	KUNIT_CASE(new_rate_is_no_run_of_moves),
	KUNIT_CASE(long_outage_makes_no_jump_small),
	KUNIT_CASE(outage_can_lose_the_old_time),
	KUNIT_CASE(jump_keeps_the_frequency),
	KUNIT_CASE(suspend_keeps_the_doubt),
	KUNIT_CASE(refuted_jump_ends_only_by_its_return),
	KUNIT_CASE(restored_leap_count_can_return),
	KUNIT_CASE(only_the_judged_jump_is_accepted),
	KUNIT_CASE(restart_in_a_long_outage),
	KUNIT_CASE(table_keeps_utc_sure),
	KUNIT_CASE(unproven_step),
	KUNIT_CASE(restart_keeps_the_frequency),
	KUNIT_CASE(followed_card_stops),
	KUNIT_CASE(followed_card_outlasts_a_warm_room),
	KUNIT_CASE(followed_card_steps),
	KUNIT_CASE(wrong_freewheel_is_withdrawn),
	KUNIT_CASE(followed_card_is_a_witness),
	KUNIT_CASE(outage_restarts_the_wait),
	KUNIT_CASE(leap_count_returns_during_a_fault),
	KUNIT_CASE(leap_count_needs_steady_digits),
	KUNIT_CASE(holdover_lasts_a_true_day),
	KUNIT_CASE(unsteered_lock_ends),
	KUNIT_CASE(moved_pulses_must_move_back),
	KUNIT_CASE(pulses_move_back_in_an_outage),
	KUNIT_CASE(drift_is_no_move_back),
	KUNIT_CASE(pulses_come_back_in_steps),
	KUNIT_CASE(pulses_come_back_in_part),
	KUNIT_CASE(pulses_move_by_half_a_second),
	KUNIT_CASE(very_late_interrupts),
	KUNIT_CASE(jump_of_a_second_stays),
	KUNIT_CASE(pulses_move_during_a_jump),
	KUNIT_CASE(drift_during_a_jump),
	KUNIT_CASE(short_stalls_in_holdover),
	KUNIT_CASE(stall_seen_by_poor_stamps),
	KUNIT_CASE(stall_hidden_by_a_late_interrupt),
	KUNIT_CASE(holdover_grows_by_the_wander),
	KUNIT_CASE(stall_onto_strays),
	KUNIT_CASE(young_lock_learns_its_frequency),
	KUNIT_CASE(young_lock_survives_an_outage),
	KUNIT_CASE(pulses_return_within_the_bound),
	KUNIT_CASE(new_clocksource_during_a_jump),
	{}
};

static struct kunit_suite clock_suite = {
	.name = "gpsisa-clock", .init = rig_init, .exit = rig_exit, .test_cases = cases,
};

kunit_test_suite(clock_suite);
