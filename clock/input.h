/* SPDX-License-Identifier: GPL-2.0 */
/* All that can change the clock. The same inputs always give the same times. */
#ifndef GPSISA_INPUT_H
#define GPSISA_INPUT_H

#include "clock/source.h"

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

#endif
