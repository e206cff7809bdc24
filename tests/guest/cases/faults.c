// SPDX-License-Identifier: GPL-2.0
/* A card that answers wrongly. tests/kunit puts each fault at each byte of each exchange. */
#include "harness.h"

/* The writes of a second with a report in it. */
#define WRITES		128
#define Y2040		2208988800LL

static void expect_whole_snapshot(void)
{
	struct gpsisa_snapshot snapshot;

	EXPECT_OK(ioctl(card, GPSISA_GET_SNAPSHOT, &snapshot));
	expect_whole(&snapshot);
}

static void random_faults(const char *rates, const char *sign)
{
	await_lock();
	judge_reports();
	sim("%s", rates);
	observe(20 * SECOND);
	EXPECT(truth("faults") > 10 && counter(sign));
	EXPECT_IN(seen.reports, 15, 21);
	sim("flip_ppm=0 garble_ppm=0 drop_ppm=0 late_ppm=0 repeat_ppm=0 error_ppm=0");
	await_state(GPSISA_STATE_LOCKED, 10 * SECOND);
	observe(2 * SECOND);
	expect_whole_snapshot();
}

static void flipped_bits(void)
{
	random_faults("flip_ppm=20000", "checksum_errors");
}

static void garbled(void)
{
	random_faults("garble_ppm=20000", "protocol_errors");
}

static void dropped(void)
{
	random_faults("drop_ppm=10000", "timeouts");
}

static void late(void)
{
	random_faults("late_ppm=10000 late_us=70000", "timeouts");
}

static void repeated(void)
{
	random_faults("repeat_ppm=10000", "timeouts");
}

static void error_codes(void)
{
	random_faults("error_ppm=20000", "card_errors");
}

static void false_notices(void)
{
	static const char * const kinds[] = { "notice_over_reply", "reply_over_notice" };
	int i;

	await_lock();
	judge_reports();
	observe_until(950 * MS);
	/* A prime stride visits every record, and every offset within one. */
	for (i = 0; i < 2 * WRITES; i += 7) {
		context("%s at write %d", kinds[i % 2], i % WRITES);
		sim("fault=%s fault_at=%d", kinds[i % 2], i % WRITES);
		if (expect_lock_holds(SECOND))
			continue;
		/* A late timer can cost any one edge. If the fault did, it will do so again. */
		sim("fault=%s fault_at=%d", kinds[i % 2], i % WRITES);
		expect_steady_lock(SECOND);
	}
	EXPECT_EQ(seen.lost, 0);
	EXPECT(counter("collisions"));
}

/* Only an upload may run across the pulse. The slow interrupt lets a reply overwrite it. */
static void upload_across_pulse(__s64 step_ns)
{
	struct gpsisa_set_time set = { .utc_sec = Y2040 };
	__s64 ahead, uncounted;

	/* Pulses are counted, as seen or as lost, from the first that is seen. */
	observe(3 * SECOND);
	observe_until(500 * MS);
	EXPECT(seen.pulses);
	uncounted = truth("pulses") - counter("pulses") - counter("pulses_lost");

	for (ahead = 0; ahead < 17 * MS; ahead += step_ns) {
		context("begun %lld us before the pulse", ahead / US);
		observe_until(900 * MS);
		pause_for(SECOND - ahead - truth("tai_ns") % SECOND);
		set.utc_sec += 1234567;
		EXPECT_OK(ioctl(card, GPSISA_SET_TIME, &set));
		EXPECT_EQ(truth("upload_utc"), set.utc_sec);
		observe(SECOND);
	}
	observe(2 * SECOND);
	/* Away from the pulse, which the card counts before the driver does. */
	observe_until(500 * MS);
	EXPECT_EQ(counter("pulses") + counter("pulses_lost") + uncounted, truth("pulses"));
}

/* The poll nearly always reads the notice before a reply overwrites it. */
static void upload_while_polling(void)
{
	upload_across_pulse(400 * US);
}

/* The late interrupt does not, so pulses are lost. */
static void upload_loses_pulses(void)
{
	upload_across_pulse(200 * US);
	EXPECT(seen.lost && counter("collisions"));
}

/* Before the first pulse the driver cannot keep out of the way. */
static void torn_time(void)
{
	struct gpsisa_time time;
	__s64 ahead, minute = Y2040;

	for (ahead = 0; ahead < 20 * MS; ahead += 700 * US) {
		context("read %lld us before the minute changes", ahead / US);
		EXPECT_OK(bind_card(false));
		minute += 3600;
		pause_for(SECOND - truth("tai_ns") % SECOND + 10 * MS);
		sim("time=%lld", minute - 1);
		EXPECT_OK(bind_card(true));
		close(card);
		card = open_card(O_RDONLY);
		pause_for(SECOND - ahead - truth("tai_ns") % SECOND);
		EXPECT_OK(ioctl(card, GPSISA_GET_TIME, &time));
		EXPECT_IN(time.card_sec, minute - 1, minute + 1);
	}
}

static void slow_card(void)
{
	__s64 timeouts, collisions;

	/* Until the lock it is read across the pulse, which may cost a reply each time. */
	await_state(GPSISA_STATE_LOCKED, 20 * SECOND);
	observe(SECOND);
	timeouts = counter("timeouts");
	collisions = counter("collisions");
	EXPECT_IN(timeouts, 0, collisions);

	expect_whole_snapshot();
	judge_reports();
	expect_steady_lock(15 * SECOND);
	EXPECT_EQ(seen.lost, 0);
	EXPECT_EQ(counter("timeouts"), timeouts);
	EXPECT_EQ(counter("collisions"), collisions);
}

#define LATE_IRQ "reference=rtc,reply_us=1000,irq_latency_min_ns=400000,irq_latency_max_ns=400000"

const struct test_case fault_cases[] = {
	{ "flipped bits", flipped_bits, "reply_us=0" },
	{ "garbled replies", garbled, "reply_us=0,latch=0" },
	{ "garbled replies with reply_irq=1", garbled, "", "reply_irq=1" },
	{ "dropped replies", dropped, "reply_us=0" },
	{ "late replies", late, "reply_us=0" },
	{ "late replies that a new command cancels", late, "reply_us=0,overrun=replace" },
	{ "repeated replies", repeated, "reply_us=0" },
	{ "error codes", error_codes, "reply_us=0" },
	{ "false notices over and under replies", false_notices, "reply_us=0" },
	{ "a pulse at every byte of an upload", upload_while_polling, LATE_IRQ },
	{ "an upload that costs pulses counts them", upload_loses_pulses, LATE_IRQ, "capture=irq" },
	{ "a time that is not latched is never torn", torn_time, "latch=0,reply_us=1000" },
	{ "20 ms replies", slow_card, "reply_us=20000,latch=0,digit_delay_ms=700" },
	{ "20 ms replies with reply_irq=1", slow_card, "reply_us=20000", "reply_irq=1" },
	{}
};
