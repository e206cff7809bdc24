/* SPDX-License-Identifier: GPL-2.0 */
/* Decides whether the time can be trusted. Pure functions; all instants are raw. */
#ifndef GPSISA_TRUST_H
#define GPSISA_TRUST_H

#include "clock/filter.h"
#include "clock/label.h"

/* The digits may change up to 700 ms after the pulse. From here on they name it. */
#define GPSISA_LATE_NS		(710 * NSEC_PER_MSEC)

#define GPSISA_HOLDOVER_MAX	86400
#define GPSISA_OFFSET_MAX_NS	(10 * NSEC_PER_MSEC)

/**
 * struct gpsisa_policy - the operator's choices; sysfs takes each for an s32
 * @holdover_limit: in seconds
 * @min_leap: a lower leap count is stale
 * @offset_ns: how late the pulse reaches the port
 * @trust_rtc: give time from the card's RTC
 */
struct gpsisa_policy {
	s32 holdover_limit;
	s32 min_leap;
	s32 offset_ns;
	s32 trust_rtc;
};

/**
 * struct gpsisa_health - what the card last said of itself
 * @silent: it does not answer
 * @reference: GPSISA_REFERENCE_*
 * @fix: the last fix
 * @fix_ns: when that was read, or 0
 * @status: GPSISA_RECEIVER_*
 * @status_ns: when that was read, or 0
 */
struct gpsisa_health {
	bool silent;
	u32 reference;
	struct gpsisa_fix fix;
	s64 fix_ns;
	u32 status;
	s64 status_ns;
};

/**
 * struct gpsisa_trust - everything that the time is made from
 * @policy: may be changed before any gpsisa_trust_review()
 * @health: set by gpsisa_trust_health()
 * @filter: when the seconds begin
 * @label: what they are called
 * @reading: the latest digits
 * @reading_ns: when they were showing, or 0
 * @named_ns: when digits last named a second
 * @locked: all is well now
 * @held: the names are trusted: locked, or in holdover
 * @jumped: the last lock ended in a jump
 * @lost_ns: when holdover began
 * @expires_ns: @held lapses then, unless reviewed
 * @state: GPSISA_STATE_*
 * @reason: GPSISA_REASON_*
 */
struct gpsisa_trust {
	struct gpsisa_policy policy;
	struct gpsisa_health health;
	struct gpsisa_filter filter;
	struct gpsisa_label label;
	struct gpsisa_reading reading;
	s64 reading_ns;
	s64 named_ns;
	bool locked;
	bool held;
	bool jumped;
	s64 lost_ns;
	s64 expires_ns;
	u16 state;
	u16 reason;
};

/* Follow each of these four with gpsisa_trust_review(). */
void gpsisa_trust_forget(struct gpsisa_trust *trust);
void gpsisa_trust_health(struct gpsisa_trust *trust, const struct gpsisa_health *health);
enum gpsisa_verdict gpsisa_trust_pulse(struct gpsisa_trust *trust,
				       const struct gpsisa_pulse *pulse, s64 now_ns);
bool gpsisa_trust_reading(struct gpsisa_trust *trust, const struct gpsisa_reading *reading,
			  s64 from_ns, s64 to_ns);

void gpsisa_trust_review(struct gpsisa_trust *trust, s64 now_ns);
void gpsisa_trust_time(const struct gpsisa_trust *trust, struct gpsisa_time *time);
void gpsisa_trust_pulse_time(const struct gpsisa_trust *trust, struct gpsisa_time *time);

#endif
