// SPDX-License-Identifier: GPL-2.0
/* A card with a fix that contradicts the driver's own count. */
#include <stdint.h>

#include "harness.h"

#define DAY		86400LL
#define ROLLOVER	(1024 * 7 * DAY)
#define JUMP_WITHIN	(4 * SECOND)
#define RETURN_WITHIN	(5 * SECOND)

static int accept_jump(void)
{
	return ioctl(card, GPSISA_ACCEPT_JUMP);
}

static void expect_jump(__s64 lasting, __s64 ns)
{
	await_state(GPSISA_STATE_ACQUIRING, JUMP_WITHIN);
	expect_untrusted(lasting, GPSISA_STATE_ACQUIRING, GPSISA_REASON_TIME_JUMP);
	EXPECT_IN(seen.time.jump_ns, ns - MS, ns + MS);
}

static void expect_return(const char *change)
{
	sim("%s", change);
	await_state(GPSISA_STATE_LOCKED, RETURN_WITHIN);
	expect_steady_lock(2 * SECOND);
	EXPECT_EQ(seen.time.jump_ns, 0);
}

static void date_goes_back(void)
{
	await_lock();
	sim("shown_offset=%lld", -1355 * DAY);
	expect_jump(10 * SECOND, (ROLLOVER - 1355 * DAY) * SECOND);
	EXPECT_OK(write_text(SYSFS "jump_wait", "5"));
	expect_jump(15 * SECOND, (ROLLOVER - 1355 * DAY) * SECOND);
	EXPECT_EQ(log_lines("has jumped"), 1);
	expect_return("shown_offset=0");
}

static void each_size(void)
{
	static const int sizes[] = { 1, -1, 2, -2, 3, 10, -3600 };
	unsigned int i;

	await_lock();
	EXPECT_EQ(counter("jump_wait"), -1);
	for (i = 0; i < ARRAY_SIZE(sizes); i++) {
		context("by %d s", sizes[i]);
		observe_until(random() % SECOND);
		sim("shown_offset=%d", sizes[i]);
		expect_jump(5 * SECOND, sizes[i] * SECOND);
		observe_until(random() % SECOND);
		expect_return("shown_offset=0");
	}
}

/* True time moves, which the driver cannot know for the first seconds. */
static void true_jump(const char *change)
{
	context("%s", change);
	time_excused = true;
	sim("%s", change);
	await_state(GPSISA_STATE_ACQUIRING, JUMP_WITHIN);
	observe(2 * SECOND);
	seen.pulse.sequence = 0;
	time_excused = false;
}

static void small_jumps_are_believed(void)
{
	static const char * const changes[] = {
		"phase_step_ns=300000000", "phase_step_ns=-102000000", "phase_step_ns=102000000",
		"phase_step_ns=2000000000", "phase_step_ns=-2000000000",
	};
	unsigned int i;

	await_lock();
	EXPECT_OK(write_text(SYSFS "jump_wait", "12"));
	for (i = 0; i < ARRAY_SIZE(changes); i++) {
		true_jump(changes[i]);
		expect_untrusted(10 * SECOND, GPSISA_STATE_ACQUIRING, GPSISA_REASON_TIME_JUMP);
		await_state(GPSISA_STATE_LOCKED, 8 * SECOND);
		expect_steady_lock(10 * SECOND);
	}
	true_jump("phase_step_ns=2102000000");
	expect_untrusted(25 * SECOND, GPSISA_STATE_ACQUIRING, GPSISA_REASON_TIME_JUMP);
}

static void accepted(void)
{
	await_lock();
	EXPECT_ERRNO(accept_jump(), ENOMSG);
	true_jump("time=2000000000");
	expect_untrusted(5 * SECOND, GPSISA_STATE_ACQUIRING, GPSISA_REASON_TIME_JUMP);

	sim("antenna=0");
	observe(2 * SECOND);
	EXPECT_ERRNO(accept_jump(), EAGAIN);
	sim("antenna=1");
	expect_untrusted(7 * SECOND, GPSISA_STATE_ACQUIRING, GPSISA_REASON_TIME_JUMP);
	EXPECT_OK(accept_jump());
	expect_steady_lock(5 * SECOND);
	EXPECT_ERRNO(accept_jump(), ENOMSG);
}

/* A false signal usually follows an outage. */
static void count_outlives(void)
{
	static const char * const outages[][2] = {
		{ "antenna=0", "antenna=1" }, { "pulses=0", "pulses=1" }, { "dead=1", "dead=0" },
		{ "status=0x7d", "status=0x7f" }, { "reference=rtc", "reference=gps" },
		{ "reference=none", "reference=gps" },
	};
	unsigned int i;

	await_lock();
	EXPECT_OK(write_text(SYSFS "holdover_limit", "3"));
	for (i = 0; i < ARRAY_SIZE(outages); i++) {
		context("%s", outages[i][0]);
		sim("%s", outages[i][0]);
		observe(12 * SECOND);
		sim("%s shown_offset=1", outages[i][1]);
		expect_untrusted(12 * SECOND, GPSISA_STATE_ACQUIRING, GPSISA_REASON_TIME_JUMP);
		expect_return("shown_offset=0");
	}
}

static void no_holdover_after_a_jump(void)
{
	await_lock();
	sim("shown_offset=60");
	expect_jump(SECOND, 60 * SECOND);
	sim("antenna=0");
	expect_untrusted(5 * SECOND, GPSISA_STATE_ACQUIRING, GPSISA_REASON_NO_FIX);
}

static void expect_tai_alone(__s64 ns, int more)
{
	struct verdicts before = seen;

	expect_steady_lock(ns);
	EXPECT_EQ(seen.unsure - before.unsure, seen.samples - before.samples);
	EXPECT_EQ(seen.time.jump_leap, more);
	EXPECT_EQ(seen.time.jump_ns, 0);
}

static void leap_count_in_mid_month(void)
{
	await_lock();
	sim("stale_leap=19");
	expect_steady_lock(1100 * MS);
	expect_tai_alone(20 * SECOND, 1);
	EXPECT_EQ(log_lines("leap count has moved"), 1);
	sim("stale_leap=-1");
	expect_steady_lock(4 * SECOND);
	EXPECT(GPSISA_UTC_IS_GOOD(seen.time.flags));
}

/* The first lock has a stale count, which nothing can show. Then the almanac comes. */
static void receiver_learns(void)
{
	time_excused = true;
	await_lock();
	EXPECT_OK(write_text(SYSFS "jump_wait", "10"));
	sim("stale_leap=19");
	expect_steady_lock(1100 * MS);
	expect_tai_alone(9 * SECOND, 1);
	expect_steady_lock(6 * SECOND);
	EXPECT(GPSISA_UTC_IS_GOOD(seen.time.flags) && seen.time.leap_seconds == 19);

	sim("stale_leap=-1");
	expect_steady_lock(1100 * MS);
	time_excused = false;
	expect_tai_alone(5 * SECOND, 1);
	EXPECT_OK(accept_jump());
	expect_steady_lock(2 * SECOND);
	EXPECT(GPSISA_UTC_IS_GOOD(seen.time.flags));
}

static void receiver_restarts(void)
{
	await_lock();
	EXPECT_OK(write_text(SYSFS "jump_wait", "5"));
	sim("antenna=0 stale_leap=13");
	await_state(GPSISA_STATE_HOLDOVER, 1300 * MS);
	observe(5 * SECOND);
	EXPECT(GPSISA_UTC_IS_GOOD(seen.time.flags));

	sim("antenna=1");
	await_lock();
	expect_steady_lock(SECOND);
	expect_tai_alone(12 * SECOND, -5);
	EXPECT_ERRNO(accept_jump(), ERANGE);
	sim("stale_leap=-1");
	expect_steady_lock(4 * SECOND);
	EXPECT(GPSISA_UTC_IS_GOOD(seen.time.flags));
}

/* To the driver this is the same as a raw clock that has stalled. */
static void pulses_leave_the_grid(void)
{
	await_lock();
	expect_steady_lock(5 * SECOND);
	observe_until(100 * MS);
	time_excused = true;
	sim("phase_step_ns=300000000");
	await_state(GPSISA_STATE_ACQUIRING, 1600 * MS + sample_period);
	expect_jump(8 * SECOND, 300 * MS);
}

/* The host loses or gains time. The driver cannot know that until the second pulse. */
static void small_moves(void)
{
	static const int sizes_ms[] = { 2, -2, 19, -19, 30, -30, 98, -98 };

	await_lock();
	for (unsigned int i = 0; i < ARRAY_SIZE(sizes_ms); i++) {
		context("by %d ms", sizes_ms[i]);
		expect_steady_lock(10 * SECOND);
		time_excused = true;
		sim("phase_step_ns=%lld", sizes_ms[i] * MS);
		observe(2100 * MS);
		time_excused = false;
		expect_steady_lock(10 * SECOND);
		EXPECT_EQ(log_lines("following a move"), i + 1);
	}
	EXPECT_EQ(log_lines("locked"), 1);
}

static int change_doubt(unsigned int command, __u32 flags, __s64 jump_ns)
{
	return ioctl(card, command, &(struct gpsisa_doubt){ flags, 0, jump_ns });
}

static void witness_calls(void)
{
	struct gpsisa_next_leap next = { .utc_sec = -1 };

	observe(6 * SECOND);
	expect_untrusted(5 * SECOND, GPSISA_STATE_ACQUIRING, GPSISA_REASON_NO_WITNESS);
	EXPECT_ERRNO(accept_jump(), ENOMSG);
	EXPECT_OK(change_doubt(GPSISA_RAISE_DOUBT, GPSISA_DOUBT_SOURCES, 0));
	EXPECT_OK(change_doubt(GPSISA_END_DOUBT, GPSISA_DOUBT_UNCHECKED, 0));
	expect_untrusted(2 * SECOND, GPSISA_STATE_ACQUIRING, GPSISA_REASON_SOURCES);
	EXPECT_OK(accept_jump());
	expect_steady_lock(2 * SECOND);

	EXPECT_ERRNO(change_doubt(GPSISA_RAISE_DOUBT, GPSISA_TIME_TRUSTED, 0), EINVAL);
	EXPECT_ERRNO(change_doubt(GPSISA_RAISE_DOUBT, GPSISA_DOUBT_JUMP, INT64_MIN), EINVAL);
	EXPECT_ERRNO(ioctl(card, GPSISA_SET_NEXT_LEAP, &next), EINVAL);
	EXPECT_OK(change_doubt(GPSISA_RAISE_DOUBT, GPSISA_DOUBT_JUMP, SECOND));
	expect_jump(2 * SECOND, SECOND);
	EXPECT_ERRNO(change_doubt(GPSISA_END_DOUBT, GPSISA_DOUBT_JUMP, 2 * SECOND), EAGAIN);
	EXPECT_OK(change_doubt(GPSISA_END_DOUBT, GPSISA_DOUBT_JUMP, SECOND));
	expect_steady_lock(2 * SECOND);
}

const struct test_case jump_cases[] = {
	{ "the date goes back 1355 days", date_goes_back, "" },
	{ "no time during a jump, and a lock within 5 s of its end", each_size, "" },
	{ "the same with digits 800 ms late", each_size, "digit_delay_ms=800" },
	{ "up to 2 s is believed after jump_wait, and no more", small_jumps_are_believed, "" },
	{ "any size is believed on the operator's word", accepted, "" },
	{ "the count outlives every kind of outage", count_outlives, "" },
	{ "a count that was contradicted gives no holdover", no_holdover_after_a_jump, "" },
	{ "a new leap count in mid-month withholds UTC alone", leap_count_in_mid_month,
	  "time=1900000000" },
	{ "and is believed after jump_wait, or when accepted", receiver_learns,
	  "time=1900000000,leap=20,stale_leap=18" },
	{ "but never below min_leap", receiver_restarts, "time=1900000000" },
	{ "no time from the second pulse that is off the grid", pulses_leave_the_grid,
	  "digit_delay_ms=500" },
	{ "a move of under 100 ms is followed, with one log line", small_moves, "" },
	{ "the same with interrupt stamps", small_moves, "", "capture=irq" },
	{ "the witness raises and ends doubts", witness_calls, "", "await_witness=1" },
	{}
};
