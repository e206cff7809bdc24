// SPDX-License-Identifier: GPL-2.0
/* What the driver does on the bus, and when. `make bench` measures how well. */
#include "harness.h"

static void ask_for_ever(void)
{
	struct gpsisa_snapshot snapshot;

	for (;;) {
		EXPECT_OK(ioctl(card, GPSISA_GET_SNAPSHOT, &snapshot));
		pause_for(random() % (40 * MS));
	}
}

static void quiet_at_pulse(void)
{
	__s64 busy;

	await_state(GPSISA_STATE_LOCKED, 20 * SECOND);
	busy = truth("busy_at_pulse");
	judge_reports();
	spawn(ask_for_ever);
	expect_steady_lock(30 * SECOND);
	EXPECT_EQ(truth("busy_at_pulse"), busy);
	EXPECT_EQ(seen.lost, 0);
}

static __s64 records_in(int seconds)
{
	__s64 before;

	observe_until(950 * MS);
	before = counter("record_reads");
	observe(seconds * SECOND);
	return counter("record_reads") - before;
}

static void only_when_needed(void)
{
	int i;

	await_lock();
	/* The time and the fix each second, and the receiver's status every other. */
	EXPECT_EQ(records_in(10), 25);
	judge_reports();
	for (i = 0; i < 4; i++)
		spawn(ask_for_ever);
	EXPECT_EQ(records_in(10), 80);
}

static void time_needs_no_port(void)
{
	struct gpsisa_time time;
	__s64 accesses;
	int i;

	await_lock();
	observe_until(300 * MS);
	accesses = truth("reads") + truth("writes");
	for (i = 0; i < 1000; i++)
		EXPECT_OK(ioctl(card, GPSISA_GET_TIME, &time));
	EXPECT_EQ(truth("reads") + truth("writes"), accesses);
}

static void late_stamp(void)
{
	await_lock();
	expect_steady_lock(20 * SECOND);
	observe_until(500 * MS);
	sim("irq_latency_min_ns=900000 irq_latency_max_ns=900000");
	observe(SECOND);
	sim("irq_latency_min_ns=0 irq_latency_max_ns=0");
	EXPECT_EQ(seen.pulse.flags, GPSISA_STAMP_LATE);
	EXPECT_IN(seen.time.nsec - (seen.time.raw_ns - truth("pulse_raw_ns")), -50 * US, 0);
	expect_steady_lock(3 * SECOND);
	EXPECT_EQ(counter("pulses_late"), 1);
}

const struct test_case bus_cases[] = {
	{ "no exchange runs at the pulse", quiet_at_pulse, "" },
	{ "nor on a card with 5 ms replies", quiet_at_pulse, "reply_us=5000" },
	{ "nor on a card with 20 ms replies", quiet_at_pulse, "reply_us=20000" },
	{ "a record is read when needed, and once a second at most", only_when_needed, "" },
	{ "reading the time leaves the port alone", time_needs_no_port, "" },
	{ "a late stamp is marked, and does not move the clock", late_stamp, "", "capture=irq" },
	{}
};
