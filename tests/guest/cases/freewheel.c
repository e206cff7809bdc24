// SPDX-License-Identifier: GPL-2.0
/* Holdover on the card or on the host, to microseconds. The debug kernel is too slow for it. */
#include "harness.h"

static __s64 true_error(void)
{
	__s64 tai_ns = truth("tai_ns");

	return seen.time.tai_sec * SECOND + seen.time.nsec - tai_ns + truth_of("raw_ns") -
	       seen.time.raw_ns;
}

/* The host's rate changes by 1.5 ppm, and the card drifts as the simulator says. */
static void begin_outage(void)
{
	await_lock();
	expect_steady_lock(30 * SECOND);
	sample_period = 997 * MS;
	sim("antenna=0");
	await_state(GPSISA_STATE_HOLDOVER, 2 * SECOND);
	sim("host_ppb=1500");
}

static void follows_the_card(void)
{
	struct gpsisa_outage outage;

	begin_outage();
	observe(200 * SECOND);
	EXPECT_EQ(seen.time.state, GPSISA_STATE_HOLDOVER);
	EXPECT_IN(true_error(), -105 * US, -95 * US);
	EXPECT_IN(seen.time.error_ns, 120 * US, 140 * US);

	sim("antenna=1");
	await_state(GPSISA_STATE_LOCKED, 8 * SECOND);
	outage = get_history().outage;
	EXPECT_EQ(outage.flags, GPSISA_OUTAGE_HOST_DRIFT | GPSISA_OUTAGE_CARD_DRIFT);
	EXPECT_IN(outage.host_drift_ns, 280 * US, 330 * US);
	EXPECT_IN(outage.card_drift_ns, -110 * US, -90 * US);
	EXPECT_IN(outage.card_span_ns, 199 * SECOND, 204 * SECOND);
}

static void goes_on_without_pulses(void)
{
	begin_outage();
	observe(200 * SECOND);
	sim("pulses=0");
	observe(50 * SECOND);
	EXPECT_EQ(seen.time.state, GPSISA_STATE_HOLDOVER);
	EXPECT_IN(seen.time.error_ns, 370 * US, 450 * US);
}

static void runs_on_the_host(void)
{
	begin_outage();
	observe(100 * SECOND);
	EXPECT_IN(true_error(), 130 * US, 170 * US);
}

/* For the first seconds the operator's word is all that there is. */
static void card_leaves_the_bound(void)
{
	time_excused = true;
	begin_outage();
	observe(10 * SECOND);
	time_excused = false;
	observe(90 * SECOND);
	EXPECT_EQ(seen.time.state, GPSISA_STATE_HOLDOVER);
	EXPECT_IN(true_error(), 130 * US, 170 * US);
}

const struct test_case freewheel_cases[] = {
	{ "the card is followed, and both drifts are kept", follows_the_card,
	  "reply_us=0,freewheel_ppb=500", "freewheel_ppb=600" },
	{ "and the host goes on from there if the pulses stop", goes_on_without_pulses,
	  "reply_us=0,freewheel_ppb=500", "freewheel_ppb=600" },
	{ "without freewheel_ppb, holdover runs on the host", runs_on_the_host, "access_ns=1000" },
	{ "so it does once the card leaves the host's bound", card_leaves_the_bound,
	  "reply_us=0,freewheel_ppb=20000", "freewheel_ppb=200" },
	{}
};
