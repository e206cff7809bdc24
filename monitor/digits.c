// SPDX-License-Identifier: GPL-2.0
/*
 * Plans the reads of the card's digits, and hands them to the clock.
 *
 * Most seconds get one read, as late as the card answers. While the clock needs to
 * see the digits step, or when that one read has failed, the monitor watches them:
 * it reads all through the second, and once more just before the pulse.
 */

#include <linux/hrtimer.h>
#include <linux/math64.h>

#include "monitor/monitor.h"

#define LATE_NS			(GPSISA_DELAY_MAX_NS + 5 * NSEC_PER_MSEC)
/* A download up to this long is the late read. A longer one comes early, and a peek late. */
#define QUICK_NS		(10 * NSEC_PER_MSEC)
/* A card is slow if it has room for its long records only in a second without a download. */
#define SLOW_NS			(125 * NSEC_PER_MSEC)

#define WATCH_INTERVAL_NS	(100 * NSEC_PER_MSEC)
#define WATCH_INTERVAL_EXCHANGES 40
/* The peek at the pulse ends at least this long before it, unless the peek is a long one. */
#define PULSE_MARGIN_NS		(300 * NSEC_PER_USEC)
#define EARLY_PULSE_NS		(100 * NSEC_PER_MSEC)
#define LONG_PEEK_NS		(4 * NSEC_PER_MSEC)

#define MEASURE_INTERVAL_NS	(5 * NSEC_PER_MSEC)
#define MEASURE_LIMIT_NS	(1200 * NSEC_PER_MSEC)
/* Between two measurements the other records get their turn. */
#define MEASURE_REST_EXCHANGES	200

static bool watching(const struct gpsisa_digits *digits)
{
	return digits->phase >= GPSISA_DIGITS_WATCH;
}

static bool finished(const struct gpsisa_digits *digits)
{
	return digits->phase == GPSISA_DIGITS_DONE || digits->phase == GPSISA_DIGITS_WATCHED;
}

static s64 download_time(const struct gpsisa_monitor *mon)
{
	return gpsisa_monitor_duration(mon, GPSISA_DOWNLOAD_EXCHANGES);
}

static s64 peek_time(const struct gpsisa_monitor *mon)
{
	return gpsisa_monitor_duration(mon, GPSISA_PEEK_EXCHANGES);
}

static bool slow(const struct gpsisa_monitor *mon)
{
	return download_time(mon) > SLOW_NS;
}

static s64 wake_latency(const struct gpsisa_monitor *mon)
{
	return max_t(s64, mon->wake_latency_ns, hrtimer_resolution);
}

/* At any point of the second. On busy firmware a long download may run into the silence. */
static bool has_room_to_download(const struct gpsisa_monitor *mon)
{
	return gpsisa_proto_busy_ms(&mon->proto) ? download_time(mon) <= QUICK_NS : !slow(mon);
}

/* The last time for a read that ends in this second. A digit that has changed is read twice. */
static s64 last_start(const struct gpsisa_monitor *mon)
{
	s64 room_ns = download_time(mon) > QUICK_NS ? 2 * peek_time(mon) : download_time(mon);

	return min(mon->second.edge_ns + LATE_NS,
		   mon->second.close_ns - room_ns - wake_latency(mon));
}

/* Firmware that is busy at the end of each second gets its late read before that. */
static s64 late_time(const struct gpsisa_monitor *mon)
{
	s64 late_ns = mon->digits.late_ns ?: LATE_NS;

	return min(mon->second.edge_ns + late_ns, last_start(mon));
}

/* Judged from the command that opens the record, which is when the card may latch the digits. */
static bool peek_is_long(const struct gpsisa_monitor *mon)
{
	s64 peek_ns = peek_time(mon) - gpsisa_link_lead_in(&mon->proto.link);
	/* How long a peek that ends before the pulse can be, and still count as a read at it. */
	s64 room_ns = NSEC_PER_SEC - GPSISA_DELAY_MAX_NS - 2 * mon->second.next_error_ns -
		      PULSE_MARGIN_NS - wake_latency(mon);
	/* Coarse timers draw out each exchange to a tick, though the card has long replied. */
	s64 ticks_ns = (s64)GPSISA_PEEK_EXCHANGES * hrtimer_resolution;

	return peek_ns > LONG_PEEK_NS && peek_ns > min_t(s64, room_ns, LONG_PEEK_NS + ticks_ns);
}

/*
 * Digits that change between this read and the pulse pass for the next second's, so
 * it begins as late as it can. On a slow card that makes it run across the pulse.
 */
static s64 pulse_read_time(const struct gpsisa_monitor *mon)
{
	s64 peek_ns = peek_is_long(mon) ? gpsisa_link_lead_in(&mon->proto.link) : peek_time(mon);
	s64 margin_ns = max_t(s64, mon->second.next_error_ns, PULSE_MARGIN_NS);

	return mon->second.next_ns - margin_ns - peek_ns - wake_latency(mon);
}

static bool download_asked(const struct gpsisa_monitor *mon)
{
	return gpsisa_monitor_asked(mon, GPSISA_REC_TIME) &&
	       mon->digits.download != GPSISA_DOWNLOAD_TRIED;
}

static bool measurement_asked(const struct gpsisa_monitor *mon)
{
	return gpsisa_monitor_asked(mon, GPSISA_ASK_DIGITS) && !mon->digits.measure_from_ns &&
	       ktime_get_raw_ns() >= mon->digits.measure_next_ns;
}

/* The card's time may have become another, so the next read is a download, at once. */
void gpsisa_digits_forget(struct gpsisa_monitor *mon)
{
	mon->digits = (struct gpsisa_digits){};
}

void gpsisa_digits_begin_second(struct gpsisa_monitor *mon)
{
	struct gpsisa_digits *digits = &mon->digits;
	bool skip = slow(mon) && digits->download == GPSISA_DOWNLOAD_TRIED && digits->last.to_ns;

	if (watching(digits))
		digits->late_ns = digits->answered_ns;
	if (mon->second.has_grid &&
	    (mon->second.wants_steps || digits->late_failed || digits->measure_from_ns))
		digits->phase = GPSISA_DIGITS_WATCH;
	else if (skip)
		digits->phase = GPSISA_DIGITS_DONE;
	else if (mon->second.has_grid && digits->last.to_ns && download_time(mon) <= QUICK_NS)
		digits->phase = GPSISA_DIGITS_LATE;
	else
		digits->phase = GPSISA_DIGITS_EARLY;
	digits->download = skip ? GPSISA_DOWNLOAD_SKIPPED : GPSISA_DOWNLOAD_DUE;
	digits->late_failed = false;
	digits->paired = false;
	digits->answered_ns = 0;
	digits->due_ns = 0;
}

/* When to call gpsisa_digits_read(). */
s64 gpsisa_digits_due(const struct gpsisa_monitor *mon)
{
	const struct gpsisa_digits *digits = &mon->digits;

	if (download_asked(mon) || measurement_asked(mon))
		return 0;
	if (finished(digits))
		return GPSISA_NEVER;
	if (digits->phase == GPSISA_DIGITS_LATE)
		return late_time(mon);
	return mon->second.has_grid ? min(digits->due_ns, last_start(mon)) : 0;
}

/* When other jobs must have ended, to leave room for the last read. */
s64 gpsisa_digits_spare_until(const struct gpsisa_monitor *mon)
{
	return finished(&mon->digits) || !mon->second.has_grid ? mon->second.close_ns :
							       last_start(mon);
}

/* When the next read must have ended. */
s64 gpsisa_digits_deadline(const struct gpsisa_monitor *mon)
{
	const struct gpsisa_second *second = &mon->second;

	if (mon->digits.phase != GPSISA_DIGITS_AT_PULSE)
		return second->close_ns;
	/* A read that is left out costs two seconds of the lock, so a late one is still taken. */
	return second->next_ns + (peek_is_long(mon) ? 3 : 1) * peek_time(mon);
}

static void end_measurement(struct gpsisa_monitor *mon, const struct gpsisa_fields *answer, int ret)
{
	mon->digits.measure_from_ns = 0;
	mon->digits.measure_next_ns = ktime_get_raw_ns() +
				      gpsisa_monitor_duration(mon, MEASURE_REST_EXCHANGES);
	gpsisa_cache_store(&mon->cache, GPSISA_ASK_DIGITS, answer, ret);
}

/* A step is bracketed by the read that began at @before_ns and by the latest. */
static void measure(struct gpsisa_monitor *mon, bool stepped, s64 before_ns)
{
	const struct gpsisa_digits *digits = &mon->digits;
	s64 limit_ns = MEASURE_LIMIT_NS + gpsisa_monitor_duration(mon, MEASURE_REST_EXCHANGES);
	s64 edge_ns = mon->second.edge_ns;
	struct gpsisa_fields answer = {};

	if (!mon->second.pulsed) {
		end_measurement(mon, &answer, -ENOMSG);
	} else if (stepped && before_ns >= digits->measure_from_ns) {
		answer.value[0] = div_s64(max_t(s64, before_ns - edge_ns, 0), NSEC_PER_USEC);
		answer.value[1] = div_s64(digits->last.to_ns - edge_ns, NSEC_PER_USEC);
		end_measurement(mon, &answer, 0);
	} else if (ktime_get_raw_ns() - digits->measure_from_ns > limit_ns) {
		end_measurement(mon, &answer, -ENODATA);
	}
}

static int take_read(struct gpsisa_monitor *mon, enum gpsisa_read_kind kind)
{
	struct gpsisa_digits *digits = &mon->digits;
	struct gpsisa_fields none = {};
	bool asked = download_asked(mon), due = digits->download == GPSISA_DOWNLOAD_DUE;
	int ret;

	if (kind == GPSISA_READ_AT_PULSE)
		return gpsisa_sleep_until(pulse_read_time(mon)) ?: gpsisa_read_peek(mon, false);
	/* During a measurement a download would widen the bracket. */
	if (digits->measure_from_ns && !asked && (slow(mon) || !due))
		return gpsisa_read_peek(mon, false);
	if (!asked && !due)
		return gpsisa_read_peek(mon, watching(digits) && has_room_to_download(mon));

	digits->download = GPSISA_DOWNLOAD_TRIED;
	ret = gpsisa_read_download(mon);
	if (ret != -EAGAIN)
		gpsisa_cache_store(&mon->cache, GPSISA_REC_TIME, &none, ret);
	return ret;
}

static s64 watch_interval(const struct gpsisa_monitor *mon)
{
	s64 interval_ns = max_t(s64, gpsisa_monitor_duration(mon, WATCH_INTERVAL_EXCHANGES),
				WATCH_INTERVAL_NS);

	if (mon->digits.measure_from_ns)
		return MEASURE_INTERVAL_NS;
	/* Busy firmware may leave little time between the step and its next silence. */
	return gpsisa_proto_busy_ms(&mon->proto) ? interval_ns >> 2 : interval_ns;
}

/* Digits that change with the pulse are seen to step only after a read just before it. */
static bool wants_next_step(const struct gpsisa_monitor *mon)
{
	return mon->second.wants_steps || mon->digits.measure_from_ns ||
	       (mon->second.digits_valid && !mon->digits.paired);
}

/* A read of @kind began at @start_ns. */
static void plan_next(struct gpsisa_monitor *mon, enum gpsisa_read_kind kind, s64 start_ns)
{
	struct gpsisa_digits *digits = &mon->digits;

	if (finished(digits))
		return;
	if (!watching(digits))
		digits->phase = mon->second.has_grid && kind != GPSISA_READ_LATE ?
				GPSISA_DIGITS_LATE : GPSISA_DIGITS_DONE;
	else if (!mon->second.has_grid || kind == GPSISA_READ_AT_PULSE)
		digits->phase = GPSISA_DIGITS_WATCHED;
	else if (start_ns < last_start(mon))
		digits->due_ns = start_ns + watch_interval(mon);
	else
		digits->phase = wants_next_step(mon) ? GPSISA_DIGITS_AT_PULSE :
						       GPSISA_DIGITS_WATCHED;
}

/* Needs the protocol's lock. */
int gpsisa_digits_read(struct gpsisa_monitor *mon)
{
	struct gpsisa_digits *digits = &mon->digits;
	s64 start_ns = ktime_get_raw_ns(), before_ns = digits->last.from_ns;
	enum gpsisa_read_kind kind = GPSISA_READ_ANY;
	struct gpsisa_input input = { .type = GPSISA_INPUT_READ };
	struct gpsisa_match match = {};
	int ret;

	if (measurement_asked(mon)) {
		digits->measure_from_ns = start_ns;
		if (digits->phase != GPSISA_DIGITS_AT_PULSE)
			digits->phase = GPSISA_DIGITS_WATCH;
	}
	/* A read that a caller has brought forward is not the late one. */
	if (digits->phase == GPSISA_DIGITS_LATE && start_ns >= late_time(mon))
		kind = GPSISA_READ_LATE;
	else if (digits->phase == GPSISA_DIGITS_AT_PULSE)
		kind = GPSISA_READ_AT_PULSE;

	ret = take_read(mon, kind);
	if (!ret) {
		digits->last.kind = kind;
		/* The grid can be late: a read after the next notice is in the next second. */
		if (mon->second.has_grid &&
		    gpsisa_port_pulse_since(mon->port, mon->second.next_ns - EARLY_PULSE_NS))
			digits->last.to_ns = max(digits->last.to_ns, mon->second.next_ns);
		input.read = digits->last;
		match = gpsisa_clock_input(mon->clock, &input).match;
		digits->paired |= match.paired;
		if (kind != GPSISA_READ_AT_PULSE)
			digits->answered_ns = start_ns - mon->second.edge_ns;
	}
	if (kind == GPSISA_READ_LATE && (ret || (mon->second.digits_valid && !match.paired))) {
		digits->late_failed = true;
		digits->phase = GPSISA_DIGITS_WATCH;
	}
	if (digits->measure_from_ns)
		measure(mon, match.stepped, before_ns);
	plan_next(mon, kind, start_ns);
	return ret;
}
