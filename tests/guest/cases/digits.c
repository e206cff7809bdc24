// SPDX-License-Identifier: GPL-2.0
/* Which pulse the digits belong to, for any delay between the two. */
#include "harness.h"

static void rebind_with(const char *key, int value)
{
	context("%s=%d", key, value);
	judge_end();
	EXPECT_OK(bind_card(false));
	sim("%s=%d", key, value);
	EXPECT_OK(bind_card(true));
	judge_begin();
}

static void any_delay(void)
{
	static const int delays[] = { 800, 1, 3, 50, 400, 711, 950, 970 };
	struct gpsisa_digit_delay measured;
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(delays); i++) {
		rebind_with("digit_delay_ms", delays[i]);
		await_lock();
		expect_steady_lock(4 * SECOND);
		EXPECT_OK(ioctl(card, GPSISA_MEASURE_DIGITS, &measured));
		EXPECT_IN(delays[i] * 1000, measured.min_us, measured.max_us + 100);
		EXPECT_IN(measured.max_us - measured.min_us, 0, 10000);
	}
}

/* The judge has the say: a lock is allowed here, and so is none. */
static void past_the_limit(void)
{
	static const int delays[] = { 976, 990, 997, 999 };
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(delays); i++) {
		rebind_with("digit_delay_ms", delays[i]);
		observe(20 * SECOND);
		EXPECT(seen.trusted || seen.time.reason == GPSISA_REASON_DIGITS);
	}
}

static void wandering(void)
{
	int i;

	for (i = 0; i < 40; i++) {
		observe_until(985 * MS);
		sim("digit_delay_ms=%ld", i % 8 ? random() % 971 : i % 16 ? 970 : 0);
		if (i < 7)
			observe(500 * MS);
		else
			expect_steady_lock(999 * MS);
	}
}

static void across_the_pulse(void)
{
	int span;

	for (span = 1; span <= 3; span++) {
		rebind_with("digit_swing_s", span);
		expect_untrusted(25 * SECOND, GPSISA_STATE_ACQUIRING, GPSISA_REASON_DIGITS);
	}

	/* After that, a few steady seconds prove nothing. */
	sim("digit_delay_ms=1100 digit_swing_ms=0");
	expect_untrusted(20 * SECOND, GPSISA_STATE_ACQUIRING, GPSISA_REASON_DIGITS);
	sim("digit_delay_ms=900");
	await_state(GPSISA_STATE_LOCKED, 33 * SECOND);
	expect_steady_lock(3 * SECOND);
}

static void frozen_with_a_fix(void)
{
	struct gpsisa_digit_delay measured;

	sim("frozen=1");
	expect_untrusted(18 * SECOND, GPSISA_STATE_ACQUIRING, GPSISA_REASON_DIGITS);
	EXPECT_ERRNO(ioctl(card, GPSISA_MEASURE_DIGITS, &measured), ENODATA);
}

static void slow_card(void)
{
	static const int delays[] = { 0, 100, 300, 500, 800, 940, 970, 995 };
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(delays); i++) {
		rebind_with("digit_delay_ms", delays[i]);
		if (delays[i] > 800) {
			observe(20 * SECOND);
			EXPECT(seen.trusted || seen.time.reason == GPSISA_REASON_DIGITS);
			continue;
		}
		await_state(GPSISA_STATE_LOCKED, 15 * SECOND);
		expect_steady_lock(8 * SECOND);
	}
}

/* Late stamps put the grid after the step, which must not pass for the end of the second. */
static void late_interrupts(void)
{
	int seed;

	/* The estimate allows for 1 ms of latency, so only the second is judged. */
	time_excused = true;
	for (seed = 1; seed <= 4; seed++) {
		rebind_with("seed", seed);
		await_state(GPSISA_STATE_LOCKED, 25 * SECOND);
		EXPECT_EQ((seen.time.tai_sec * SECOND + seen.time.nsec - truth("tai_ns")) /
			  (100 * MS), 0);
	}
}

static void corrected(void)
{
	await_lock();
	expect_steady_lock(5 * SECOND);
}

/* The lock is a second slow, as nothing on the card can show, until the operator says so. */
static void corrected_in_sysfs(void)
{
	time_excused = true;
	await_lock();
	EXPECT_ERRNO(write_text(SYSFS "second_offset", "11"), ERANGE);
	EXPECT_ERRNO(write_text(SYSFS "second_offset", "0.5"), EINVAL);
	EXPECT_OK(write_text(SYSFS "second_offset", "1"));
	observe(0);
	EXPECT_EQ(seen.time.state, GPSISA_STATE_ACQUIRING);
	time_excused = false;
	corrected();
	EXPECT_EQ(counter("second_offset"), 1);
}

const struct test_case digit_cases[] = {
	{ "any delay up to 970 ms locks, and is measured", any_delay, "" },
	{ "the same unlatched, without an IRQ", any_delay, "latch=0,irq=none" },
	{ "a delay of 971 to 999 ms is right or refused", past_the_limit, "" },
	{ "a delay that wanders from 0 to 970 ms", wandering, "latch=0" },
	{ "a delay of 900 and 1100 ms by turns gets no lock", across_the_pulse,
	  "digit_delay_ms=900,digit_swing_ms=200" },
	{ "digits that stand still get no lock", frozen_with_a_fix, "" },
	{ "a card with 2 ms replies", slow_card, "reply_us=2000" },
	{ "a card with 20 ms replies", slow_card, "reply_us=20000" },
	{ "interrupts up to 5 ms late", late_interrupts, "irq_latency_max_ns=5000000",
	  "capture=irq" },
	{ "interrupts always 4 ms late", late_interrupts,
	  "irq_latency_min_ns=4000000,irq_latency_max_ns=4000000", "capture=irq" },
	{ "second_offset=1 for a delay of 1200 ms", corrected, "digit_delay_ms=1200",
	  "second_offset=1" },
	{ "second_offset=-1 for digits that name the coming pulse", corrected,
	  "digit_delay_ms=-300", "second_offset=-1" },
	{ "second_offset in sysfs", corrected_in_sysfs, "digit_delay_ms=1200" },
	{}
};
