// SPDX-License-Identifier: GPL-2.0
/* A long run with 1% of the replies corrupted. SOAK_SECONDS and SOAK_SEED change it. */
#include "harness.h"

/* 23:57 on the last day of 2030: the run crosses a leap second. */
#define CARD "time=1924991820,leap_at=1924992000,leap_count_delay=2,rollovers=1,latch=0," \
	"digit_delay_ms=400,host_ppb=50000,irq_latency_min_ns=5000,irq_latency_max_ns=50000," \
	"irq_outlier_ppm=5000,irq_outlier_ns=500000,reply_us=0"
#define CORRUPTION "flip_ppm=4000 garble_ppm=2000 drop_ppm=1000 late_ppm=1000 repeat_ppm=1000 " \
	"error_ppm=1000"

#define ROUND_S		30
#define ROUNDS_TO_MOVE	10

/* The card is elsewhere. Old answers are then wrong, so the next snapshot must not come soon. */
static void move_card(void)
{
	sim("latitude=%ld longitude=%ld altitude_dm=%ld speed=%ld course=%ld temperature=%ld",
	    random() % 108000001 - 54000000, random() % 216000001 - 108000000,
	    random() % 200000 - 5000, random() % 1852, random() % 360, random() % 199 - 99);
	sim("satellites=%ld:%ld/%ld:%ld/0:0/3:30/4:31/5:32/%ld:%ld", random() % 33, random() % 60,
	    random() % 33, random() % 60, random() % 256, random() % 256);
}

static void soak(void)
{
	int round, seconds = setting("SOAK_SECONDS", 240), seed = setting("SOAK_SEED", 1);
	struct gpsisa_snapshot snapshot;
	__s64 pulses, counted;

	alarm(0);
	await_lock();
	observe_until(500 * MS);
	pulses = truth("pulses");
	counted = seen.pulses + seen.lost;
	sample_period = 2971 * MS;
	srandom(seed);
	sim("seed=%d " CORRUPTION, seed);

	for (round = 0; round < seconds / ROUND_S; round++) {
		/* Most replies are immediate, since each sleep costs the debug kernel dearly. */
		sim("reply_us=%d", round % ROUNDS_TO_MOVE == 1 ? 100 : 0);
		if (round % ROUNDS_TO_MOVE == 0)
			move_card();
		observe(ROUND_S * SECOND);
		EXPECT_OK(ioctl(card, GPSISA_GET_SNAPSHOT, &snapshot));
		expect_true_records(&snapshot);
		if (round % 120 == 119)
			printf("# %d h\n", round / 120 + 1);
	}

	observe(2 * SECOND);
	observe_until(500 * MS);
	printf("# %d s: %lld record reads, %lld faults in %lld replies\n", seconds,
	       counter("record_reads"), truth("faults"), truth("writes"));
	printf("# %lld pulses, %lld lost and counted; %lld of %lld samples trusted\n",
	       seen.pulses, seen.lost, seen.trusted, seen.samples);
	EXPECT_EQ(seen.pulses + seen.lost - counted, truth("pulses") - pulses);
	EXPECT_IN(counter("record_reads"), 2 * seconds, 10 * seconds);
	EXPECT_IN(1000 * truth("faults") / truth("writes"), 7, 13);
	EXPECT_IN(seen.good_pulses, seconds * 9 / 10, 2 * seconds);
}

const struct test_case soak_cases[] = {
	{ "no wrong value as good, and no pulse lost uncounted", soak, CARD },
	{}
};
