// SPDX-License-Identifier: GPL-2.0
/* The card's latest answers, and the callers who wait for newer ones. */

#include <linux/bitops.h>
#include <linux/jiffies.h>
#include <linux/sched/signal.h>
#include <linux/timekeeping.h>

#include "monitor/cache.h"

void gpsisa_cache_init(struct gpsisa_cache *cache)
{
	init_waitqueue_head(&cache->wait);
	spin_lock_init(&cache->lock);
}

/* Forget every answer, and fail all requests with @error unless it is 0. -ENODEV is final. */
void gpsisa_cache_flush(struct gpsisa_cache *cache, int error)
{
	unsigned int ask;

	spin_lock(&cache->lock);
	/* The fields stay, for a caller who was told that they are there. */
	for (ask = 0; ask < GPSISA_ASKS; ask++)
		cache->answer[ask].at_ns = 0;
	if (cache->error != -ENODEV)
		cache->error = error;

	/* Whoever still waits may have lost answers that had come already. */
	if (cache->error)
		WRITE_ONCE(cache->wanted, 0);
	else if (cache->wanted & GPSISA_ASK_RECORDS)
		WRITE_ONCE(cache->wanted, cache->wanted | GPSISA_ASK_RECORDS);
	spin_unlock(&cache->lock);
	wake_up_all(&cache->wait);
}

void gpsisa_cache_store(struct gpsisa_cache *cache, unsigned int ask,
			const struct gpsisa_fields *fields, int error)
{
	struct gpsisa_answer *answer = &cache->answer[ask];
	bool wanted;

	spin_lock(&cache->lock);
	answer->at_ns = ktime_get_raw_ns();
	answer->error = error;
	if (!error)
		answer->fields = *fields;
	wanted = cache->wanted & BIT(ask);
	WRITE_ONCE(cache->wanted, cache->wanted & ~BIT(ask));
	spin_unlock(&cache->lock);
	if (wanted)
		wake_up_all(&cache->wait);
}

static unsigned long older(const struct gpsisa_cache *cache, unsigned long asks, s64 since_ns)
{
	unsigned int ask;

	for_each_set_bit(ask, &asks, GPSISA_ASKS)
		if (cache->answer[ask].at_ns > max(since_ns, 0LL))
			asks &= ~BIT(ask);
	return asks;
}

/* Ask for those of @asks not tried since @since_ns. Returns whether that is news to the monitor. */
bool gpsisa_cache_want(struct gpsisa_cache *cache, unsigned long asks, s64 since_ns)
{
	spin_lock(&cache->lock);
	asks = cache->error ? 0 : older(cache, asks, since_ns) & ~cache->wanted;
	WRITE_ONCE(cache->wanted, cache->wanted | asks);
	spin_unlock(&cache->lock);
	return asks;
}

/* -EAGAIN while any of @asks has not been tried since @since_ns; then the first error. */
static int outcome(struct gpsisa_cache *cache, unsigned long asks, s64 since_ns)
{
	unsigned int ask;
	int ret;

	spin_lock(&cache->lock);
	ret = cache->error ?: older(cache, asks, since_ns) ? -EAGAIN : 0;
	for_each_set_bit(ask, &asks, GPSISA_ASKS)
		ret = ret ?: cache->answer[ask].error;
	spin_unlock(&cache->lock);
	return ret;
}

/* Fails with -EAGAIN if the answers do not come in time. */
int gpsisa_cache_wait(struct gpsisa_cache *cache, unsigned long asks, s64 since_ns,
		      s64 timeout_ns)
{
	long left;
	int ret;

	left = wait_event_killable_timeout(cache->wait,
					   (ret = outcome(cache, asks, since_ns)) != -EAGAIN,
					   nsecs_to_jiffies(timeout_ns));
	return left < 0 ? -EINTR : ret;
}

struct gpsisa_fields gpsisa_cache_fields(struct gpsisa_cache *cache, unsigned int ask)
{
	struct gpsisa_fields fields;

	spin_lock(&cache->lock);
	fields = cache->answer[ask].fields;
	spin_unlock(&cache->lock);
	return fields;
}

/* Whether @count answers from @first on are usable; if so sets their age. */
static bool usable(const struct gpsisa_answer *first, unsigned int count, u32 *age_ms)
{
	s64 oldest_ns = S64_MAX, age_ns;

	for (; count--; first++) {
		if (!first->at_ns || first->error)
			return false;
		oldest_ns = min(oldest_ns, first->at_ns);
	}
	age_ns = ktime_get_raw_ns() - oldest_ns;
	if (age_ns > GPSISA_CACHE_LIFE_NS)
		return false;

	*age_ms = div_s64(age_ns, NSEC_PER_MSEC);
	return true;
}

/*
 * Zeroes @out, and fills in all that is known but the time. Returns a bit for each
 * record that has a value which the protocol does not define.
 */
unsigned long gpsisa_cache_snapshot(struct gpsisa_cache *cache, struct gpsisa_snapshot *out)
{
	const struct gpsisa_answer *answer;
	unsigned long undefined = 0;
	unsigned int ask;
	u32 age_ms;

	memset(out, 0, sizeof(*out));
	spin_lock(&cache->lock);

	answer = &cache->answer[GPSISA_ASK_REFERENCE];
	if (usable(answer, 1, &age_ms)) {
		out->flags = GPSISA_VALID;
		out->reference = answer->fields.value[0];
	}

	answer = &cache->answer[GPSISA_REC_FIX];
	if (usable(answer, 1, &out->fix.age_ms))
		gpsisa_record_fix(&answer->fields, &out->fix);

	answer = &cache->answer[GPSISA_REC_RECEIVER];
	if (usable(answer, 1, &out->receiver.age_ms))
		gpsisa_record_receiver(&answer->fields, &out->receiver);

	answer = &cache->answer[GPSISA_REC_LATITUDE];
	if (usable(answer, 2, &out->position.age_ms))
		gpsisa_record_position(&answer[0].fields, &answer[1].fields, &out->position);

	answer = &cache->answer[GPSISA_REC_MOTION];
	if (usable(answer, 1, &out->motion.age_ms))
		gpsisa_record_motion(&answer->fields, &out->motion);

	answer = &cache->answer[GPSISA_REC_SNR1];
	if (usable(answer, 2, &out->satellites.age_ms)) {
		gpsisa_record_add_satellites(&answer[0].fields, &out->satellites);
		gpsisa_record_add_satellites(&answer[1].fields, &out->satellites);
	}

	for (ask = 0; ask < GPSISA_ASKS; ask++)
		if (cache->answer[ask].fields.unknown)
			undefined |= BIT(ask);
	spin_unlock(&cache->lock);
	return undefined;
}
