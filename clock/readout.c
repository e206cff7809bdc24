// SPDX-License-Identifier: GPL-2.0
/* Makes the time that users get. It is safe during an input; the caller then tries again. */

#include <linux/kernel.h>
#include <linux/math64.h>

#include "clock/trust.h"

/* Even a slow card is read more often than this. */
#define READING_LIFE_NS	(5LL * NSEC_PER_SEC)
/* Digits may lag their pulse by up to a second, and be read anywhere in their own. */
#define DIGITS_ERROR_NS	(2LL * NSEC_PER_SEC)

/* Sets all of @time but the time itself. Returns the local clock that has that, if any. */
static const struct gpsisa_local *set_status(const struct gpsisa_trust *trust,
					     struct gpsisa_time *time)
{
	const struct gpsisa_read *read = &trust->source.pairing.last;
	s64 age_ns = max_t(s64, time->raw_ns - read->to_ns, 0);
	struct gpsisa_jump jump = gpsisa_trust_open_jump(trust);

	time->flags = gpsisa_trust_doubts(trust);
	time->state = trust->state;
	time->reason = trust->reason;
	time->jump_ns = jump.ns;
	time->jump_leap = jump.leap;
	if (read->to_ns && age_ns < READING_LIFE_NS) {
		time->flags |= GPSISA_TIME_CARD_VALID;
		time->card_sec = read->reading.utc;
		time->leap_seconds = read->reading.leap;
		time->week_rollovers = read->reading.rollovers;
		time->age_ms = div_s64(age_ns, NSEC_PER_MSEC);
	}

	if (gpsisa_local_runs(&trust->gps))
		return &trust->gps;
	if (trust->source.health.reference == GPSISA_REFERENCE_RTC)
		time->flags |= GPSISA_TIME_FROM_RTC;
	return gpsisa_local_runs(&trust->rtc) ? &trust->rtc : NULL;
}

static void from_local(const struct gpsisa_trust *trust, const struct gpsisa_local *local,
		       s64 index, u8 clocksource, struct gpsisa_time *time)
{
	bool expired = time->raw_ns >= trust->expires_ns;

	time->error_ns = gpsisa_model_error(&local->model, time->raw_ns, clocksource,
					    local->state == GPSISA_LOCAL_LOCKED);
	expired |= local->state == GPSISA_LOCAL_HOLDOVER && time->error_ns > GPSISA_ERROR_MAX_NS;
	gpsisa_label_time(&local->model.label, index, time);
	/* The RTC knows nothing of leap seconds. */
	if (local == &trust->rtc)
		time->flags &= ~GPSISA_TIME_UTC_UNSURE;
	if (trust->steady && !expired)
		time->flags |= GPSISA_TIME_STEADY;

	if (gpsisa_pending_withholds(&trust->pending)) {
		/* A time that is not trusted is the card's, with its leap count. */
		time->utc_sec -= local->model.label.leap_diff;
		time->leap_seconds = time->tai_sec - time->utc_sec - GPSISA_TAI_MINUS_GPS;
	} else if (local == &trust->rtc) {
		/* The card may have set its RTC from the time that is in doubt. */
		if (trust->setting[GPSISA_TRUST_RTC] && !expired && !(time->flags & GPSISA_DOUBTS))
			time->flags |= GPSISA_TIME_TRUSTED;
	} else if (expired) {
		time->state = GPSISA_STATE_ACQUIRING;
		time->reason = trust->reason ?: GPSISA_REASON_UNREADABLE;
	} else {
		time->flags |= GPSISA_TIME_TRUSTED;
	}
}

/* The card's word, which is not trusted. */
static void from_digits(const struct gpsisa_trust *trust, time64_t utc, struct gpsisa_time *time)
{
	time->flags |= GPSISA_TIME_VALID;
	time->utc_sec = utc + gpsisa_trust_second_offset(trust);
	time->tai_sec = time->utc_sec + GPSISA_TAI_MINUS_GPS +
			trust->source.pairing.last.reading.leap;
	time->error_ns = DIGITS_ERROR_NS;
}

/* Puts the fraction of @ns in @time, and returns the whole seconds. */
static s64 split(const struct gpsisa_trust *trust, s64 ns, struct gpsisa_time *time)
{
	s32 nsec;
	s64 seconds = div_s64_rem(ns + trust->setting[GPSISA_OFFSET_NS], NSEC_PER_SEC, &nsec);

	time->nsec = nsec < 0 ? nsec + NSEC_PER_SEC : nsec;
	return seconds - (nsec < 0);
}

/* The time at @time->raw_ns, which was read from @clocksource. */
void gpsisa_trust_time(const struct gpsisa_trust *trust, u8 clocksource, struct gpsisa_time *time)
{
	const struct gpsisa_local *local = set_status(trust, time);
	s64 index;

	if (local) {
		index = split(trust, gpsisa_model_time(&local->model, time->raw_ns), time);
		from_local(trust, local, index, clocksource, time);
	} else if (trust->source.pairing.known) {
		index = split(trust, gpsisa_line_time(&trust->source.grid.fit.line, time->raw_ns),
			      time);
		from_digits(trust, trust->source.pairing.utc + index, time);
	} else if (time->flags & GPSISA_TIME_CARD_VALID) {
		from_digits(trust, time->card_sec + time->age_ms / MSEC_PER_SEC, time);
		time->nsec = time->age_ms % MSEC_PER_SEC * NSEC_PER_MSEC;
	}
}

/*
 * The same for the latest pulse, whose stamp is in @time. In holdover the card may make its pulses
 * anywhere. Returns false for one that is further from the local clock than that clock's error.
 */
bool gpsisa_trust_pulse_time(const struct gpsisa_trust *trust, struct gpsisa_time *time)
{
	const struct gpsisa_local *local = set_status(trust, time);
	s64 index, residual_ns = 0, error_ns = 0;

	if (local) {
		index = gpsisa_line_nearest(&local->model.line, time->raw_ns);
		from_local(trust, local, index, local->model.line.clocksource, time);
		error_ns = gpsisa_line_error(&local->model.line, time->raw_ns);
		if (local->state != GPSISA_LOCAL_LOCKED)
			residual_ns = gpsisa_line_residual(&local->model.line, time->raw_ns);
	} else if (trust->source.pairing.known) {
		from_digits(trust, trust->source.pairing.utc + trust->source.grid.seen, time);
	}
	if (abs(residual_ns) > GPSISA_TOLERANCE_NS)
		time->flags &= ~GPSISA_TIME_TRUSTED;
	time->error_ns = max_t(s64, time->error_ns, error_ns + abs(residual_ns));

	time->raw_ns -= trust->setting[GPSISA_OFFSET_NS];
	time->system_ns -= trust->setting[GPSISA_OFFSET_NS];
	return abs(residual_ns) <= error_ns;
}
