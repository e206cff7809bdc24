/* SPDX-License-Identifier: GPL-2.0 */
/* Random lives of a card and its host, played to the driver's pure clock code. */
#ifndef SCENARIO_H
#define SCENARIO_H

#include "clock/trust.h"

#define US		NSEC_PER_USEC
#define MS		NSEC_PER_MSEC
#define SECOND		NSEC_PER_SEC
#define HOLDOVER_LIMIT	300
#define JUMP_WAIT	900
#define MIN_LEAP	18
/* Within so many seconds of a month's end, digits and leap count may disagree. */
#define LEAP_PATIENCE	61

/* Each has a timer of its own, so any of them can overlap. */
enum trouble {
	NO_FIX,
	NO_PULSES,
	SILENT,
	SELF_TEST,
	UNREADABLE,
	STRAYS,
	LOST_PULSES,
	THIRD_PULSE_LOST,
	/* The host's oscillator has stepped; this lasts until the pulses can have shown how far. */
	RATE_STEP,
	WILD_READINGS,
	WANDERING_DELAY,
	/* With a fix, the rest make the card a liar. */
	SWINGING_DELAY,
	WRONG_TIME,
	WRONG_LEAP_COUNT,
	TROUBLES
};

enum leap_form { NO_LEAP, ADD_60, ADD_00, SKIP_59, SKIP_00, LEAP_FORMS };

/* What a card does without a fix. */
enum no_fix_habit { RUNS_ON, FREEZES, STEPS_BACK, CLAIMS_FIX, USES_RTC, USES_NOTHING, HABITS };

/* The cases that Documentation/protocol.md lists as undetectable. */
enum excuse { NO_EXCUSE, AT_FIRST_LOCK, PAST_JUMP_WAIT, AT_MONTH_END, NOT_YET_SEEN, EXCUSES };

struct world {
	u64 random;

	/* The truth. */
	s64 tai;
	s64 edge_ns;			/* when second @tai began, by the raw clock */
	s64 length_ns;
	s32 first_leap;
	time64_t midnight;		/* the first end of a month */
	enum leap_form leap_form;

	/* The host. */
	s32 host_ppb;
	s32 step_ppb;			/* the latest change of that */
	bool polls;
	bool stamped_late;		/* this second's interrupt took milliseconds */
	s64 stall_ns;			/* the raw clock is about to lose this */
	s64 next_stall_ns;		/* and this in the second after */

	/* The card. */
	bool slow;
	s32 leap_count_delay;
	s64 delay_ns[2];		/* of the digits, for even and odd seconds */
	s64 usual_delay_ns;
	s32 freewheel_ppb;
	s64 jitter_ns;			/* its firmware is late for a pulse by up to this */
	s64 tail_ns;			/* and by an exponential delay with this mean */
	bool pulsed;			/* in this second */
	s64 lag_ns;			/* of its pulse */

	/* The troubles, and the particulars of the latest of each kind. */
	s64 until[TROUBLES];
	s64 next_trouble;
	int cluster;
	enum no_fix_habit habit;
	s64 no_fix_tai;
	s64 rtc_phase_ns;
	s64 wrong_seconds;
	s32 wrong_leap;
	int swing_seconds;
	s64 next_wild;
};

struct totals {
	s64 seconds, lives, troubles, leap_seconds;
	s64 wrong;
	s64 excused[EXCUSES];
	s64 due, given, without_utc, waiting, longest_gap;
};

struct lie {
	s64 value, age;			/* the card's error, and its seconds with a fix */
	s64 earlier, earlier_age;	/* the same for the error before it */
};

/* What the judge remembers of one life. */
struct judge {
	struct totals *totals;
	bool locked_once;
	s64 last_tai_ns;		/* of the latest sample if it was trusted, or 0 */
	struct lie tai_lie, leap_lie;
	enum excuse excuse;		/* why the driver may have believed a lie */
	s64 believed[2];		/* the latest two such values of tai_lie */
	s64 given_lie;			/* the one that the latest trusted time had, or 0 */
	u32 believed_leaps;		/* a bit for each such leap count */
	s32 old_leap;			/* last given as good in the old month, or 0 */
	s64 unmended_ns;		/* by how much the raw clock has stalled since a lock */
	s64 stalled_ns;			/* and since the time was last right */
	s64 unreported_tai;		/* the latest second before that showed as a jump */
	int pulses_since_stall, readings_since_stall;
	int timely_pulses;		/* since then, and since an interrupt that was late */
	s64 steered_tai;		/* when a lock last had the host's present rate to go by */
	int pulses_since_step;
	bool sure_in_new_month, strays_in_holdover;
	s64 holdover_until, fix_tai, pulse_tai;
	s64 seconds_locked;		/* in the latest lock, or in all if the pulse is perfect */
	s64 locked_tai;
	bool was_locked;
	s64 loss_tai;			/* the latest second without a fix */
	s64 lie_tai;			/* the latest with a lie, or what must pass for one */
	s64 gap, wait, contradicted;
	struct gpsisa_time last;
};

/* world.c */
s64 draw(struct world *world, s64 low, s64 high);
void world_begin(struct world *world, u64 seed);
s64 draw_firmware_delay(struct world *world);
void world_next_second(struct world *world);
void world_draw_troubles(struct world *world, struct totals *totals);
s32 true_leap(const struct world *world, s64 tai);
s64 seconds_since_midnight(const struct world *world);
bool has_fix(const struct world *world);
bool is_inserted(const struct world *world, s64 tai);
struct gpsisa_reading card_display(const struct world *world, s64 tai);
struct gpsisa_reading card_digits(const struct world *world, s64 into_ns);
struct gpsisa_health card_health(const struct world *world);

static inline bool has(const struct world *world, enum trouble trouble)
{
	return world->tai < world->until[trouble];
}

/* judge.c */
void judge_fix(struct judge *judge, const struct world *world);
void judge_card(struct judge *judge, const struct world *world);
void judge_rate_step(struct judge *judge, struct world *world);
void judge_time(struct judge *judge, const struct world *world, const struct gpsisa_time *time);
void judge_pulse(struct judge *judge, const struct world *world, const struct gpsisa_time *time);
void judge_withholding(struct judge *judge, const struct world *world);
void judge_availability(struct judge *judge, const struct world *world);
bool card_is_honest(const struct world *world);

/* stall.c */
void judge_stall(struct judge *judge, const struct world *world);
s64 unseen_stall(const struct judge *judge);
bool stall_may_be_jump(const struct judge *judge);
bool stall_is_mended(const struct judge *judge);
bool is_whole_stall(const struct judge *judge, const struct gpsisa_time *time, s64 error_ns);
bool lie_cancels_stall(const struct judge *judge, const struct world *world);

/* life.c */
void live(u64 seed, s64 seconds, struct totals *totals);

#endif
