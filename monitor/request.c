// SPDX-License-Identifier: GPL-2.0
/* What a process does to get something from the card, or to set its time. */

#include "monitor/monitor.h"

/* An answer younger than this is as new as the card's own. */
#define FRESH_NS	NSEC_PER_SEC
/* Every call returns within two seconds, unless the card is alive and slow. */
#define PATIENCE_NS	(1800LL * NSEC_PER_MSEC)
#define SLOW_EXCHANGES	600

/* These need a new exchange for each caller; the rest may come from the cache. */
#define ACTIONS		(BIT(GPSISA_REC_TIME) | BIT(GPSISA_ASK_SIMULATE) | BIT(GPSISA_ASK_DIGITS))

#define COMMIT_MAX_NS	(2LL * NSEC_PER_SEC)
/* Room for the monitor's longest job to end, and for an upload and a second try. */
#define UPLOAD_EXCHANGES 72
#define UPLOAD_MARGIN_NS (50 * NSEC_PER_MSEC)
#define REFUSAL_EXCHANGES 4

/* Returns once the cache has a recent answer to each of @asks, with the first error. */
int gpsisa_monitor_ask(struct gpsisa_monitor *mon, unsigned long asks)
{
	s64 now_ns = ktime_get_raw_ns();
	s64 since_ns = asks & ACTIONS ? now_ns : now_ns - FRESH_NS;
	int ret;

	if (gpsisa_cache_want(&mon->cache, asks, since_ns))
		gpsisa_monitor_kick(mon);
	ret = gpsisa_cache_wait(&mon->cache, asks, since_ns, PATIENCE_NS);
	if (ret != -EAGAIN)
		return ret;

	/* A slow card takes several seconds for all its records: settle for older ones. */
	if (!(asks & ACTIONS))
		since_ns = now_ns - GPSISA_CACHE_LIFE_NS / 2;
	if (gpsisa_cache_want(&mon->cache, asks, since_ns))
		gpsisa_monitor_kick(mon);
	ret = gpsisa_cache_wait(&mon->cache, asks, since_ns,
				gpsisa_monitor_duration(mon, SLOW_EXCHANGES));
	return ret == -EAGAIN ? -ETIMEDOUT : ret;
}

/*
 * Fills in @snapshot with all that is known, once the parts in @asks are recent.
 * Returns the first error in those. Or else returns 1 if one of them has a value that
 * the protocol does not define, and 0 if none has.
 */
int gpsisa_monitor_snapshot(struct gpsisa_monitor *mon, unsigned long asks,
			    struct gpsisa_snapshot *snapshot)
{
	unsigned long records = asks & ~BIT(GPSISA_REC_TIME);
	int ret = records ? gpsisa_monitor_ask(mon, records) : 0;
	unsigned long undefined;
	struct gpsisa_time time;

	gpsisa_clock_read(mon->clock, NULL, &time);
	if (asks != records && !(time.flags & GPSISA_TIME_VALID) && ret != -ETIMEDOUT) {
		ret = gpsisa_monitor_ask(mon, BIT(GPSISA_REC_TIME)) ?: ret;
		gpsisa_clock_read(mon->clock, NULL, &time);
	}
	undefined = gpsisa_cache_snapshot(&mon->cache, snapshot);
	snapshot->time = time;
	return ret ?: !!(undefined & records);
}

/* A card that is locked to GPS will refuse the upload, but must not do so at the pulse. */
static int avoid_pulse(struct gpsisa_monitor *mon)
{
	s64 end_ns = gpsisa_monitor_duration(mon, REFUSAL_EXCHANGES);
	struct gpsisa_second second;
	struct gpsisa_time time;

	gpsisa_clock_read(mon->clock, NULL, &time);
	if (time.state != GPSISA_STATE_LOCKED)
		return 0;
	gpsisa_clock_second(mon->clock, &second);
	if (time.raw_ns + end_ns > second.close_ns)
		return gpsisa_sleep_until(second.next_ns + GPSISA_TOLERANCE_NS);
	return gpsisa_sleep_until(second.open_ns);
}

/* @commit_ns is by CLOCK_MONOTONIC, or 0. */
int gpsisa_monitor_set_time(struct gpsisa_monitor *mon, time64_t utc, s64 commit_ns)
{
	struct gpsisa_input input = { .type = GPSISA_INPUT_RTC_SET };
	u8 digits[GPSISA_UPLOAD_NIBBLES];
	int ret;

	ret = gpsisa_record_encode_time(utc, digits);
	if (ret)
		return ret;

	if (commit_ns) {
		s64 now_ns = ktime_get_ns();

		if (commit_ns < 0 || commit_ns - now_ns > COMMIT_MAX_NS)
			return -EINVAL;
		if (commit_ns < now_ns)
			return -ETIME;
		commit_ns += ktime_get_raw_ns() - now_ns;
		ret = gpsisa_sleep_until(commit_ns - UPLOAD_MARGIN_NS -
					 gpsisa_monitor_duration(mon, UPLOAD_EXCHANGES));
	}

	ret = ret ?: gpsisa_proto_lock(&mon->proto, GPSISA_NEVER);
	if (ret)
		return ret;
	ret = avoid_pulse(mon) ?: gpsisa_proto_upload(&mon->proto, digits, commit_ns);

	/* An upload whose last reply was lost has still set the RTC. */
	if (!ret || (ret != -EBUSY && READ_ONCE(mon->health.reference) != GPSISA_REFERENCE_GPS)) {
		gpsisa_clock_input(mon->clock, &input);
		gpsisa_monitor_kick(mon);
	}
	gpsisa_proto_unlock(&mon->proto);
	return ret;
}
