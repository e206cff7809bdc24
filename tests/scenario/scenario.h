/* SPDX-License-Identifier: GPL-2.0 */
/* Random lives of a card and its host, played to the driver's clock and the witness's rules. */
#ifndef SCENARIO_H
#define SCENARIO_H

#include "clock/trust.h"

#define US		NSEC_PER_USEC
#define MS		NSEC_PER_MSEC
#define SECOND		NSEC_PER_SEC
#define TAI_MINUS_GPS		19

/* Each has a timer of its own, so any of them can overlap. */
enum trouble {
	/* The card has nothing to say. */
	NO_FIX, NO_PULSES, UNREADABLE, SILENT, SELF_TEST,
	/* It is irregular. */
	STRAYS, LOST_PULSES, THIRD_PULSE_LOST, WANDERING_DELAY, WILD_READINGS,
	/* It lies. */
	SWINGING_DELAY, WRONG_TIME, WRONG_LEAP_COUNT,
	TROUBLES
};

enum leap_form { NO_LEAP, ADD_60, ADD_00, SKIP_59, SKIP_00, LEAP_FORMS };

/* What a card does without a fix. */
enum no_fix_habit { RUNS_ON, FREEZES, STEPS_BACK, CLAIMS_FIX, USES_RTC, USES_NOTHING, HABITS };

struct world {
	u64 random;

	/* The truth. */
	s64 tai;
	s64 edge_ns;			/* when second @tai began, by the raw clock */
	s64 length_ns;
	s32 first_leap;
	time64_t midnight;		/* the end of a month */
	enum leap_form leap_form;

	/* The host. */
	s32 host_ppb;
	s32 settled_ppb;		/* what that is on its way to */
	u8 clocksource;
	bool polls;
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
	enum no_fix_habit habit;
	s64 no_fix_tai;
	s64 rtc_phase_ns;
	s64 wrong_seconds;
	s32 wrong_leap;
	int swing_seconds;
	s64 next_wild;
};

/* All but @accepts are seconds. */
struct counts {
	s64 wrong;			/* a good time was off by half a second or more */
	s64 beyond;			/* it was less off, but beyond its estimate; or went back */
	s64 withheld;			/* no good UTC was given */
	s64 accepts;			/* the operator had to accept the card's time */
};

/* When a fault begins. */
enum onset { ANY_TIME, AT_LOAD, AT_MONTH_END };

/* A kind of life, and what one such life may cost. */
struct kind {
	const char *name;
	void (*begin)(struct world *world);
	struct counts budget;
	struct counts percent;		/* of the seconds with trouble, on top of that */
	enum onset onset;
	int events;			/* how many more times it begins, within minutes */
	bool servers;			/* chronyd has two that are right */
	bool no_table;
	bool leap;			/* the month ends with a leap second */
	bool unseen;			/* no clock could see this lie */
};

struct judge {
	struct counts counts;
	s64 seconds, troubled;
	bool wrong, beyond;		/* in this second */
	s64 last_tai_ns;		/* of the latest reading if it was trusted, or 0 */
	u64 hash;			/* of all readings */
};

/* world.c */
s64 draw(struct world *world, s64 low, s64 high);
s64 draw_span(struct world *world, int bits);
void world_begin(struct world *world, u64 seed, const struct kind *kind);
s64 draw_firmware_delay(struct world *world);
void world_next_second(struct world *world);
s64 new_day(const struct world *world);
s32 true_leap(const struct world *world, s64 tai);
s64 true_tai_ns(const struct world *world, s64 raw_ns);
bool is_inserted(const struct world *world, s64 tai);
bool in_trouble(const struct world *world);
struct gpsisa_reading card_digits(const struct world *world, s64 into_ns);
struct gpsisa_health card_health(const struct world *world);

static inline bool has(const struct world *world, enum trouble trouble)
{
	return world->tai < world->until[trouble];
}

/* kinds.c; the list ends with one that has no name. */
extern const struct kind honest, faults[];

/* judge.c */
void judge_time(struct judge *judge, const struct world *world, const struct gpsisa_time *time);
void judge_pulse(struct judge *judge, const struct world *world, const struct gpsisa_time *time);
void judge_second(struct judge *judge, const struct world *world, const struct gpsisa_time *time);

/* life.c */
void live(u64 seed, const struct kind *kind, struct judge *judge);

#endif
