// SPDX-License-Identifier: GPL-2.0
/* Leap seconds. The judge sees to it that TAI never jumps and that no wrong UTC passes as good. */
#include "harness.h"

/* 2030-07-01T00:00:00Z */
#define MIDNIGHT 1909094400LL

/* Bind the card afresh, @before seconds ahead of a leap. */
static void restart(int before, int count_delay)
{
	context("from %d s before, with the count %d s late", before, count_delay);
	judge_end();
	EXPECT_OK(bind_card(false));
	sim("time=%lld leap=18 leap_at=%lld leap_count_delay=%d", MIDNIGHT - before, MIDNIGHT,
	    count_delay);
	EXPECT_OK(bind_card(true));
	judge_begin();
}

static void expect_settled(void)
{
	EXPECT(GPSISA_UTC_IS_GOOD(seen.time.flags));
	EXPECT(truth("utc") > MIDNIGHT);
	EXPECT_EQ(seen.time.leap_seconds, truth("leap"));
}

static void through_leap(void)
{
	static const int delays[] = { -4, -1, 0, 1, 4 };
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(delays); i++) {
		restart(14, delays[i]);
		await_lock();
		expect_steady_lock(20 * SECOND);
		expect_settled();
		EXPECT_IN(seen.unsure * sample_period, SECOND / 2, 8 * SECOND);
	}
}

static void shown_as_60(void)
{
	through_leap();
	EXPECT(seen.leap_seconds);
}

static void start_near_leap(void)
{
	int before, delay;

	for (delay = -5; delay <= 5; delay += 10)
		for (before = 9; before > -4; before -= 3) {
			restart(before, delay);
			await_state(GPSISA_STATE_LOCKED, 22 * SECOND);
			observe((MIDNIGHT + 10 - truth("utc")) * SECOND);
			expect_settled();
		}
}

static void leap_in_holdover(void)
{
	restart(14, 2);
	await_lock();
	sim("pulses=0");
	observe(22 * SECOND);
	EXPECT_EQ(seen.time.state, GPSISA_STATE_HOLDOVER);
	expect_settled();
}

/* Without satellites the card counts straight through the leap, and learns of it later. */
static void leap_without_antenna(void)
{
	restart(24, 0);
	await_lock();
	/* A lock of a few pulses knows the host's rate too badly for such a holdover. */
	expect_steady_lock(10 * SECOND);
	sim("antenna=0 stale_leap=18");
	observe(90 * SECOND);
	EXPECT(seen.time.flags & GPSISA_TIME_TRUSTED && seen.time.flags & GPSISA_TIME_UTC_UNSURE);
	sim("antenna=1 stale_leap=-1");
	await_lock();
	expect_settled();
}

static void slow_card(void)
{
	int before;

	for (before = 25; before <= 26; before++) {
		restart(before, 1);
		await_state(GPSISA_STATE_LOCKED, 18 * SECOND);
		expect_steady_lock((MIDNIGHT + 10 - truth("utc")) * SECOND);
		expect_settled();
	}
}

const struct test_case leap_cases[] = {
	{ "added as 23:59:60", shown_as_60, "leap_form=add60" },
	{ "added as 00:00:00 twice", through_leap, "leap_form=add00,digit_delay_ms=700" },
	{ "23:59:59 removed", through_leap, "leap_form=skip59,digit_delay_ms=300" },
	{ "00:00:00 removed", through_leap, "leap_form=skip00,latch=0" },
	{ "a start close to an added second", start_near_leap, "leap_form=add60" },
	{ "a start close to a removed second", start_near_leap, "leap_form=skip00",
	  "min_leap=17" },
	{ "in holdover", leap_in_holdover, "leap_form=add00" },
	{ "without an antenna", leap_without_antenna, "leap_form=add60" },
	{ "added, on a slow card", slow_card, "leap_form=add60,reply_us=20000,digit_delay_ms=500" },
	{ "removed, on a slow card", slow_card, "leap_form=skip59,reply_us=20000" },
	{}
};
