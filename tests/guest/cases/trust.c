// SPDX-License-Identifier: GPL-2.0
/* The trust states. The judge fails a case as soon as a wrong time is given as good. */
#include <sys/timex.h>

#include "harness.h"

static void locks(void)
{
	await_lock();
	expect_steady_lock(15 * SECOND);
	EXPECT_EQ(seen.time.week_rollovers, truth("rollovers"));
	EXPECT_EQ(log_lines("locked"), 1);
}

static void locks_when_bound_at(__s64 into)
{
	__s64 start;

	context("bound %lld ms into a second", into / MS);
	judge_end();
	EXPECT_OK(bind_card(false));
	pause_for((into - truth("tai_ns") % SECOND + SECOND) % SECOND);
	start = now();
	EXPECT_OK(bind_card(true));
	judge_begin();
	await_state(GPSISA_STATE_LOCKED, start + 6 * SECOND - now());
}

static void locks_in_any_phase(void)
{
	__s64 into;

	for (into = 3 * MS; into < SECOND; into += 99 * MS)
		locks_when_bound_at(into);
}

/* The monitor's first exchanges then meet the pulse, and a reply overwrites its notice. */
static void locks_just_before_a_pulse(void)
{
	__s64 into;

	for (into = 980 * MS; into < SECOND; into += MS / 2)
		locks_when_bound_at(into);
}

static void floor_is_used(void)
{
	time_excused = true;
	await_lock();
	EXPECT_EQ(seen.time.week_rollovers, 0);
	EXPECT_IN(seen.time.utc_sec - (truth("utc") - 1024 * 7 * 86400), -1, 0);
}

static void wrong_date_at_cold_start(void)
{
	expect_untrusted(10 * SECOND, GPSISA_STATE_ACQUIRING, GPSISA_REASON_NO_FIX);
	EXPECT_IN(seen.time.utc_sec - truth("utc"), 86399, 86400);

	/* The fix is announced before the date is put right. */
	sim("fix=2 quality=1");
	observe(1900 * MS);
	EXPECT_EQ(seen.trusted, 0);
	sim("shown_offset=0");
	locks();
}

static void stale_leap_count(void)
{
	expect_untrusted(15 * SECOND, GPSISA_STATE_ACQUIRING, GPSISA_REASON_LEAP_COUNT);
	sim("stale_leap=-1");
	await_lock();
	expect_steady_lock(5 * SECOND);
}

static void estimated_fix(void)
{
	expect_untrusted(8 * SECOND, GPSISA_STATE_ACQUIRING, GPSISA_REASON_NO_FIX);
	sim("quality=2 fix=1");
	await_lock();
}

static void wild_readings(void)
{
	static const int offsets[] = { 1, -1, 10, -60, 3600, 86400, -315360000 };
	unsigned int i;

	await_lock();
	for (i = 0; i < ARRAY_SIZE(offsets); i++) {
		context("wild=%d", offsets[i]);
		sim("wild=%d", offsets[i]);
		expect_steady_lock(4 * SECOND);
		EXPECT_EQ(truth("wild_reads"), 0);
	}
}

static void wild_while_acquiring(void)
{
	observe(1500 * MS);
	sim("wild=20");
	await_state(GPSISA_STATE_LOCKED, 8 * SECOND);
	expect_steady_lock(3 * SECOND);
}

static void missing_pulses(void)
{
	await_lock();
	sim("skip_pulses=1");
	expect_steady_lock(4 * SECOND);
	EXPECT_EQ(seen.lost, 1);

	sim("skip_pulses=10");
	await_state(GPSISA_STATE_HOLDOVER, 4 * SECOND);
	EXPECT_EQ(seen.time.reason, GPSISA_REASON_NO_PULSES);
	await_state(GPSISA_STATE_LOCKED, 14 * SECOND);
	EXPECT_EQ(seen.lost, 11);
	EXPECT_EQ(counter("pulses_lost"), 11);
	EXPECT(!(seen.states & 1U << GPSISA_STATE_ACQUIRING));
}

static void doubled_pulses(void)
{
	static const int gaps[] = { 50, 1000, 5000, 19000, 100000, 500000, 990000 };
	unsigned int i;

	await_lock();
	for (i = 0; i < ARRAY_SIZE(gaps); i++) {
		context("double_us=%d", gaps[i]);
		sim("double_pulses=4 double_us=%d", gaps[i]);
		observe(10 * SECOND);
		expect_steady_lock(2 * SECOND);
	}
	EXPECT_EQ(seen.states & 1U << GPSISA_STATE_ACQUIRING, 0);
}

static void stray_pulses(void)
{
	int ms;

	await_lock();
	for (ms = 3; ms < 1000; ms += 83) {
		context("stray_at_ms=%d", ms);
		sim("stray_at_ms=%d", ms);
		expect_steady_lock(2 * SECOND);
	}
	EXPECT_IN(counter("pulses_stray"), 10, 13);
}

static void trusted_rtc(void)
{
	expect_untrusted(6 * SECOND, GPSISA_STATE_RTC, GPSISA_REASON_RTC);
	EXPECT_OK(write_text(SYSFS "trust_rtc", "1"));
	observe(3 * SECOND);
	EXPECT(GPSISA_UTC_IS_GOOD(seen.time.flags) && seen.good_pulses);
	EXPECT(seen.time.flags & GPSISA_TIME_FROM_RTC);
	EXPECT_OK(write_text(SYSFS "trust_rtc", "0"));
	expect_untrusted(3 * SECOND, GPSISA_STATE_RTC, GPSISA_REASON_RTC);
}

static void step_system_clock(__s64 by_s)
{
	struct timespec to = { clock_ns(CLOCK_REALTIME) / SECOND + by_s, 123456789 };

	EXPECT_OK(clock_settime(CLOCK_REALTIME, &to));
}

static void slew_system_clock(long tick_us)
{
	struct timex change = { .modes = ADJ_TICK, .tick = tick_us };

	EXPECT_OK(clock_adjtime(CLOCK_REALTIME, &change));
}

static void system_clock(void)
{
	await_lock();
	step_system_clock(86400);
	expect_steady_lock(5 * SECOND);
	step_system_clock(-86400);
	expect_steady_lock(5 * SECOND);
	slew_system_clock(11000);
	expect_steady_lock(10 * SECOND);
	slew_system_clock(9000);
	expect_steady_lock(10 * SECOND);
	slew_system_clock(10000);
	EXPECT_EQ(seen.lost, 0);
}

/* With no reader to wake it, the monitor keeps its times by its timer alone. */
static void slewed_and_unread(void)
{
	static const int ticks[] = { 9000, 11000 };
	unsigned int i;

	await_lock();
	judge_end();
	for (i = 0; i < ARRAY_SIZE(ticks); i++) {
		slew_system_clock(ticks[i]);
		pause_for(40 * SECOND);
		slew_system_clock(10000);
		EXPECT_EQ(log_lines("holdover"), 0);
	}
	judge_begin();
	expect_steady_lock(3 * SECOND);
}

static void self_tests(void)
{
	static const int failing[] = { 0x7e, 0x7d, 0x6f };
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(failing); i++) {
		/* Lost data and a busy almanac are no failures. */
		sim("status=0x13");
		await_state(GPSISA_STATE_LOCKED, 8 * SECOND);
		sim("status=%d", failing[i]);
		await_state(GPSISA_STATE_FAULT, 3 * SECOND);
		expect_untrusted(2 * SECOND, GPSISA_STATE_FAULT, GPSISA_REASON_SELF_TEST);
	}
}

static void long_run(void)
{
	await_lock();
	expect_steady_lock(200 * SECOND);
	EXPECT_EQ(seen.lost, 0);
	EXPECT(counter("pulses_late"));
}

const struct test_case trust_cases[] = {
	{ "locked within 6 s, whenever the card is bound", locks_in_any_phase, "" },
	{ "locked within 6 s, if bound just before a pulse", locks_just_before_a_pulse,
	  "irq=none" },
	{ "no week rollover", locks, "" },
	{ "one week rollover", locks, "rollovers=1" },
	{ "two week rollovers", locks, "rollovers=2" },
	{ "two week rollovers, and 1999 turns into 2000", locks, "time=2185315190,rollovers=2" },
	{ "date_floor decides the rollovers", floor_is_used, "rollovers=1",
	  "date_floor=2001-01-01" },
	{ "midnight", locks, "time=1935791990,latch=0,digit_delay_ms=300" },
	{ "into 29 February", locks, "time=1835395190,rollovers=1" },
	{ "out of 29 February", locks, "time=1835481588" },
	{ "New Year", locks, "time=1798761588,digit_delay_ms=700" },
	{ "19 January 2038", locks, "time=2147483638" },
	{ "a cold start with a wrong date", wrong_date_at_cold_start,
	  "fix=0,quality=0,shown_offset=86400" },
	{ "a cold start with a stale leap count", stale_leap_count, "stale_leap=13" },
	{ "min_leap decides what is stale", stale_leap_count, "leap=20,stale_leap=18",
	  "min_leap=19" },
	{ "an estimated fix is none", estimated_fix, "quality=6" },
	{ "one wild reading moves nothing", wild_readings, "" },
	{ "one wild reading while acquiring", wild_while_acquiring, "" },
	{ "missing pulses are counted, and held over", missing_pulses, "" },
	{ "doubled pulses", doubled_pulses, "" },
	{ "stray pulses", stray_pulses, "" },
	{ "trust_rtc", trusted_rtc, "reference=rtc" },
	{ "the system clock is stepped and slewed", system_clock, "" },
	{ "the same with capture=poll", system_clock, "access_ns=1000", "capture=poll" },
	{ "a long slew while nobody reads the time", slewed_and_unread, "" },
	{ "a status of all zeros is no fault", locks, "status=0" },
	{ "a failed self-test is a fault", self_tests, "" },
	{ "a noisy host stays within the error estimate", long_run, NOISY_HOST, "capture=irq" },
	{}
};
