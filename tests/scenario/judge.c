// SPDX-License-Identifier: GPL-2.0
/* Holds all that the clock code gives against the truth. It never looks inside that code. */
#include "scenario.h"

#define TAI_MINUS_GPS	19
#define MAX_COMPLAINTS	10
/* The longest wait for a lock: a month's end, then 30 steady seconds on a slow card. */
#define MAX_GAP		60
/* Troubles during jump_wait put it off, or start it again. */
#define MAX_WAIT	(3 * JUMP_WAIT)
/* A lie must have ended the trust within so many seconds, on a slow card too. */
#define MAX_CONTRADICTED 12
/* A card that cannot be read keeps its lock so long, and a second or two more if it is slow. */
#define MAX_UNREADABLE	17
/* Holdover ends when the estimate passes 100 ms, which it may after a lock of a few seconds. */
#define ERROR_NEAR_MAX	(95 * MS)
#define YOUNG_LOCK	15
/* A stall of milliseconds among a fit's first pulses is taken for jitter for so many seconds. */
#define STALL_IN_FIT	60
#define SMALL_JUMP	2
/* The driver times jump_wait by its own clock, and across short gaps in its readings. */
#define AGE_MARGIN	6
/* A shorter loss of the fix can fall between two reads of it. */
#define LOSS_UNSEEN	2
/* A step of the host's rate begins with the next second, and shows in its second pulse. */
#define STEP_UNSEEN	2

static void complain(struct judge *judge, const struct world *world,
		     const struct gpsisa_time *time, const char *what, s64 value)
{
	unsigned int troubles = 0;
	int i;

	if (judge->totals->wrong++ >= MAX_COMPLAINTS)
		return;
	for (i = 0; i < TROUBLES; i++)
		troubles |= has(world, i) << i;
	printf("# life %lld, %lld s from the month's end, troubles %#x, state %u: ",
	       judge->totals->lives - 1, seconds_since_midnight(world), troubles, time->state);
	printf("%s %lld, with an estimate of %llu ns\n", what, value, time->error_ns);
}

bool card_is_honest(const struct world *world)
{
	return !has(world, SWINGING_DELAY) && !has(world, WRONG_TIME) &&
	       !has(world, WRONG_LEAP_COUNT);
}

/* Once a second, before a new trouble can begin: a fix that ends within its second counts too. */
void judge_fix(struct judge *judge, const struct world *world)
{
	if (has_fix(world))
		judge->fix_tai = world->tai;
}

/* A break in a lie of one second with a fix can go unread, or pass for a garbled reading. */
static void follow_lie(struct lie *lie, s64 now, bool fix)
{
	bool resumes = now && now == lie->earlier && !lie->age;

	if (now == lie->value)
		lie->age += now || fix;
	else
		*lie = (struct lie){ now, resumes ? lie->earlier_age : 0, lie->value, lie->age };
}

/* The driver may take a TAI that is off by @lie, with the leap count that the card shows. */
static void excuse(struct judge *judge, const struct world *world, enum excuse why, s64 lie)
{
	if (!judge->excuse) {
		judge->believed[0] = lie;
		judge->believed_leaps = 0;
	}
	if (!judge->excuse || judge->believed[0] != lie)
		judge->believed[1] = judge->believed[0];
	judge->believed[0] = lie;
	if (judge->excuse != AT_FIRST_LOCK || judge->believed[1] != lie)
		judge->excuse = why;
	judge->believed_leaps |= 1U << card_display(world, world->tai).leap & ~0U << MIN_LEAP;
}

/* A driver that has had to believe a lie measures the next jump from there. */
static bool is_small_jump(const struct judge *judge)
{
	s64 lie = judge->tai_lie.value;

	return lie && lie != judge->given_lie &&
	       min(abs(lie), abs(lie - judge->given_lie)) <= SMALL_JUMP;
}

/* Once a second: notes any lie that the manual says the driver cannot see through. */
void judge_card(struct judge *judge, const struct world *world)
{
	s64 lie = has(world, WRONG_TIME) * world->wrong_seconds;
	s32 old_leap = judge->old_leap ?: world->first_leap;
	s32 leap = has(world, WRONG_LEAP_COUNT) ? world->wrong_leap : 0;
	bool lying = has(world, WRONG_TIME) || has(world, WRONG_LEAP_COUNT);
	bool tai_agrees, leap_waited;

	judge_stall(judge, world);
	if (has(world, NO_FIX))
		judge->loss_tai = world->tai;
	if (has(world, SILENT) || has(world, UNREADABLE) ||
	    (has(world, NO_FIX) && world->tai - world->no_fix_tai >= LOSS_UNSEEN))
		return;
	follow_lie(&judge->tai_lie, lie, has_fix(world));
	follow_lie(&judge->leap_lie, leap, has_fix(world));
	/* A leap count that is too low starts no new time, but TAI may still agree. */
	if (!lying || !has_fix(world) ||
	    (leap && leap < MIN_LEAP && !lie_cancels_stall(judge, world)))
		return;

	/* To a driver that has had to believe a wrong time, that time is the right one. */
	tai_agrees = !lie || lie == judge->given_lie ||
		     (judge->excuse && lie == judge->believed[0]);
	leap_waited = judge->leap_lie.age >= JUMP_WAIT - AGE_MARGIN;
	if (!judge->locked_once)
		excuse(judge, world, AT_FIRST_LOCK, lie);
	else if (lie_cancels_stall(judge, world))
		excuse(judge, world, NOT_YET_SEEN, lie);
	else if (is_small_jump(judge) && judge->tai_lie.age >= JUMP_WAIT - AGE_MARGIN)
		excuse(judge, world, PAST_JUMP_WAIT, lie);
	else if (leap_waited && tai_agrees)
		excuse(judge, world, PAST_JUMP_WAIT, lie);
	else if (tai_agrees && seconds_since_midnight(world) + lie >= -2 &&
		 !judge->sure_in_new_month && (leap == old_leap || leap == old_leap + 1))
		excuse(judge, world, AT_MONTH_END, lie);
}

/*
 * Once a second. A step of the host's rate shows in the second pulse after it. How large it
 * is shows only through the noise, and until then no outage can be allowed for.
 */
void judge_rate_step(struct judge *judge, struct world *world)
{
	s64 noise_ns = world->jitter_ns + 4 * world->tail_ns + !world->polls * 50 * US;
	bool steers = judge->last.state == GPSISA_STATE_LOCKED && world->pulsed &&
		      !world->stamped_late && !stall_may_be_jump(judge);

	if (steers && ++judge->pulses_since_step > STEP_UNSEEN) {
		judge->steered_tai = world->tai;
		if (judge->pulses_since_step > 10 + sqrt(noise_ns) / 2)
			world->until[RATE_STEP] = 0;
	}
	if (!has(world, RATE_STEP)) {
		judge->pulses_since_step = 0;
		judge->steered_tai = world->tai;
	}
}

/* What such a step can have added to the error, unseen. */
static s64 unseen_drift(const struct judge *judge, const struct world *world)
{
	if (!has(world, RATE_STEP) || (judge->steered_tai == world->tai &&
				       judge->pulses_since_step > STEP_UNSEEN))
		return 0;
	return abs(world->step_ppb) * (world->tai + 1 - judge->steered_tai);
}

static s64 true_tai_ns(const struct world *world, s64 raw_ns)
{
	return world->tai * SECOND + (raw_ns - world->edge_ns) * SECOND / world->length_ns;
}

/* Whether @error_ns, and @leap unless that is -1, are just what an excused lie has said. */
static bool is_believed_lie(const struct judge *judge, const struct world *world,
			    const struct gpsisa_time *time, s64 error_ns, s64 leap)
{
	/* A wrong time moves a leap second to where the driver expects no late count. */
	s64 slack_ns = time->error_ns + unseen_drift(judge, world) + unseen_stall(judge) +
		       (judge->excuse == AT_FIRST_LOCK) * SECOND;

	if (!judge->excuse || (leap >= 0 && !(judge->believed_leaps >> leap & 1)))
		return false;
	return abs(error_ns - judge->believed[0] * SECOND) <= slack_ns ||
	       abs(error_ns - judge->believed[1] * SECOND) <= slack_ns;
}

static void judge_error(struct judge *judge, const struct world *world,
			const struct gpsisa_time *time, s64 error_ns)
{
	s64 leap = time->tai_sec - time->utc_sec - TAI_MINUS_GPS;
	bool utc_right = !GPSISA_UTC_IS_GOOD(time->flags) ||
			 (leap == true_leap(world, time->tai_sec) &&
			  !is_inserted(world, time->tai_sec));
	s64 excess_ns = abs(error_ns) - (s64)time->error_ns;
	bool tai_right = excess_ns <= 0;
	bool as_believed = judge->excuse &&
			   abs(error_ns - judge->believed[0] * SECOND) <= (s64)time->error_ns;

	/* A stall that has just been drawn is still to come. */
	if ((tai_right || as_believed) && (judge->pulses_since_stall > 0 || world->stall_ns))
		judge->stalled_ns = world->stall_ns;
	if (tai_right || as_believed)
		judge->given_lie = tai_right ? 0 : judge->believed[0];
	if (tai_right && utc_right) {
		if (GPSISA_UTC_IS_GOOD(time->flags) && card_is_honest(world) &&
		    time->state == GPSISA_STATE_LOCKED && judge->leap_lie.age > 5)
			judge->excuse = NO_EXCUSE;
	} else if (((utc_right || judge->excuse) && is_whole_stall(judge, time, error_ns)) ||
		   (utc_right && excess_ns <= unseen_drift(judge, world) + unseen_stall(judge))) {
		judge->totals->excused[NOT_YET_SEEN]++;
	} else if (is_believed_lie(judge, world, time, error_ns, utc_right ? -1 : leap)) {
		judge->totals->excused[judge->excuse]++;
	} else if (!tai_right) {
		complain(judge, world, time, "TAI is off by", error_ns);
	} else {
		complain(judge, world, time, "UTC has the leap count", leap);
	}
}

void judge_time(struct judge *judge, const struct world *world, const struct gpsisa_time *time)
{
	s64 tai_ns = time->tai_sec * SECOND + time->nsec;

	judge->last = *time;
	if (!(time->flags & GPSISA_TIME_TRUSTED)) {
		judge->last_tai_ns = 0;
		return;
	}
	if (tai_ns < judge->last_tai_ns)
		complain(judge, world, time, "the time went back by", judge->last_tai_ns - tai_ns);
	judge->last_tai_ns = tai_ns;
	judge_error(judge, world, time, tai_ns - true_tai_ns(world, time->raw_ns));

	judge->locked_once = true;
	if (!GPSISA_UTC_IS_GOOD(time->flags))
		return;
	judge->sure_in_new_month = time->utc_sec > world->midnight;
	if (time->utc_sec < world->midnight)
		judge->old_leap = time->leap_seconds;
}

/* A pulse that is offered for steering a clock must have the name of the nearest second. */
void judge_pulse(struct judge *judge, const struct world *world, const struct gpsisa_time *time)
{
	s64 second = (true_tai_ns(world, time->raw_ns) + SECOND / 2) / SECOND;

	/* A stall that cannot yet be seen may be rounded to a second. */
	if (time->flags & GPSISA_TIME_TRUSTED && unseen_stall(judge) < SECOND / 3)
		judge_error(judge, world, time, (time->tai_sec - second) * SECOND);
}

/* Two lies can leave the digits right and the leap count off by one, as before a leap second. */
static bool looks_like_early_leap_count(const struct world *world)
{
	struct gpsisa_reading shown = card_display(world, world->tai);
	s64 since_midnight = seconds_since_midnight(world);

	return since_midnight < 0 && since_midnight >= -LEAP_PATIENCE &&
	       shown.utc == world->midnight + since_midnight &&
	       abs(shown.leap - world->first_leap) == 1;
}

/* Once a second: is time given that should not be, even if it is right? */
void judge_withholding(struct judge *judge, const struct world *world)
{
	const struct gpsisa_time *time = &judge->last;
	bool trusted = time->flags & GPSISA_TIME_TRUSTED;
	bool backed = has_fix(world) && !has(world, NO_PULSES);
	s64 unbacked;

	if (world->pulsed)
		judge->pulse_tai = world->tai;
	unbacked = world->tai - min(judge->fix_tai + MAX_UNREADABLE, judge->pulse_tai + 3);
	if (trusted && unbacked > HOLDOVER_LIMIT)
		complain(judge, world, time, "holdover has lasted", unbacked);

	/* A delay over a second can cancel a lie of one, and a leap second can look like one. */
	if (trusted && backed && judge->tai_lie.value && !judge->excuse &&
	    !has(world, SWINGING_DELAY) && !(time->flags & GPSISA_TIME_UTC_UNSURE) &&
	    !looks_like_early_leap_count(world))
		judge->contradicted++;
	else
		judge->contradicted = 0;
	if (judge->contradicted == MAX_CONTRADICTED)
		complain(judge, world, time, "the card is ignored; it is off by",
			 judge->tai_lie.value);
}

/*
 * How many seconds of a lock it takes to bound the frequency so well that holdover can last.
 * Stamps that line up by chance leave J at up to 1.5 times the jitter's range; n of them tilt
 * the line by 3 J / n, and the last by a further range / n.
 */
static s64 lock_for_holdover(const struct world *world)
{
	return max(11 * world->jitter_ns / 2 * HOLDOVER_LIMIT / ERROR_NEAR_MAX, YOUNG_LOCK);
}

/* A few pulses that jitter, or follow a stall, give no frequency that lasts through holdover. */
static void allow_for_young_lock(struct judge *judge, const struct world *world)
{
	const struct gpsisa_time *time = &judge->last;
	bool locked = time->state == GPSISA_STATE_LOCKED;
	bool jitters = world->jitter_ns || world->tail_ns;

	if (world->stall_ns)
		judge->seconds_locked = -STALL_IN_FIT;
	else if (locked && !judge->was_locked && jitters)
		judge->seconds_locked = min(judge->seconds_locked, 0);
	judge->seconds_locked += locked;
	judge->was_locked = locked;
	if (locked)
		judge->locked_tai = world->tai;
	if (time->state == GPSISA_STATE_HOLDOVER && time->error_ns > ERROR_NEAR_MAX &&
	    judge->seconds_locked < lock_for_holdover(world))
		judge->holdover_until = 0;
}

/* Once a second: was time due, and was it given? */
void judge_availability(struct judge *judge, const struct world *world)
{
	const struct gpsisa_time *time = &judge->last;
	bool faulty = has(world, SILENT) || has(world, SELF_TEST);
	bool fix = has_fix(world) && !has(world, NO_PULSES);
	bool lying = has_fix(world) && !card_is_honest(world);
	bool locked = time->state == GPSISA_STATE_LOCKED;
	struct totals *totals = judge->totals;
	bool utc_good = GPSISA_UTC_IS_GOOD(time->flags);
	bool due = true, trusted = time->flags & GPSISA_TIME_TRUSTED;

	if (locked && stall_is_mended(judge))
		judge->unmended_ns = 0;
	judge->strays_in_holdover = !locked && (judge->strays_in_holdover || has(world, STRAYS));
	if (lying)
		judge->lie_tai = world->tai;
	/* Wrong digits count as a jump only once the fix has been read again. */
	if (faulty || lying || (world->tai - judge->lie_tai <= 2 * LOSS_UNSEEN && time->jump_ns))
		judge->holdover_until = 0;
	else if (fix && locked)
		judge->holdover_until = world->tai + HOLDOVER_LIMIT - 1;
	allow_for_young_lock(judge, world);

	judge->wait = utc_good || lying || world->stall_ns ? 0 : judge->wait + (fix && !faulty);
	if (judge->wait == MAX_WAIT)
		complain(judge, world, time, "a right time is not believed", time->reason);

	if (!judge->locked_once || faulty || lying || (!fix && world->tai > judge->holdover_until))
		due = false;
	/* After a stall, or a lie that was believed, the right time is a jump and must wait. */
	if (due && (stall_may_be_jump(judge) || judge->excuse)) {
		totals->waiting += !trusted;
		due = false;
	}
	if (!due) {
		judge->gap = 0;
		return;
	}

	/* UTC is due too, unless a real leap second can have left the leap count in dispute. */
	totals->due++;
	totals->given += fix && world->leap_form == NO_LEAP ? utc_good : trusted;
	totals->without_utc += trusted && !utc_good;
	/* Two strays that agree look like a stall, and may end holdover. That counts above. */
	judge->gap = trusted || (!fix && judge->strays_in_holdover) ? 0 : judge->gap + 1;
	totals->longest_gap = max(totals->longest_gap, judge->gap);
	if (judge->gap == MAX_GAP)
		complain(judge, world, time, "time is withheld for the reason", time->reason);
}
