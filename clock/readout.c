// SPDX-License-Identifier: GPL-2.0
/* Makes the struct gpsisa_time that users get. Pure functions. */

#include <linux/kernel.h>
#include <linux/math64.h>

#include "clock/trust.h"

#define READING_LIFE_NS	(5LL * NSEC_PER_SEC)
/* Digits may lag their pulse by up to a second, and be read anywhere in their own. */
#define DIGITS_ERROR_NS	(2LL * NSEC_PER_SEC)

/* The count that gives the time at @raw_ns, or NULL. */
static const struct gpsisa_count *source(const struct gpsisa_trust *trust, s64 raw_ns)
{
	if (raw_ns >= trust->expires_ns)
		return NULL;
	if (gpsisa_count_gives_time(&trust->gps))
		return &trust->gps;
	return gpsisa_count_gives_time(&trust->rtc) ? &trust->rtc : NULL;
}

static void set_jump(const struct gpsisa_count *gps, struct gpsisa_time *time)
{
	if (gps->state == GPSISA_COUNT_CONTRADICTED) {
		time->jump_ns = gps->jump.ns;
		time->jump_leap = gps->jump.leap;
	} else if (gps->label.disputed) {
		time->jump_leap = gps->steady.leap;
	}
}

/* All of @time but the time itself, which will come from @count. */
static void set_status(const struct gpsisa_trust *trust, const struct gpsisa_count *count,
		       struct gpsisa_time *time)
{
	const struct gpsisa_look *look = &trust->pairing.last;
	s64 age_ns = max_t(s64, time->raw_ns - look->to_ns, 0);

	time->state = trust->state;
	time->reason = trust->reason;
	if (!count && gpsisa_count_gives_time(&trust->gps)) {
		time->state = GPSISA_STATE_ACQUIRING;
		time->reason = trust->reason ?: GPSISA_REASON_UNREADABLE;
	}
	set_jump(&trust->gps, time);

	if (look->to_ns && age_ns < READING_LIFE_NS) {
		time->flags |= GPSISA_TIME_CARD_VALID;
		time->card_sec = look->reading.utc;
		time->leap_seconds = look->reading.leap;
		time->week_rollovers = look->reading.rollovers;
		time->age_ms = div_s64(age_ns, NSEC_PER_MSEC);
	}
	if (trust->health.reference == GPSISA_REFERENCE_RTC && count != &trust->gps)
		time->flags |= GPSISA_TIME_FROM_RTC;
}

static void from_count(const struct gpsisa_trust *trust, const struct gpsisa_count *count,
		       s64 index, struct gpsisa_time *time)
{
	gpsisa_label_time(&count->label, index, time);
	time->error_ns = gpsisa_count_error(count, time->raw_ns);
	if (count == &trust->gps || trust->policy.trust_rtc)
		time->flags |= GPSISA_TIME_TRUSTED;
	/* The RTC knows nothing of leap seconds. */
	if (count == &trust->rtc)
		time->flags &= ~GPSISA_TIME_UTC_UNSURE;
}

/* The card's word, which is not trusted. */
static void from_digits(const struct gpsisa_trust *trust, time64_t utc, struct gpsisa_time *time)
{
	time->flags |= GPSISA_TIME_VALID;
	time->utc_sec = utc + gpsisa_trust_second_offset(trust);
	time->tai_sec = time->utc_sec + GPSISA_TAI_MINUS_GPS + trust->pairing.last.reading.leap;
	time->error_ns = DIGITS_ERROR_NS;
}

void gpsisa_trust_time(const struct gpsisa_trust *trust, struct gpsisa_time *time)
{
	const struct gpsisa_count *count = source(trust, time->raw_ns);
	s32 offset_ns = trust->policy.offset_ns;
	s64 index;

	set_status(trust, count, time);
	if (count) {
		index = gpsisa_count_time(count, time->raw_ns, offset_ns, &time->nsec);
		from_count(trust, count, index, time);
	} else if (trust->pairing.known) {
		index = gpsisa_filter_time(&trust->filter, time->raw_ns + offset_ns, &time->nsec);
		from_digits(trust, trust->pairing.utc + index, time);
	} else if (time->flags & GPSISA_TIME_CARD_VALID) {
		from_digits(trust, time->card_sec + time->age_ms / MSEC_PER_SEC, time);
		time->nsec = time->age_ms % MSEC_PER_SEC * NSEC_PER_MSEC;
	}
}

/*
 * The same for the latest pulse, whose stamp is in @time. In holdover the card may
 * make its pulses anywhere, so they are held against the count. Returns false for
 * one that is further from it than the count's own error.
 */
bool gpsisa_trust_pulse_time(const struct gpsisa_trust *trust, struct gpsisa_time *time)
{
	const struct gpsisa_count *count = source(trust, time->raw_ns);
	s64 index = trust->filter.seen, residual_ns = 0, error_ns = 0;

	if (count && count->state == GPSISA_COUNT_HOLDOVER) {
		index = gpsisa_count_nearest(count, time->raw_ns, &residual_ns);
		error_ns = gpsisa_filter_error(&count->filter, time->raw_ns);
	}

	set_status(trust, count, time);
	if (count)
		from_count(trust, count, index, time);
	else if (trust->pairing.known)
		from_digits(trust, trust->pairing.utc + index, time);
	if (abs(residual_ns) > GPSISA_TOLERANCE_NS)
		time->flags &= ~GPSISA_TIME_TRUSTED;
	if (residual_ns)
		time->error_ns = max_t(s64, time->error_ns, error_ns + abs(residual_ns));

	time->raw_ns -= trust->policy.offset_ns;
	time->system_ns -= trust->policy.offset_ns;
	return abs(residual_ns) <= error_ns;
}
