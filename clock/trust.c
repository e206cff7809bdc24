// SPDX-License-Identifier: GPL-2.0
/* Decides whether the time can be trusted. Pure functions; all instants are raw. */

#include <linux/kernel.h>
#include <linux/math64.h>

#include "clock/trust.h"

#define SELF_TESTS \
	(GPSISA_RECEIVER_ROM_OK | GPSISA_RECEIVER_OK | GPSISA_RECEIVER_OSCILLATOR_OK)

#define SECONDS_TO_LOCK	3
/* One missing pulse is let pass: a reply may have overwritten it. */
#define PULSES_GONE_NS	(2500LL * NSEC_PER_MSEC)
#define STALE_NS	(15LL * NSEC_PER_SEC)
#define READING_LIFE_NS	(5LL * NSEC_PER_SEC)
/* Trust lapses by itself if the threads that review it do not get to run. */
#define UNREVIEWED_NS	(5LL * NSEC_PER_SEC)

/* Holdover ends early if the error estimate passes this. */
#define ERROR_MAX_NS	(100 * NSEC_PER_MSEC)
/* Bare digits may lag by 700 ms, and say nothing of where in their second they were read. */
#define DIGITS_ERROR_NS	(2LL * NSEC_PER_SEC)
/* The card's pulse without satellites: a few milliseconds in a day. */
#define FREEWHEEL_PPB	100

static void drop_names(struct gpsisa_trust *trust)
{
	trust->label = (struct gpsisa_label){};
	trust->locked = false;
	trust->held = false;
}

/* The card's time is about to be another, or the raw clock to stand still. */
void gpsisa_trust_forget(struct gpsisa_trust *trust)
{
	gpsisa_filter_reset(&trust->filter);
	drop_names(trust);
	trust->reading_ns = 0;
	trust->jumped = false;
}

void gpsisa_trust_health(struct gpsisa_trust *trust, const struct gpsisa_health *health)
{
	if (health->silent || health->reference != trust->health.reference)
		gpsisa_trust_forget(trust);
	trust->health = *health;
}

/* A grid that has drifted far enough would give a returning pulse its neighbour's name. */
static void drop_stale_grid(struct gpsisa_trust *trust, s64 now_ns)
{
	struct gpsisa_filter *filter = &trust->filter;

	if (filter->count && now_ns - filter->seen_ns > PULSES_GONE_NS &&
	    (!trust->held || gpsisa_filter_error(filter, now_ns) > ERROR_MAX_NS)) {
		gpsisa_filter_reset(filter);
		drop_names(trust);
	}
}

enum gpsisa_verdict gpsisa_trust_pulse(struct gpsisa_trust *trust,
				       const struct gpsisa_pulse *pulse, s64 now_ns)
{
	enum gpsisa_verdict verdict;
	u32 epoch;

	drop_stale_grid(trust, now_ns);
	epoch = trust->filter.epoch;
	verdict = gpsisa_filter_pulse(&trust->filter, pulse, now_ns);
	if (trust->filter.epoch != epoch) {
		trust->jumped |= trust->held;
		drop_names(trust);
	}

	/* Until the grid is firm, only the silence before it tells a pulse from a storm. */
	if (pulse->too_soon && trust->filter.count < GPSISA_MIN_PULSES &&
	    verdict != GPSISA_PULSE_REPEAT)
		return GPSISA_PULSE_STRAY;
	return verdict;
}

static bool on_gps(const struct gpsisa_trust *trust)
{
	return trust->health.reference == GPSISA_REFERENCE_GPS;
}

static bool fix_good(const struct gpsisa_fix *fix)
{
	return fix->type != GPSISA_FIX_NONE &&
	       (fix->quality == GPSISA_QUALITY_GPS || fix->quality == GPSISA_QUALITY_DIFFERENTIAL);
}

/*
 * The card showed @reading at some instant from @from_ns to @to_ns. Returns
 * whether that was late enough in a second to name it.
 */
bool gpsisa_trust_reading(struct gpsisa_trust *trust, const struct gpsisa_reading *reading,
			  s64 from_ns, s64 to_ns)
{
	bool informed = !on_gps(trust) || fix_good(&trust->health.fix);
	const struct gpsisa_filter *filter = &trust->filter;
	struct gpsisa_reading shown = *reading;
	s64 index;

	trust->reading = shown;
	trust->reading_ns = to_ns;
	if (!filter->count)
		return false;

	index = gpsisa_filter_index(filter, to_ns + NSEC_PER_MSEC);
	if (from_ns < gpsisa_filter_edge(filter, index) + GPSISA_LATE_NS - NSEC_PER_MSEC)
		return false;

	/* An upload carries no leap count, so the RTC may show any. */
	if (!on_gps(trust))
		shown.leap = max_t(s32, shown.leap, trust->policy.min_leap);

	if (trust->held && !gpsisa_label_check(&trust->label, index, &shown, informed)) {
		trust->jumped = true;
		drop_names(trust);
	}
	if (!trust->held)
		gpsisa_label_follow(&trust->label, index, &shown);
	trust->named_ns = to_ns;
	return true;
}

static u16 receiver_obstacle(const struct gpsisa_trust *trust, s64 now_ns)
{
	const struct gpsisa_health *health = &trust->health;

	if (health->status_ns && (health->status & SELF_TESTS) != SELF_TESTS)
		return GPSISA_REASON_SELF_TEST;
	if (health->fix_ns && !fix_good(&health->fix))
		return GPSISA_REASON_NO_FIX;
	if (!health->fix_ns || !health->status_ns)
		return GPSISA_REASON_SETTLING;
	if (now_ns - min(health->fix_ns, health->status_ns) > STALE_NS)
		return GPSISA_REASON_UNREADABLE;
	return GPSISA_REASON_NONE;
}

/* The gravest thing that stands in the way of a lock. */
static u16 obstacle(const struct gpsisa_trust *trust, s64 now_ns)
{
	u16 reason = on_gps(trust) ? receiver_obstacle(trust, now_ns) : GPSISA_REASON_NONE;

	if (trust->health.silent)
		return GPSISA_REASON_NO_ANSWER;
	if (trust->health.reference == GPSISA_REFERENCE_NONE)
		return GPSISA_REASON_NO_REFERENCE;
	if (reason)
		return reason;
	if (!trust->filter.count || now_ns - trust->filter.seen_ns > PULSES_GONE_NS)
		return GPSISA_REASON_NO_PULSES;
	if (trust->label.named && now_ns - trust->named_ns > STALE_NS)
		return GPSISA_REASON_UNREADABLE;
	/* Held names lose count only by a removed leap second, which was seen to happen. */
	if (trust->label.named && !trust->held && trust->label.leap < trust->policy.min_leap)
		return GPSISA_REASON_LEAP_COUNT;
	return GPSISA_REASON_NONE;
}

/* Nothing is in the way; returns what is still being waited for. */
static u16 try_lock(struct gpsisa_trust *trust)
{
	const struct gpsisa_filter *filter = &trust->filter;

	if (filter->count < GPSISA_MIN_PULSES || filter->run < SECONDS_TO_LOCK ||
	    filter->rejected || trust->label.agreed < SECONDS_TO_LOCK)
		return trust->jumped ? GPSISA_REASON_TIME_JUMP : GPSISA_REASON_SETTLING;
	if (!trust->held && on_gps(trust) && gpsisa_label_near_leap(&trust->label))
		return GPSISA_REASON_LEAP_WINDOW;

	trust->locked = true;
	trust->held = true;
	trust->jumped = false;
	return GPSISA_REASON_NONE;
}

static void lose_lock(struct gpsisa_trust *trust, u16 reason, s64 now_ns)
{
	/* Only readings taken while all is well count toward the next lock. */
	trust->label.agreed = 0;
	if (trust->locked)
		trust->lost_ns = reason == GPSISA_REASON_NO_PULSES ? trust->filter.seen_ns : now_ns;
	trust->locked = false;

	if (reason != GPSISA_REASON_NO_FIX && reason != GPSISA_REASON_NO_PULSES &&
	    reason != GPSISA_REASON_UNREADABLE)
		trust->held = false;
}

static u16 state_for(const struct gpsisa_trust *trust, u16 reason)
{
	if (reason == GPSISA_REASON_NO_ANSWER || reason == GPSISA_REASON_SELF_TEST)
		return GPSISA_STATE_FAULT;
	if (reason == GPSISA_REASON_NO_REFERENCE)
		return GPSISA_STATE_NO_REFERENCE;
	if (!on_gps(trust))
		return GPSISA_STATE_RTC;
	if (trust->locked)
		return GPSISA_STATE_LOCKED;
	return trust->held ? GPSISA_STATE_HOLDOVER : GPSISA_STATE_ACQUIRING;
}

void gpsisa_trust_review(struct gpsisa_trust *trust, s64 now_ns)
{
	u16 reason = obstacle(trust, now_ns);

	if (reason)
		lose_lock(trust, reason, now_ns);
	else if (!trust->locked)
		reason = try_lock(trust);

	trust->expires_ns = now_ns + UNREVIEWED_NS;
	if (trust->held && !trust->locked) {
		s64 end_ns = trust->lost_ns + (s64)trust->policy.holdover_limit * NSEC_PER_SEC;

		trust->expires_ns = min(trust->expires_ns, end_ns);
		trust->held = now_ns < end_ns;
	}

	drop_stale_grid(trust, now_ns);
	trust->state = state_for(trust, reason);
	trust->reason = trust->state == GPSISA_STATE_RTC ? GPSISA_REASON_RTC : reason;
}

/* All of @time but the second itself. */
static void describe(const struct gpsisa_trust *trust, struct gpsisa_time *time)
{
	s64 age_ns = max_t(s64, time->raw_ns - trust->reading_ns, 0);

	time->state = trust->state;
	time->reason = trust->reason;
	if (trust->held && time->raw_ns < trust->expires_ns) {
		if (on_gps(trust) || trust->policy.trust_rtc)
			time->flags |= GPSISA_TIME_TRUSTED;
	} else if (trust->held && on_gps(trust)) {
		time->state = GPSISA_STATE_ACQUIRING;
		time->reason = trust->reason ?: GPSISA_REASON_UNREADABLE;
	}

	if (trust->reading_ns && age_ns < READING_LIFE_NS) {
		time->flags |= GPSISA_TIME_CARD_VALID;
		time->card_sec = trust->reading.utc;
		time->leap_seconds = trust->reading.leap;
		time->week_rollovers = trust->reading.rollovers;
		time->age_ms = div_s64(age_ns, NSEC_PER_MSEC);
	}
	/* One wild reading must not change the count that goes with a trusted time. */
	if (time->flags & GPSISA_TIME_TRUSTED)
		time->leap_seconds = trust->label.leap;
	if (trust->health.reference == GPSISA_REFERENCE_RTC)
		time->flags |= GPSISA_TIME_FROM_RTC;
}

static void name(const struct gpsisa_trust *trust, s64 index, struct gpsisa_time *time)
{
	gpsisa_label_name(&trust->label, index, on_gps(trust), time);
	time->error_ns = gpsisa_filter_error(&trust->filter, time->raw_ns);
	if (!trust->held)
		time->error_ns += DIGITS_ERROR_NS;
	else if (!trust->locked)
		time->error_ns += div_s64(abs(time->raw_ns - trust->lost_ns),
					  NSEC_PER_SEC / FREEWHEEL_PPB);
}

/* Fills in @time, which is zero but for its raw_ns and system_ns. */
void gpsisa_trust_time(const struct gpsisa_trust *trust, struct gpsisa_time *time)
{
	s64 raw_ns = time->raw_ns + trust->policy.offset_ns;

	describe(trust, time);
	if (trust->label.named) {
		name(trust, gpsisa_filter_time(&trust->filter, raw_ns, &time->nsec), time);
	} else if (time->flags & GPSISA_TIME_CARD_VALID) {
		struct gpsisa_label digits = {};

		gpsisa_label_follow(&digits, 0, &trust->reading);
		gpsisa_label_name(&digits, time->age_ms / MSEC_PER_SEC, false, time);
		time->nsec = time->age_ms % MSEC_PER_SEC * NSEC_PER_MSEC;
		time->error_ns = DIGITS_ERROR_NS;
	}
}

/* The same for the latest pulse, whose stamp is in @time. */
void gpsisa_trust_pulse_time(const struct gpsisa_trust *trust, struct gpsisa_time *time)
{
	describe(trust, time);
	if (trust->label.named)
		name(trust, trust->filter.seen, time);
	time->raw_ns -= trust->policy.offset_ns;
	time->system_ns -= trust->policy.offset_ns;
}
