// SPDX-License-Identifier: GPL-2.0
/* GPSISA_GET_HISTORY, and the settings as module parameters. */
#include "harness.h"

static void outages(void)
{
	struct gpsisa_history past;

	EXPECT_EQ(get_history().outage.count, 0);
	await_lock();
	observe(20 * SECOND);
	EXPECT_IN(get_history().state_ns, 20 * SECOND, 21 * SECOND);

	sim("antenna=0");
	await_state(GPSISA_STATE_HOLDOVER, 1300 * MS);
	sim("host_ppb=1000");
	observe(50 * SECOND);
	past = get_history();
	EXPECT_EQ(past.outage.count, 1);
	EXPECT_EQ(past.outage.flags, GPSISA_OUTAGE_ONGOING);
	EXPECT_EQ(past.outage.reason, GPSISA_REASON_NO_FIX);
	EXPECT_IN(past.outage.length_ns, 50 * SECOND, 51 * SECOND);
	EXPECT_IN(past.holdover_left_ns, 249 * SECOND, 250 * SECOND);

	sim("antenna=1");
	await_lock();
	observe(10 * SECOND);
	past = get_history();
	EXPECT_EQ(past.outage.flags & ~GPSISA_OUTAGE_CARD_DRIFT, GPSISA_OUTAGE_HOST_DRIFT);
	EXPECT_IN(past.outage.length_ns, 52 * SECOND, 57 * SECOND);
	EXPECT_IN(past.outage.age_ns - past.outage.length_ns, 10 * SECOND, 11 * SECOND);
	EXPECT_IN(past.outage.host_drift_ns, 45 * US, 62 * US);
	EXPECT_EQ(past.holdover_left_ns | past.jump_wait_left_ns | past.jump.count, 0);
}

/* Makes the card jump by @seconds, from the time that the driver believes. */
static struct gpsisa_history jump_by(int seconds)
{
	struct gpsisa_history past;

	sim("shown_offset=%lld", truth("shown_offset") + seconds);
	await_state(GPSISA_STATE_ACQUIRING, 4 * SECOND);
	observe(6 * SECOND);
	past = get_history();
	EXPECT_EQ(past.jump.outcome, GPSISA_JUMP_ONGOING);
	EXPECT_IN(past.jump.jump_ns - seconds * SECOND, -MS, MS);
	EXPECT_IN(past.jump.length_ns, 6 * SECOND, 7 * SECOND);
	return past;
}

static void expect_outcome(int count, int outcome)
{
	await_state(GPSISA_STATE_LOCKED, 20 * SECOND);
	EXPECT_EQ(get_history().jump.count, count);
	EXPECT_EQ(get_history().jump.outcome, outcome);
	EXPECT_EQ(get_history().outage.count | get_history().jump_wait_left_ns, 0);
}

static void jumps(void)
{
	await_lock();
	EXPECT_IN(jump_by(1).jump_wait_left_ns, 13 * SECOND, 17 * SECOND);
	sim("shown_offset=0");
	expect_outcome(1, GPSISA_JUMP_RETURNED);

	time_excused = true;
	jump_by(-2);
	expect_outcome(2, GPSISA_JUMP_WAITED);

	EXPECT_EQ(jump_by(3).jump_wait_left_ns, -1);
	EXPECT_OK(ioctl(card, GPSISA_ACCEPT_JUMP));
	expect_outcome(3, GPSISA_JUMP_ACCEPTED);
}

static void never_accepted(void)
{
	await_lock();
	EXPECT_EQ(jump_by(1).jump_wait_left_ns, -1);
	expect_untrusted(10 * SECOND, GPSISA_STATE_ACQUIRING, GPSISA_REASON_TIME_JUMP);
	sim("shown_offset=0");
	await_lock();

	sim("stale_leap=19");
	expect_steady_lock(10 * SECOND);
	EXPECT(!GPSISA_UTC_IS_GOOD(seen.time.flags));
	EXPECT_EQ(get_history().jump.jump_leap, 1);
	EXPECT_EQ(get_history().jump_wait_left_ns, -1);
}

static void parameters(void)
{
	static const struct {
		const char *name;
		int min, max;
	} settings[] = {
		{ "holdover_limit", 0, 86400 }, { "jump_wait", -1, 86400 },
		{ "second_offset", -10, 10 }, { "trust_rtc", 0, 1 },
		{ "offset_ns", -10000000, 10000000 }, { "freewheel_ppb", 0, 10000 },
	};
	char parameter[40];

	EXPECT_OK(insert_sim(""));
	for (unsigned int i = 0; i < 2 * ARRAY_SIZE(settings); i++) {
		const char *name = settings[i / 2].name;
		int limit = i % 2 ? settings[i / 2].max : settings[i / 2].min;

		context("%s=%d", name, limit);
		sprintf(parameter, "%s=%d", name, limit + (i % 2 ? 1 : -1));
		EXPECT_ERRNO(insert_module("gpsisa", parameter), EINVAL);
		EXPECT_EQ(log_lines(parameter), 1);

		sprintf(parameter, "%s=%d", name, limit);
		EXPECT_OK(insert_module("gpsisa", parameter));
		EXPECT_EQ(counter(name), limit);
		EXPECT_OK(remove_module("gpsisa"));
	}
}

static void healthy_start(void)
{
	do {
		observe(50 * MS);
		EXPECT(seen.time.reason <= GPSISA_REASON_SETTLING);
	} while (seen.time.reason);
}

const struct test_case history_cases[] = {
	{ "an outage is counted and timed, with the host's drift", outages, "access_ns=1000" },
	{ "a jump is counted, with how it ended", jumps, "", "jump_wait=20" },
	{ "by default, waiting accepts nothing", never_accepted, "time=1900000000" },
	{ "each setting is a module parameter, with the same limits", parameters },
	{ "a healthy start gives no reason but settling", healthy_start, "" },
	{}
};
