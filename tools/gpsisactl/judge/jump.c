// SPDX-License-Identifier: GPL-2.0
/*
 * When a jump of the card's time is settled. Pure functions.
 *
 * The driver forgets a jump when it is reloaded, and accepts a small one that lasts. The record
 * outlives both. Once the driver's clock is gone, the system clock stands in for it.
 */
#include <math.h>
#include <stdlib.h>
#include <sys/param.h>

#include "card/fields.h"
#include "judge/jump.h"

/* How far a time daemon may move the system clock when it turns to another source. */
#define SOURCE_CHANGE_MS	100
/* A machine's RTC is read in whole seconds. A clock that was further off shows nothing. */
#define CLOCK_ERROR_MAX_MS	2000
/* How fast a crystal that nothing steers may drift. */
#define CLOCK_DRIFT_PPM		50
/* The driver accepts a jump of up to 2 s by waiting, and allows for drift besides. */
#define SMALL_JUMP_NS		(2100 * NSEC_PER_MSEC)
/* A clock that is less sure cannot vouch for the second. */
#define CLOCK_PROOF_NS		(500 * NSEC_PER_MSEC)
/* Two jumps start further apart than this, since the card must be steady in between. */
#define SAME_START_SEC		2

bool jump_is_unconfirmed(const struct jump_record *record, __s64 utc_sec)
{
	return record->status == JUMP_UNCONFIRMED &&
	       llabs(utc_sec - record->end_sec) < UNCONFIRMED_SEC;
}

static bool is_negligible(__s64 ns)
{
	return llabs(ns) < SOURCE_CHANGE_MS * NSEC_PER_MSEC;
}

/* Whether the leap count has moved, and taken TAI with it. */
bool jump_keeps_utc(const struct gpsisa_time *time)
{
	return time->jump_leap && is_negligible(utc_jump_ns(time->jump_ns, time->jump_leap));
}

/* How far the system clock may be from the old time by now, if it is of any use. */
static double clock_tolerance_ns(const struct jump_record *record, const struct gpsisa_time *time)
{
	double age_sec = llabs(time->system_ns / NSEC_PER_SEC - record->start_sec);

	return MIN(record->clock_error_ms, CLOCK_ERROR_MAX_MS) * 1e6 +
	       age_sec * CLOCK_DRIFT_PPM * 1e3;
}

enum clock_view jump_clock_view(const struct jump_record *record, const struct gpsisa_time *time)
{
	double tolerance_ns = clock_tolerance_ns(record, time), ahead_ns = -card_offset_ns(time);

	if (record->clock_error_ms > CLOCK_ERROR_MAX_MS || fabs(ahead_ns) > tolerance_ns ||
	    fabs(ahead_ns - utc_jump_ns(record->jump_ns, record->jump_leap)) <= tolerance_ns)
		return CLOCK_SHOWS_NOTHING;
	return tolerance_ns < CLOCK_PROOF_NS ? CLOCK_SHOWS_BACK : CLOCK_SUGGESTS_BACK;
}

/* A machine whose battery is dead boots with a date that has passed. */
static bool clock_is_unset(const struct jump_record *record, __s64 system_sec)
{
	return record->start_boot_sec < 0 &&
	       system_sec < record->start_sec - CLOCK_ERROR_MAX_MS / 1000;
}

/* A clock that has been stepped may have been stepped to the card. */
void jump_note_clock(struct jump_record *record, __s64 base_ms)
{
	if (!record->clock_base_ms)
		record->clock_base_ms = base_ms;
	else if (llabs(base_ms - record->clock_base_ms) > SOURCE_CHANGE_MS)
		record->clock_error_ms = CLOCK_ERROR_MAX_MS + 1;
}

/* So may one that has been slewed. That shows only against a card that keeps to one time. */
static void note_slew(struct jump_tracker *tracker, struct jump_record *record,
		      const struct gpsisa_time *time)
{
	__s64 offset_ns = time->system_ns - time->tai_sec * NSEC_PER_SEC - time->nsec;

	if (!tracker->trusted_sec++)
		tracker->tai_offset_ns = offset_ns;
	if (llabs(offset_ns - tracker->tai_offset_ns) >
	    SOURCE_CHANGE_MS * 1e6 + tracker->trusted_sec * (CLOCK_DRIFT_PPM * 1e3))
		record->clock_error_ms = CLOCK_ERROR_MAX_MS + 1;
}

void jump_note_reboot(struct jump_record *record)
{
	record->binding = 0;
	record->start_boot_sec = -1;
	record->clock_error_ms = MAX(record->clock_error_ms, CLOCK_ERROR_MAX_MS);
	record->clock_base_ms = 0;
}

void jump_end(struct jump_record *record, enum jump_status status, __s64 utc_sec)
{
	record->status = status;
	record->end_sec = utc_sec;
	/* The system clock will follow the card, and so no longer keep the old time. */
	record->clock_error_ms = CLOCK_ERROR_MAX_MS + 1;
	record->earlier = (struct earlier_jump){ };
}

/* Accepts the card's time without proof. */
void jump_excuse(struct jump_record *record, __s64 utc_sec, bool size_unsure)
{
	record->size_unsure = size_unsure || record->earlier.end_sec;
	jump_end(record, JUMP_UNCONFIRMED, utc_sec);
}

struct earlier_jump jump_as_earlier(const struct jump_record *record)
{
	return (struct earlier_jump){
		record->end_sec, record->jump_ns, record->jump_leap, record->size_unsure
	};
}

/* The card is back at its old time, which is no surer than it was. */
void jump_undo(struct jump_record *record, __s64 utc_sec)
{
	struct earlier_jump earlier = record->earlier;

	jump_end(record, JUMP_SETTLED, utc_sec);
	if (!earlier.end_sec)
		return;
	record->status = JUMP_UNCONFIRMED;
	record->binding = 0;
	record->end_sec = earlier.end_sec;
	record->jump_ns = earlier.jump_ns;
	record->jump_leap = earlier.jump_leap;
	record->size_unsure = earlier.size_unsure;
}

void jump_refute(struct jump_record *record, __s64 boot_sec)
{
	/* No jump that the driver has accepted up to now may settle it again. */
	if (record->status == JUMP_UNCONFIRMED) {
		record->binding = 0;
		record->start_boot_sec = boot_sec;
	}
	record->status = JUMP_REFUTED;
}

static __s64 last_start_sec(const struct jump_input *in)
{
	return in->boot_sec - (in->last ? in->last->age_ns / NSEC_PER_SEC : 0);
}

static bool is_same_driver(const struct jump_record *record, const struct jump_input *in)
{
	return in->last && record->binding && record->binding == in->binding;
}

/* Whether the driver's latest jump is the recorded one. */
static bool is_last(const struct jump_record *record, const struct jump_input *in)
{
	return is_same_driver(record, in) &&
	       llabs(last_start_sec(in) - record->start_boot_sec) <= SAME_START_SEC;
}

/* Whether it is from the old time too: the recorded one ended unseen, before it could last. */
static bool is_superseded(const struct jump_record *record, const struct jump_input *in)
{
	return is_same_driver(record, in) && !is_last(record, in) &&
	       (in->jump_wait < 0 || last_start_sec(in) - record->start_boot_sec < in->jump_wait);
}

static void open_record(struct jump_tracker *tracker, struct jump_record *record,
			const struct jump_input *in)
{
	const struct gpsisa_time *time = &in->time;
	__s64 offset_ns = tracker->has_offset ? tracker->offset_ns :
			  card_offset_ns(time) + utc_jump_ns(time->jump_ns, time->jump_leap);
	__s64 start_sec = (time->system_ns - offset_ns) / NSEC_PER_SEC;
	struct earlier_jump earlier = jump_is_unconfirmed(record, start_sec) ?
				      jump_as_earlier(record) : record->earlier;

	*record = (struct jump_record){
		.status = JUMP_OPEN,
		.binding = in->binding,
		.start_boot_sec = last_start_sec(in),
		.start_sec = start_sec,
		.jump_ns = time->jump_ns,
		.jump_leap = time->jump_leap,
		.clock_error_ms = SOURCE_CHANGE_MS + llabs(offset_ns) / NSEC_PER_MSEC,
		.clock_base_ms = in->clock_base_ms,
		.earlier = earlier,
	};
	tracker->lasted_sec = 0;
}

/* The size is first seen in part. Changes of under 1% are not worth a write to the disk. */
static void update_size(struct jump_record *record, const struct gpsisa_time *time)
{
	if (time->jump_leap == record->jump_leap &&
	    llabs(time->jump_ns - record->jump_ns) <= llabs(record->jump_ns) / 100 + NSEC_PER_MSEC)
		return;
	record->jump_ns = time->jump_ns;
	record->jump_leap = time->jump_leap;
}

/* The driver's rule, for a jump that the driver no longer knows of. */
static bool has_lasted(const struct jump_tracker *tracker, const struct jump_record *record,
		       const struct jump_input *in)
{
	__s64 utc_ns = llabs(utc_jump_ns(record->jump_ns, record->jump_leap));

	return in->jump_wait >= 0 && tracker->lasted_sec >= in->jump_wait && !tracker->back_sec &&
	       (utc_ns <= SMALL_JUMP_NS || is_negligible(record->jump_ns)) &&
	       llabs(card_offset_ns(&in->time)) <= utc_ns + clock_tolerance_ns(record, &in->time);
}

/* The system clock speaks only after the witness has had the time to ask the sources. */
static enum clock_view lasting_clock_view(struct jump_tracker *tracker,
					  const struct jump_record *record,
					  const struct gpsisa_time *time)
{
	enum clock_view view = jump_clock_view(record, time);

	/* Only the witness knows whether the sources that refuted it still do. */
	if (view == CLOCK_SHOWS_NOTHING || record->status == JUMP_REFUTED)
		tracker->back_sec = 0;
	else if (++tracker->back_sec >= SOURCES_WAIT_SEC)
		return view;
	return CLOCK_SHOWS_NOTHING;
}

/* The driver trusts the card. Returns what settles the jump, or NULL. */
static const char *find_proof(const struct jump_record *record, const struct jump_input *in,
			      enum clock_view clock)
{
	if ((is_last(record, in) || is_superseded(record, in)) &&
	    in->last->outcome == GPSISA_JUMP_RETURNED)
		return "the card is back at its old time";
	if (in->last && in->last->outcome == GPSISA_JUMP_ACCEPTED &&
	    last_start_sec(in) >= record->start_boot_sec - SAME_START_SEC)
		return "the card's time was accepted";
	if (clock == CLOCK_SHOWS_BACK)
		return "the card agrees with the system clock again";
	return NULL;
}

/* The same for a reason to accept it without proof. */
static const char *find_excuse(struct jump_tracker *tracker, const struct jump_record *record,
			       const struct jump_input *in, enum clock_view clock)
{
	if (record->status == JUMP_REFUTED)
		return NULL;
	if ((is_last(record, in) && in->last->outcome == GPSISA_JUMP_WAITED) ||
	    has_lasted(tracker, record, in))
		return "it has lasted for jump_wait";
	if (in->jump_wait < 0)
		return NULL;
	if (clock == CLOCK_SUGGESTS_BACK)
		return "the card roughly agrees with the system clock again";
	if (clock_is_unset(record, in->time.system_ns / NSEC_PER_SEC) &&
	    in->time.utc_sec >= record->start_sec && ++tracker->unset_sec >= in->jump_wait)
		return "the system clock is not set, and cannot show whether the card is back";
	return NULL;
}

/* Call once a second. Returns why an unsettled jump has ended, or NULL if none has. */
const char *jump_track(struct jump_tracker *tracker, struct jump_record *record,
		       const struct jump_input *in)
{
	const struct gpsisa_time *time = &in->time;
	bool good = GPSISA_UTC_IS_GOOD(time->flags) && !(time->flags & GPSISA_TIME_FROM_RTC);
	enum clock_view clock;
	const char *cause;

	if (jump_is_unsettled(record))
		jump_note_clock(record, in->clock_base_ms);
	/* The card may have another time after this. */
	if (!good || has_jump(time) || !jump_is_unsettled(record)) {
		tracker->trusted_sec = 0;
		tracker->back_sec = 0;
	}
	if (has_jump(time)) {
		tracker->unset_sec = 0;
		if ((!jump_is_unsettled(record) || is_superseded(record, in)) &&
		    !jump_keeps_utc(time))
			open_record(tracker, record, in);
		else if (is_last(record, in))
			update_size(record, time);
		else if (in->last)
			tracker->lasted_sec = -1;
		tracker->lasted_sec++;
		return NULL;
	}
	if (!good)
		return NULL;

	tracker->has_offset = true;
	tracker->offset_ns = system_offset_ns(time);
	if (!jump_is_unsettled(record))
		return NULL;
	tracker->lasted_sec++;
	note_slew(tracker, record, time);
	clock = lasting_clock_view(tracker, record, time);
	cause = find_proof(record, in, clock);
	if (cause) {
		jump_undo(record, time->utc_sec);
		return cause;
	}
	cause = find_excuse(tracker, record, in, clock);
	if (cause)
		jump_excuse(record, time->utc_sec, !is_last(record, in));
	/* The driver has taken the card's new time. */
	record->binding = 0;
	return cause;
}
