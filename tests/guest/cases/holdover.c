// SPDX-License-Identifier: GPL-2.0
/* The driver's own count gives the time while the card has nothing to say. */
#include "harness.h"

static void limit(void)
{
	__s64 start, first_error;

	await_lock();
	EXPECT_EQ(counter("holdover_limit"), 300);
	EXPECT_OK(write_text(SYSFS "holdover_limit", "40"));
	observe(20 * SECOND);
	sim("antenna=0");
	await_state(GPSISA_STATE_HOLDOVER, 1300 * MS);
	start = now();
	first_error = seen.time.error_ns;
	EXPECT_EQ(seen.time.reason, GPSISA_REASON_NO_FIX);

	observe(10 * SECOND);
	sim("pulses=0");
	observe(25 * SECOND);
	EXPECT(GPSISA_UTC_IS_GOOD(seen.time.flags));
	EXPECT_IN(seen.time.error_ns - first_error, 10 * US, MS);

	await_state(GPSISA_STATE_ACQUIRING, start + 40 * SECOND - now());
	EXPECT_IN(now() - start, 39 * SECOND, 41 * SECOND);
	expect_untrusted(5 * SECOND, GPSISA_STATE_ACQUIRING, GPSISA_REASON_NO_FIX);
	sim("antenna=1 pulses=1");
	await_lock();
}

/* Holdover for @reason, then the lock, and good time all the way. */
static void no_gap(const char *outage, int reason, __s64 lasting, const char *repair)
{
	struct verdicts before = seen;

	context("%s", outage);
	sim("%s", outage);
	await_state(GPSISA_STATE_HOLDOVER, 1300 * MS);
	observe(lasting);
	EXPECT_EQ(seen.time.state, GPSISA_STATE_HOLDOVER);
	EXPECT_EQ(seen.time.reason, reason);
	EXPECT(!(seen.time.flags & GPSISA_TIME_FROM_RTC));
	observe_until(random() % SECOND);
	sim("%s", repair);
	await_state(GPSISA_STATE_LOCKED, 8 * SECOND);
	expect_steady_lock(3 * SECOND);
	EXPECT_EQ(seen.trusted - before.trusted, seen.samples - before.samples);
	EXPECT_EQ(seen.unsure, 0);
	EXPECT_EQ(log_lines("acquiring"), 0);
}

static void digits_without_a_fix(void)
{
	await_lock();
	no_gap("antenna=0 frozen=1", GPSISA_REASON_NO_FIX, 12 * SECOND, "antenna=1 frozen=0");
	no_gap("antenna=0 shown_offset=-2", GPSISA_REASON_NO_FIX, 12 * SECOND,
	       "antenna=1 shown_offset=0");
}

static void no_satellite_in_use(void)
{
	await_lock();
	no_gap("in_use=0", GPSISA_REASON_NO_FIX, 5 * SECOND, "in_use=1");
}

static void fix_without_satellites(void)
{
	expect_untrusted(10 * SECOND, GPSISA_STATE_ACQUIRING, GPSISA_REASON_NO_FIX);
}

/* In every phase of the second, and with an RTC that is wrong from the moment it takes over. */
static void other_reference(void)
{
	__s64 into;

	await_lock();
	for (into = 50 * MS; into < SECOND; into += 180 * MS) {
		observe_until(into);
		no_gap("reference=rtc", GPSISA_REASON_RTC, 6 * SECOND, "reference=gps");
	}
	no_gap("reference=none", GPSISA_REASON_NO_REFERENCE, 6 * SECOND, "reference=gps");
}

static void references(void)
{
	await_lock();
	EXPECT_OK(write_text(SYSFS "holdover_limit", "5"));
	sim("reference=rtc");
	await_state(GPSISA_STATE_HOLDOVER, 1300 * MS);
	await_state(GPSISA_STATE_RTC, 5 * SECOND);
	sim("rtc_offset=100");
	expect_untrusted(8 * SECOND, GPSISA_STATE_RTC, GPSISA_REASON_RTC);
	EXPECT_IN(seen.time.utc_sec - truth("utc"), 99, 100);
	EXPECT(!strcmp(read_text(SYSFS "reference"), "rtc"));

	sim("reference=none");
	expect_untrusted(8 * SECOND, GPSISA_STATE_NO_REFERENCE, GPSISA_REASON_NO_REFERENCE);
	EXPECT(!strcmp(read_text(SYSFS "reference"), "none"));

	sim("reference=gps");
	await_lock();
	expect_steady_lock(3 * SECOND);
}

static void freewheeling(void)
{
	await_lock();
	expect_steady_lock(20 * SECOND);
	sample_period = 997 * MS;
	no_gap("antenna=0", GPSISA_REASON_NO_FIX, 280 * SECOND, "antenna=1");
}

const struct test_case holdover_cases[] = {
	{ "holdover ends on time", limit, NOISY_HOST },
	{ "digits that freeze or step back without a fix", digits_without_a_fix, "" },
	{ "the same, 800 ms late", digits_without_a_fix, "digit_delay_ms=800" },
	{ "a fix with no satellite in use is lost", no_satellite_in_use, "" },
	{ "and earns no lock", fix_without_satellites, "in_use=0" },
	{ "a wrong RTC takes over", other_reference, "rtc_offset=7" },
	{ "and moves the pulse", other_reference, "rtc_offset=7,rtc_phase_ns=400000000" },
	{ "GPS, holdover, RTC, none, GPS", references, "" },
	{ "a card that freewheels at 1000 ppb", freewheeling, "freewheel_ppb=1000" },
	{}
};
