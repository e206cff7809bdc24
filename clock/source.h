/* SPDX-License-Identifier: GPL-2.0 */
/* The card as a source of time: when its seconds begin, what it calls them, and its health. */
#ifndef GPSISA_SOURCE_H
#define GPSISA_SOURCE_H

#include "clock/pairing.h"

/* A slow and noisy card needs this long to be read, and to become steady. */
#define GPSISA_STALE_NS	(15LL * NSEC_PER_SEC)

/* What the card last said of itself. */
struct gpsisa_health {
	bool silent;		/* it does not answer */
	u32 reference;		/* GPSISA_REFERENCE_* */
	struct gpsisa_fix fix;
	s64 fix_ns;		/* when that was read, or 0 */
	u32 status;		/* GPSISA_RECEIVER_*, or 0 if the receiver has not said */
	s64 status_ns;		/* when that was read, or 0 */
};

struct gpsisa_source {
	struct gpsisa_health health;
	struct gpsisa_grid grid;
	struct gpsisa_pairing pairing;
	s64 download_ns;	/* when the digits were last read in full, or 0 */
	s32 min_leap;		/* a lower leap count is stale */
	s32 table_leap;		/* the leap count by a leap table */
	time64_t table_midnight;	/* which has no leap second before this one */
};

/* What the source offers to a local clock at one instant. Reasons are GPSISA_REASON_*. */
struct gpsisa_observation {
	const struct gpsisa_source *source;
	s64 now_ns;
	bool rtc;		/* the card's RTC is asked for, and not its receiver */
	u16 reason;		/* why it has no time; _SETTLING if its fix is still unread */
	u16 unsteady;		/* why its pulses and digits are not yet regular */
	u16 no_start;		/* why they may not give a first lock */
	bool leap_window;	/* they are regular, but a leap second may be near */
};

static inline bool gpsisa_source_on_gps(const struct gpsisa_source *source)
{
	return source->health.reference == GPSISA_REFERENCE_GPS;
}

static inline bool gpsisa_is_fault(u16 reason)
{
	return reason == GPSISA_REASON_NO_ANSWER || reason == GPSISA_REASON_SELF_TEST;
}

void gpsisa_source_forget(struct gpsisa_source *source);
void gpsisa_source_drop_stale(struct gpsisa_source *source, bool in_use, s64 now_ns);
bool gpsisa_source_health(struct gpsisa_source *source, const struct gpsisa_health *health);
void gpsisa_source_next_leap(struct gpsisa_source *source, const struct gpsisa_next_leap *next);
enum gpsisa_verdict gpsisa_source_pulse(struct gpsisa_source *source,
					const struct gpsisa_pulse *pulse);
struct gpsisa_match gpsisa_source_read(struct gpsisa_source *source, struct gpsisa_read read,
				       bool valid);

bool gpsisa_source_has_fix(const struct gpsisa_source *source);
bool gpsisa_source_digits_steady(const struct gpsisa_source *source, s64 now_ns);
bool gpsisa_source_in_leap_window(const struct gpsisa_source *source);
struct gpsisa_observation gpsisa_source_observe(const struct gpsisa_source *source, bool rtc,
						s64 now_ns);

#endif
