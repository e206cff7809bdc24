/* SPDX-License-Identifier: GPL-2.0 */
/* The clock without its lock. trust.c says how it works. */
#ifndef GPSISA_TRUST_H
#define GPSISA_TRUST_H

#include "clock/local.h"

enum gpsisa_input_type {
	GPSISA_INPUT_TICK,		/* time has passed */
	GPSISA_INPUT_PULSE,
	GPSISA_INPUT_READ,
	GPSISA_INPUT_HEALTH,
	GPSISA_INPUT_RTC_SET,		/* the card's RTC has a new time */
	GPSISA_INPUT_SUSPEND,		/* the raw clock is about to stand still */
	GPSISA_INPUT_SETTING,
	GPSISA_INPUT_NEXT_LEAP,		/* this and the rest are the ioctls of those names */
	GPSISA_INPUT_RAISE_DOUBT,
	GPSISA_INPUT_END_DOUBT,
	GPSISA_INPUT_ACCEPT,
};

/* The same inputs always give the same times. */
struct gpsisa_input {
	enum gpsisa_input_type type;
	s64 now_ns;
	u8 clocksource;			/* that @now_ns was read from */
	union {
		struct gpsisa_pulse pulse;
		struct gpsisa_read read;
		struct gpsisa_health health;
		struct { enum gpsisa_setting which; s32 value; } setting;
		struct gpsisa_next_leap next_leap;
		struct gpsisa_doubt doubt;
	};
};

struct gpsisa_result {
	enum gpsisa_verdict verdict;	/* on a pulse */
	struct gpsisa_match match;	/* of a read */
	int error;			/* why a doubt has not ended */
};

struct gpsisa_trust {
	s32 setting[GPSISA_SETTINGS];
	struct gpsisa_source source;
	struct gpsisa_local gps;
	struct gpsisa_local rtc;	/* kept only while the RTC is the card's reference */
	struct gpsisa_pending pending;
	u32 jump_outcome;		/* GPSISA_JUMP_*, of the latest jump once it has ended */
	u16 state;			/* GPSISA_STATE_* */
	u16 reason;			/* GPSISA_REASON_* */
	bool steady;			/* a card in doubt keeps its time, and can be judged */
	s64 expires_ns;			/* no time is trusted from then on, without an input */
};

/* The RTC's digits are the card's own, so only the receiver's need correcting. */
static inline s32 gpsisa_trust_second_offset(const struct gpsisa_trust *trust)
{
	return gpsisa_source_on_gps(&trust->source) ? trust->setting[GPSISA_SECOND_OFFSET] : 0;
}

void gpsisa_trust_init(struct gpsisa_trust *trust, u32 min_leap, const s32 *setting, u32 doubts);
struct gpsisa_result gpsisa_trust_input(struct gpsisa_trust *trust,
					const struct gpsisa_input *input);

bool gpsisa_trust_digits_valid(const struct gpsisa_trust *trust);
bool gpsisa_trust_wants_steps(const struct gpsisa_trust *trust, s64 index);
u32 gpsisa_trust_doubts(const struct gpsisa_trust *trust);
struct gpsisa_jump gpsisa_trust_open_jump(const struct gpsisa_trust *trust);
s64 gpsisa_trust_wait_left(const struct gpsisa_trust *trust, s64 now_ns);

/* readout.c fills in a @time that is zero but for its raw_ns and system_ns. */
void gpsisa_trust_time(const struct gpsisa_trust *trust, u8 clocksource, struct gpsisa_time *time);
bool gpsisa_trust_pulse_time(const struct gpsisa_trust *trust, struct gpsisa_time *time);

#endif
