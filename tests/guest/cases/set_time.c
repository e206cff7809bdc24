// SPDX-License-Identifier: GPL-2.0
/* Setting the card's RTC. */
#include "harness.h"

#define Y2000	946684800LL
#define Y2100	4102444800LL
#define RTC	"reference=rtc"

static int set_time(__s64 utc, __s64 commit_ns)
{
	struct gpsisa_set_time set = { .utc_sec = utc, .commit_ns = commit_ns };

	return ioctl(card, GPSISA_SET_TIME, &set);
}

static void set_and_read(void)
{
	/* The text's example, both ends of the range, 29 February, and past 2038. */
	static const __s64 times[] = { 950847086, Y2000, Y2100 - 10, 2214129600, 3476390400 };
	struct gpsisa_time time;
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(times); i++) {
		EXPECT_OK(set_time(times[i], 0));
		EXPECT_EQ(truth("upload_utc"), times[i]);
		EXPECT_OK(ioctl(card, GPSISA_GET_TIME, &time));
		EXPECT_IN(time.utc_sec, times[i], times[i] + 2);
		EXPECT_EQ(time.week_rollovers, 0);
		EXPECT(!(time.flags & GPSISA_TIME_TRUSTED));
		observe(3 * SECOND);
	}
}

static void refusals(void)
{
	struct gpsisa_set_time set = { .utc_sec = Y2000, .flags = 1 };
	__s64 writes;

	observe(3 * SECOND);
	observe_until(300 * MS);
	writes = truth("writes");
	EXPECT_ERRNO(set_time(Y2000 - 1, 0), ERANGE);
	EXPECT_ERRNO(set_time(Y2100, 0), ERANGE);
	EXPECT_ERRNO(set_time(Y2000, -1), EINVAL);
	EXPECT_ERRNO(set_time(Y2000, clock_ns(CLOCK_MONOTONIC) + 3 * SECOND), EINVAL);
	EXPECT_ERRNO(set_time(Y2000, 1), ETIME);
	EXPECT_ERRNO(ioctl(card, GPSISA_SET_TIME, &set), EINVAL);
	set = (struct gpsisa_set_time){ .utc_sec = Y2000, .reserved[2] = 1 };
	EXPECT_ERRNO(ioctl(card, GPSISA_SET_TIME, &set), EINVAL);
	set.reserved[2] = 0;
	EXPECT_ERRNO(ioctl(open_card(O_RDONLY), GPSISA_SET_TIME, &set), EBADF);
	EXPECT_EQ(truth("writes"), writes);
}

static void aimed(void)
{
	__s64 raw_ns = now() + 1500 * MS;

	EXPECT_OK(set_time(Y2000, clock_ns(CLOCK_MONOTONIC) + 1500 * MS));
	EXPECT_IN(truth("upload_raw_ns") - raw_ns, -100 * US, MS);
}

static void too_slow(void)
{
	EXPECT_ERRNO(set_time(Y2000, clock_ns(CLOCK_MONOTONIC) + 10 * MS), ETIME);
	EXPECT_EQ(truth("uploads"), 0);
}

static void gps_refuses(void)
{
	__s64 busy, into;

	await_lock();
	busy = truth("busy_at_pulse");
	for (into = SECOND - 800 * US; into < SECOND; into += 100 * US) {
		observe_until(900 * MS);
		pause_for(into - truth("tai_ns") % SECOND - 200 * US);
		EXPECT_ERRNO(set_time(Y2000, 0), EBUSY);
	}
	expect_steady_lock(2 * SECOND);
	EXPECT_EQ(truth("busy_at_pulse"), busy);
	EXPECT_EQ(log_lines("acquiring"), 0);
}

static void trusted_rtc_is_relearnt(void)
{
	EXPECT_OK(write_text(SYSFS "trust_rtc", "1"));
	observe(6 * SECOND);
	EXPECT(seen.time.flags & GPSISA_TIME_TRUSTED);

	time_excused = true;
	EXPECT_OK(set_time(Y2000, 0));
	observe(0);
	EXPECT(!(seen.time.flags & GPSISA_TIME_TRUSTED));
	observe(6 * SECOND);
	EXPECT(seen.time.flags & GPSISA_TIME_TRUSTED);
	observe_until(500 * MS);
	EXPECT_EQ(seen.time.utc_sec, truth("rtc_utc"));
}

const struct test_case set_time_cases[] = {
	{ "the RTC is set, and its date is never shifted", set_and_read, RTC },
	{ "bad requests never reach the card", refusals, RTC },
	{ "the upload takes effect at the instant asked for", aimed, RTC },
	{ "an instant that cannot be met sets nothing", too_slow, RTC ",reply_us=20000" },
	{ "0x42 is EBUSY, and leaves the lock and the pulse alone", gps_refuses, "" },
	{ "a trusted RTC is acquired afresh once set", trusted_rtc_is_relearnt, RTC },
	{}
};
