// SPDX-License-Identifier: GPL-2.0
/* Makes the struct gpsisa_time that users get. Pure functions. */

#include <linux/kernel.h>
#include <linux/math64.h>

#include "clock/readout.h"

#define READING_LIFE_NS	(5LL * NSEC_PER_SEC)
/* Digits may lag their pulse by up to a second, and be read anywhere in their own. */
#define DIGITS_ERROR_NS	(2LL * NSEC_PER_SEC)

/* Only copies, so it is safe on a @trust that is being written; the caller then tries again. */
void gpsisa_readout_take(struct gpsisa_readout *readout, const struct gpsisa_trust *trust)
{
	const struct gpsisa_count *gps = &trust->gps;
	bool from_gps = gpsisa_count_gives_time(gps);

	readout->count = from_gps ? *gps : trust->rtc;
	if (!gpsisa_count_gives_time(&readout->count))
		readout->count.filter = trust->filter;
	readout->look = trust->pairing.last;
	readout->digits_known = trust->pairing.known;
	readout->digits_utc = trust->pairing.utc;
	readout->seen = trust->filter.seen;
	readout->offset_ns = trust->setting[GPSISA_OFFSET_NS];
	readout->second_offset = gpsisa_trust_second_offset(trust);
	readout->from_rtc = !from_gps && trust->health.reference == GPSISA_REFERENCE_RTC;
	readout->trust_rtc = trust->setting[GPSISA_TRUST_RTC];
	readout->expires_ns = trust->expires_ns;
	readout->state = trust->state;
	readout->reason = trust->reason;
	readout->jump = gpsisa_trust_open_jump(trust);
}

/* All of @time but the time itself. */
static void set_status(const struct gpsisa_readout *readout, struct gpsisa_time *time)
{
	const struct gpsisa_look *look = &readout->look;
	s64 age_ns = max_t(s64, time->raw_ns - look->to_ns, 0);

	time->state = readout->state;
	time->reason = readout->reason;
	time->jump_ns = readout->jump.ns;
	time->jump_leap = readout->jump.leap;
	if (readout->from_rtc)
		time->flags |= GPSISA_TIME_FROM_RTC;

	if (look->to_ns && age_ns < READING_LIFE_NS) {
		time->flags |= GPSISA_TIME_CARD_VALID;
		time->card_sec = look->reading.utc;
		time->leap_seconds = look->reading.leap;
		time->week_rollovers = look->reading.rollovers;
		time->age_ms = div_s64(age_ns, NSEC_PER_MSEC);
	}
}

static void from_count(const struct gpsisa_readout *readout, s64 index, struct gpsisa_time *time)
{
	bool expired = time->raw_ns >= readout->expires_ns;

	gpsisa_label_time(&readout->count.label, index, time);
	time->error_ns = gpsisa_count_error(&readout->count, time->raw_ns);

	if (readout->from_rtc) {
		/* The RTC knows nothing of leap seconds. */
		time->flags &= ~GPSISA_TIME_UTC_UNSURE;
		if (readout->trust_rtc && !expired)
			time->flags |= GPSISA_TIME_TRUSTED;
	} else if (expired) {
		time->state = GPSISA_STATE_ACQUIRING;
		time->reason = readout->reason ?: GPSISA_REASON_UNREADABLE;
	} else {
		time->flags |= GPSISA_TIME_TRUSTED;
	}
}

/* The card's word, which is not trusted. */
static void from_digits(const struct gpsisa_readout *readout, time64_t utc,
			struct gpsisa_time *time)
{
	time->flags |= GPSISA_TIME_VALID;
	time->utc_sec = utc + readout->second_offset;
	time->tai_sec = time->utc_sec + GPSISA_TAI_MINUS_GPS + readout->look.reading.leap;
	time->error_ns = DIGITS_ERROR_NS;
}

void gpsisa_readout_time(const struct gpsisa_readout *readout, struct gpsisa_time *time)
{
	const struct gpsisa_count *count = &readout->count;
	s64 index;

	set_status(readout, time);
	if (gpsisa_count_gives_time(count)) {
		index = gpsisa_count_time(count, time->raw_ns, readout->offset_ns, &time->nsec);
		from_count(readout, index, time);
	} else if (readout->digits_known) {
		index = gpsisa_filter_time(&count->filter, time->raw_ns + readout->offset_ns,
					   &time->nsec);
		from_digits(readout, readout->digits_utc + index, time);
	} else if (time->flags & GPSISA_TIME_CARD_VALID) {
		from_digits(readout, time->card_sec + time->age_ms / MSEC_PER_SEC, time);
		time->nsec = time->age_ms % MSEC_PER_SEC * NSEC_PER_MSEC;
	}
}

/*
 * The same for the latest pulse, whose stamp is in @time. In holdover the card may
 * make its pulses anywhere, so they are held against the count. Returns false for
 * one that is further from it than the count's own error.
 */
bool gpsisa_readout_pulse(const struct gpsisa_readout *readout, struct gpsisa_time *time)
{
	const struct gpsisa_count *count = &readout->count;
	s64 index = readout->seen, residual_ns = 0, error_ns = 0;

	if (count->state == GPSISA_COUNT_HOLDOVER) {
		index = gpsisa_count_nearest(count, time->raw_ns, &residual_ns);
		error_ns = gpsisa_filter_error(&count->filter, time->raw_ns);
	}

	set_status(readout, time);
	if (gpsisa_count_gives_time(count))
		from_count(readout, index, time);
	else if (readout->digits_known)
		from_digits(readout, readout->digits_utc + index, time);
	if (abs(residual_ns) > GPSISA_TOLERANCE_NS)
		time->flags &= ~GPSISA_TIME_TRUSTED;
	time->error_ns = max_t(s64, time->error_ns, error_ns + abs(residual_ns));

	time->raw_ns -= readout->offset_ns;
	time->system_ns -= readout->offset_ns;
	return abs(residual_ns) <= error_ns;
}
