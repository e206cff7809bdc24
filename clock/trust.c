// SPDX-License-Identifier: GPL-2.0
/*
 * Decides whether the time can be trusted. Pure functions; all instants are raw.
 *
 * There are two sources: the card, and the driver's own count since the last lock.
 * Time is given while they agree, or while the card has nothing to say and holdover
 * lasts. When they disagree, neither is believed.
 */

#include <linux/errno.h>
#include <linux/kernel.h>

#include "clock/trust.h"

#define SELF_TESTS \
	(GPSISA_RECEIVER_ROM_OK | GPSISA_RECEIVER_OK | GPSISA_RECEIVER_OSCILLATOR_OK)

#define PULSES_TO_LOCK	3
/* One missing pulse is let pass: a reply may have overwritten it. */
#define PULSES_GONE_NS	(2500LL * NSEC_PER_MSEC)
#define STALE_NS	(15LL * NSEC_PER_SEC)
#define SETTLING_MAX_NS	(15LL * NSEC_PER_SEC)
/* Trust lapses by itself if the threads that review it do not get to run. */
#define UNREVIEWED_NS	(5LL * NSEC_PER_SEC)
/* Holdover ends early if the error estimate passes this. */
#define ERROR_MAX_NS	(100 * NSEC_PER_MSEC)
/* How fast the pulse may drift once the fix has gone. The maker says about 50. */
#define FREEWHEEL_PPB	1000

/* In this span around a month's end, three steps in a row may all carry the wrong leap count. */
#define NO_LOCK_BEFORE	5
#define NO_LOCK_AFTER	7
/* The digits are watched from so many seconds before a possible leap second. */
#define WATCH_BEFORE	2

static bool has_fix(const struct gpsisa_health *health)
{
	const struct gpsisa_fix *fix = &health->fix;

	return health->fix_ns && fix->type != GPSISA_FIX_NONE && fix->in_use &&
	       (fix->quality == GPSISA_QUALITY_GPS || fix->quality == GPSISA_QUALITY_DIFFERENTIAL);
}

/* Whether the digits mean anything. The RTC's turn comes when holdover has ended. */
bool gpsisa_trust_has_evidence(const struct gpsisa_trust *trust)
{
	if (gpsisa_trust_on_gps(trust))
		return has_fix(&trust->health);
	return trust->health.reference == GPSISA_REFERENCE_RTC &&
	       !gpsisa_count_gives_time(&trust->gps);
}

/* Whether the receiver is known to have had a fix after @raw_ns. The RTC needs none. */
static bool fix_since(const struct gpsisa_trust *trust, s64 raw_ns)
{
	return !gpsisa_trust_on_gps(trust) || trust->health.fix_ns > raw_ns;
}

/* Whether the digits must be seen to step in second @index, or one late look will do. */
bool gpsisa_trust_wants_steps(const struct gpsisa_trust *trust, s64 index)
{
	const struct gpsisa_count *count = gpsisa_trust_on_gps(trust) ? &trust->gps : &trust->rtc;

	if (!gpsisa_trust_has_evidence(trust))
		return false;
	if (!gpsisa_pairing_steady(&trust->pairing, index) ||
	    !gpsisa_pairing_recovered(&trust->pairing))
		return true;
	return count->state == GPSISA_COUNT_LOCKED && !count->label.disputed &&
	       count->label.tai + index + WATCH_BEFORE >= count->label.sure_until;
}

/* A grid that has drifted far enough would give a returning pulse its neighbour's number. */
void gpsisa_trust_drop_stale_grid(struct gpsisa_trust *trust, s64 now_ns)
{
	bool in_use = gpsisa_count_gives_time(&trust->gps) || gpsisa_count_gives_time(&trust->rtc);
	struct gpsisa_filter *filter = &trust->filter;

	if (filter->pulses && now_ns - filter->seen_ns > PULSES_GONE_NS &&
	    (!in_use || gpsisa_filter_error(filter, now_ns) > ERROR_MAX_NS)) {
		gpsisa_filter_reset(filter);
		gpsisa_pairing_reset(&trust->pairing);
	}
}

/* For its first seconds a wait needs no explanation. After them, @cause is given. */
static u16 settling_or(const struct gpsisa_trust *trust, u16 cause)
{
	return trust->waited_ns > SETTLING_MAX_NS ? cause : GPSISA_REASON_SETTLING;
}

static u16 receiver_obstacle(const struct gpsisa_trust *trust, s64 now_ns)
{
	const struct gpsisa_health *health = &trust->health;

	if (health->status_ns && health->status && (health->status & SELF_TESTS) != SELF_TESTS)
		return GPSISA_REASON_SELF_TEST;
	if (!health->fix_ns)
		return settling_or(trust, GPSISA_REASON_UNREADABLE);
	if (!has_fix(health))
		return GPSISA_REASON_NO_FIX;
	if (now_ns - health->fix_ns > STALE_NS)
		return GPSISA_REASON_UNREADABLE;
	return GPSISA_REASON_NONE;
}

/* The gravest reason for which the card cannot back @count. */
static u16 obstacle(const struct gpsisa_trust *trust, const struct gpsisa_count *count, s64 now_ns)
{
	u16 reason = GPSISA_REASON_NONE;

	if (trust->health.silent)
		return GPSISA_REASON_NO_ANSWER;
	if (trust->health.reference == GPSISA_REFERENCE_NONE)
		return GPSISA_REASON_NO_REFERENCE;
	if (count == &trust->gps)
		reason = gpsisa_trust_on_gps(trust) ? receiver_obstacle(trust, now_ns) :
						      GPSISA_REASON_RTC;
	if (reason)
		return reason;
	if (!trust->filter.pulses && !count->state && trust->waited_ns < PULSES_GONE_NS)
		return GPSISA_REASON_SETTLING;
	if (!trust->filter.pulses || now_ns - trust->filter.seen_ns > PULSES_GONE_NS)
		return GPSISA_REASON_NO_PULSES;
	if (trust->download_ns && now_ns - trust->download_ns > STALE_NS)
		return GPSISA_REASON_UNREADABLE;
	return GPSISA_REASON_NONE;
}

static bool is_fault(u16 reason)
{
	return reason == GPSISA_REASON_NO_ANSWER || reason == GPSISA_REASON_SELF_TEST;
}

/*
 * The card is steady once its pulses and digits have been regular, with a fix, for
 * long enough to be a time. Returns the first of those that it lacks.
 */
static u16 why_unsteady(const struct gpsisa_trust *trust, s64 now_ns)
{
	const struct gpsisa_filter *filter = &trust->filter;

	if (filter->pulses < GPSISA_MIN_PULSES || filter->run < PULSES_TO_LOCK || filter->rejected)
		return GPSISA_REASON_NO_PULSES;
	if (!gpsisa_pairing_steady(&trust->pairing, gpsisa_filter_index(filter, now_ns)))
		return GPSISA_REASON_DIGITS;
	if (!fix_since(trust, trust->pairing.first_step_ns + NSEC_PER_SEC))
		return GPSISA_REASON_UNREADABLE;
	return GPSISA_REASON_NONE;
}

/* Times the wait for a steady card. A gap in the pulses or the records only pauses it. */
static void time_wait(struct gpsisa_trust *trust, u16 obstacle, s64 now_ns)
{
	s64 elapsed_ns = trust->reviewed_ns ? now_ns - trust->reviewed_ns : 0;

	trust->reviewed_ns = now_ns;
	if (obstacle == GPSISA_REASON_SETTLING || (!obstacle && why_unsteady(trust, now_ns)))
		trust->waited_ns += elapsed_ns;
	else if (obstacle != GPSISA_REASON_NO_PULSES && obstacle != GPSISA_REASON_UNREADABLE)
		trust->waited_ns = 0;
}

/* What the digits showed in the latest second that was paired. */
static time64_t card_utc(const struct gpsisa_trust *trust)
{
	return trust->pairing.utc + trust->pairing.paired_index;
}

/* Locks @count to the card. Only a new count takes the card's leap count unchecked. */
static void lock(struct gpsisa_trust *trust, struct gpsisa_count *count, s64 now_ns)
{
	struct gpsisa_reading reading = { .utc = card_utc(trust), .leap = trust->pairing.leap };
	s64 index = trust->pairing.paired_index - gpsisa_trust_second_offset(trust);
	struct gpsisa_label label;

	gpsisa_label_init(&label, index, reading.utc, reading.leap);
	if (count->state == GPSISA_COUNT_NONE)
		count->label = label;
	gpsisa_count_lock(count, &trust->filter, label.tai, now_ns);
	count->second_offset = gpsisa_trust_second_offset(trust);
	if (!count->label.disputed)
		count->disputed_ns = trust->pairing.first_step_ns;
	gpsisa_label_check(&count->label, index, &reading);
}

/* Whether @jump is none, or just the change that the operator has made to second_offset. */
static bool agrees(const struct gpsisa_trust *trust, const struct gpsisa_count *count,
		   struct gpsisa_jump jump, s64 now_ns)
{
	s64 change = gpsisa_trust_second_offset(trust) - count->second_offset;

	return min(abs(jump.ns), abs(jump.ns - change * NSEC_PER_SEC)) <=
	       gpsisa_count_tolerance(count, now_ns) + gpsisa_filter_error(&trust->filter, now_ns);
}

/* Whether @jump is a small one, and has lasted for jump_wait. */
static bool accepts_jump(const struct gpsisa_trust *trust, struct gpsisa_count *count,
			 struct gpsisa_jump jump, s64 now_ns)
{
	s64 pending_ns = gpsisa_count_jump_lasted(count, jump, now_ns);
	s64 wait_s = trust->setting[GPSISA_JUMP_WAIT];

	return count->pending_small && wait_s >= 0 && pending_ns >= wait_s * NSEC_PER_SEC;
}

/* What keeps the card's time from starting a new count. */
static u16 why_not_start(const struct gpsisa_trust *trust)
{
	if (trust->pairing.known && trust->pairing.leap < trust->min_leap)
		return GPSISA_REASON_LEAP_COUNT;
	if (!gpsisa_pairing_recovered(&trust->pairing))
		return GPSISA_REASON_DIGITS;
	return GPSISA_REASON_NONE;
}

static bool in_leap_window(const struct gpsisa_trust *trust)
{
	return gpsisa_trust_on_gps(trust) &&
	       gpsisa_near_month_end(card_utc(trust), NO_LOCK_BEFORE, NO_LOCK_AFTER);
}

/* What users are told while the card is not yet steady, for @cause. */
static u16 waiting_reason(const struct gpsisa_trust *trust, const struct gpsisa_count *count,
			  u16 cause)
{
	if (count->state == GPSISA_COUNT_CONTRADICTED)
		return GPSISA_REASON_TIME_JUMP;
	if (count->state == GPSISA_COUNT_NONE && why_not_start(trust))
		return why_not_start(trust);
	return settling_or(trust, cause);
}

/* There is no obstacle. Locks @count, or returns why not. */
static u16 try_lock(struct gpsisa_trust *trust, struct gpsisa_count *count, s64 now_ns)
{
	u16 cause = why_unsteady(trust, now_ns);
	struct gpsisa_jump jump;

	if (cause)
		return waiting_reason(trust, count, cause);
	if (in_leap_window(trust))
		return GPSISA_REASON_LEAP_WINDOW;

	if (count->state != GPSISA_COUNT_NONE) {
		jump = gpsisa_trust_jump(trust, count, trust->pairing.paired_index);
		if (agrees(trust, count, jump, now_ns)) {
			trust->drift = (struct gpsisa_drift){ GPSISA_OUTAGE_HOST_DRIFT, -jump.ns };
			lock(trust, count, now_ns);
			return GPSISA_REASON_NONE;
		}
		count->state = GPSISA_COUNT_CONTRADICTED;
		if (!accepts_jump(trust, count, jump, now_ns) || why_not_start(trust))
			return GPSISA_REASON_TIME_JUMP;
		/* The time is about to step, so users must first have been told not to trust it. */
		if (trust->state != GPSISA_STATE_ACQUIRING)
			return GPSISA_REASON_TIME_JUMP;
		count->state = GPSISA_COUNT_NONE;
		trust->jump_outcome = GPSISA_JUMP_WAITED;
		trust->drift = (struct gpsisa_drift){};
	}
	if (why_not_start(trust))
		return why_not_start(trust);
	lock(trust, count, now_ns);
	return GPSISA_REASON_NONE;
}

/* Whether the card has shown another time than @count, which is being given. */
static bool contradicts(const struct gpsisa_trust *trust, const struct gpsisa_count *count)
{
	bool new_grid = trust->filter.pulses && trust->filter.epoch != count->filter.epoch;

	/* Under a lock, the filter starts a new grid only if the pulses have moved. */
	if (new_grid && count->state == GPSISA_COUNT_LOCKED)
		return true;
	if (new_grid && gpsisa_trust_has_evidence(trust) &&
	    abs(count->phase_ns) > gpsisa_count_tolerance(count, count->pulses_ns[0]))
		return true;
	if (gpsisa_count_pulses_disagree(count))
		return true;
	return gpsisa_count_digits_disagree(count) && fix_since(trust, count->outlier_ns);
}

static s64 holdover_end(const struct gpsisa_trust *trust, const struct gpsisa_count *count)
{
	return count->lost_ns + (s64)trust->setting[GPSISA_HOLDOVER_LIMIT] * NSEC_PER_SEC;
}

static void follow_card(struct gpsisa_trust *trust, struct gpsisa_count *count, s64 now_ns)
{
	s64 unchecked_ns = trust->filter.seen_ns - trust->health.fix_ns;

	/* Stamps that the filter has kept out may be the start of a jump. */
	if (count->filter.seen != trust->filter.seen && !trust->filter.rejected)
		gpsisa_count_follow(count, &trust->filter, count->label.tai, now_ns);
	if (count == &trust->gps)
		count->freewheel_ns = div_s64(max_t(s64, unchecked_ns, 0),
					      NSEC_PER_SEC / FREEWHEEL_PPB);
	trust->pairing.unsteady = false;
}

/* Takes @count through its states. @reason is its obstacle. Returns why it is not locked. */
static u16 review_count(struct gpsisa_trust *trust, struct gpsisa_count *count, u16 reason,
			s64 now_ns)
{
	if (gpsisa_count_gives_time(count) && contradicts(trust, count)) {
		if (!gpsisa_count_digits_disagree(count))
			count->jump = (struct gpsisa_jump){ .ns = -count->phase_ns };
		count->state = GPSISA_COUNT_CONTRADICTED;
		gpsisa_pairing_restart(&trust->pairing);
	}

	switch (count->state) {
	case GPSISA_COUNT_LOCKED:
		if (!reason && now_ns - count->agreed_ns > STALE_NS)
			reason = GPSISA_REASON_DIGITS;
		if (!reason) {
			follow_card(trust, count, now_ns);
			return reason;
		}
		count->state = GPSISA_COUNT_HOLDOVER;
		count->lost_ns = reason == GPSISA_REASON_NO_PULSES ? count->filter.seen_ns : now_ns;
		fallthrough;
	case GPSISA_COUNT_HOLDOVER:
		if (is_fault(reason) || now_ns >= holdover_end(trust, count) ||
		    gpsisa_count_error(count, now_ns) > ERROR_MAX_NS)
			count->state = GPSISA_COUNT_EXPIRED;
		fallthrough;
	default:
		if (reason && reason != GPSISA_REASON_DIGITS)
			return reason;
		return try_lock(trust, count, now_ns);
	}
}

static u16 state_for(const struct gpsisa_trust *trust, u16 reason)
{
	if (trust->gps.state == GPSISA_COUNT_LOCKED)
		return GPSISA_STATE_LOCKED;
	if (trust->gps.state == GPSISA_COUNT_HOLDOVER)
		return GPSISA_STATE_HOLDOVER;
	if (is_fault(reason))
		return GPSISA_STATE_FAULT;
	if (reason == GPSISA_REASON_NO_REFERENCE)
		return GPSISA_STATE_NO_REFERENCE;
	return reason == GPSISA_REASON_RTC ? GPSISA_STATE_RTC : GPSISA_STATE_ACQUIRING;
}

void gpsisa_trust_review(struct gpsisa_trust *trust, s64 now_ns)
{
	struct gpsisa_count *count = &trust->gps;
	u16 reason = obstacle(trust, count, now_ns);

	time_wait(trust, reason, now_ns);
	trust->reason = review_count(trust, count, reason, now_ns);
	trust->state = state_for(trust, trust->reason);

	if (trust->state == GPSISA_STATE_RTC) {
		count = &trust->rtc;
		review_count(trust, count, obstacle(trust, count, now_ns), now_ns);
		/* The operator may set the RTC, so a new time on it is no jump. */
		if (!gpsisa_count_gives_time(count))
			count->state = GPSISA_COUNT_NONE;
	}

	trust->expires_ns = now_ns + UNREVIEWED_NS;
	if (count->state == GPSISA_COUNT_HOLDOVER)
		trust->expires_ns = min(trust->expires_ns, holdover_end(trust, count));
	gpsisa_trust_drop_stale_grid(trust, now_ns);
	if (trust->gps.state == GPSISA_COUNT_CONTRADICTED || trust->gps.label.disputed)
		trust->jump_outcome = GPSISA_JUMP_RETURNED;
}

/* How the card contradicts the count, or zero. */
struct gpsisa_jump gpsisa_trust_open_jump(const struct gpsisa_trust *trust)
{
	const struct gpsisa_count *gps = &trust->gps;

	if (gps->state == GPSISA_COUNT_CONTRADICTED)
		return gps->jump;
	return (struct gpsisa_jump){ .leap = gps->label.disputed ? gps->pending.leap : 0 };
}

/* Fills in what is left of holdover and of jump_wait. */
void gpsisa_trust_time_left(const struct gpsisa_trust *trust, s64 now_ns,
			    struct gpsisa_history *history)
{
	struct gpsisa_jump jump = gpsisa_trust_open_jump(trust);
	const struct gpsisa_count *gps = &trust->gps;
	s64 wait_ns = (s64)trust->setting[GPSISA_JUMP_WAIT] * NSEC_PER_SEC;

	if (gps->state == GPSISA_COUNT_HOLDOVER)
		history->holdover_left_ns = max_t(s64, holdover_end(trust, gps) - now_ns, 0);
	if (!jump.ns && !jump.leap)
		return;
	if (wait_ns < 0 || (gps->pending_seen_ns && !gps->pending_small))
		history->jump_wait_left_ns = -1;
	else
		history->jump_wait_left_ns = max_t(s64, wait_ns - gps->pending_ns, 0);
}

/* The operator says that the time which the card shows now is right. */
int gpsisa_trust_accept(struct gpsisa_trust *trust, s64 now_ns)
{
	struct gpsisa_count *count = &trust->gps;

	if (count->state != GPSISA_COUNT_CONTRADICTED && !count->label.disputed)
		return -ENOMSG;
	if (obstacle(trust, count, now_ns) || why_unsteady(trust, now_ns) ||
	    !gpsisa_pairing_recovered(&trust->pairing) || in_leap_window(trust))
		return -EAGAIN;
	if (trust->pairing.leap < trust->min_leap)
		return -ERANGE;

	trust->jump_outcome = GPSISA_JUMP_ACCEPTED;
	trust->drift = (struct gpsisa_drift){};
	if (count->state == GPSISA_COUNT_CONTRADICTED) {
		count->state = GPSISA_COUNT_NONE;
		lock(trust, count, now_ns);
	} else {
		gpsisa_label_set_leap(&count->label, trust->pairing.leap);
	}
	return 0;
}
