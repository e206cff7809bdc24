// SPDX-License-Identifier: GPL-2.0
/* Counts what the clock gives against the true time. It knows none of the driver's rules. */
#include "scenario.h"

/* FNV-1a, by words. */
static void hash(struct judge *judge, const struct gpsisa_time *time)
{
	u64 words[sizeof(*time) / sizeof(u64)];

	memcpy(words, time, sizeof(words));
	for (size_t i = 0; i < ARRAY_SIZE(words); i++)
		judge->hash = (judge->hash ^ words[i] ^ judge->hash >> 32) * 0x100000001b3ULL;
}

static void judge_error(struct judge *judge, const struct world *world,
			const struct gpsisa_time *time, s64 error_ns)
{
	s64 leap = time->tai_sec - time->utc_sec - TAI_MINUS_GPS;

	judge->beyond |= abs(error_ns) > (s64)time->error_ns;
	judge->wrong |= abs(error_ns) >= SECOND / 2;
	if (GPSISA_UTC_IS_GOOD(time->flags))
		judge->wrong |= leap != true_leap(world, time->tai_sec) ||
				is_inserted(world, time->tai_sec);
}

void judge_time(struct judge *judge, const struct world *world, const struct gpsisa_time *time)
{
	s64 tai_ns = time->tai_sec * SECOND + time->nsec;

	hash(judge, time);
	if (!(time->flags & GPSISA_TIME_TRUSTED)) {
		judge->last_tai_ns = 0;
		return;
	}
	judge->beyond |= tai_ns < judge->last_tai_ns;
	judge->last_tai_ns = tai_ns;
	judge_error(judge, world, time, tai_ns - true_tai_ns(world, time->raw_ns));
}

/* A pulse that is offered for steering a clock must have the name of the nearest second. */
void judge_pulse(struct judge *judge, const struct world *world, const struct gpsisa_time *time)
{
	s64 second = (true_tai_ns(world, time->raw_ns) + SECOND / 2) / SECOND;

	hash(judge, time);
	if (time->flags & GPSISA_TIME_TRUSTED)
		judge_error(judge, world, time, (time->tai_sec - second) * SECOND);
}

/* Ends a second, whose last reading was @time. */
void judge_second(struct judge *judge, const struct world *world, const struct gpsisa_time *time)
{
	judge->seconds++;
	judge->troubled += in_trouble(world);
	judge->counts.wrong += judge->wrong;
	judge->counts.beyond += judge->beyond && !judge->wrong;
	judge->counts.withheld += !GPSISA_UTC_IS_GOOD(time->flags);
	judge->wrong = false;
	judge->beyond = false;
}
