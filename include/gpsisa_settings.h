/* SPDX-License-Identifier: GPL-2.0 */
/* The operator's settings, each a module parameter and a sysfs attribute, and fixed limits. */
#ifndef GPSISA_SETTINGS_H
#define GPSISA_SETTINGS_H

#include <linux/types.h>

/* Documentation/ABI/sysfs-class-gpsisa describes them. */
enum gpsisa_setting {
	GPSISA_HOLDOVER_LIMIT,
	GPSISA_JUMP_WAIT,
	GPSISA_SECOND_OFFSET,
	GPSISA_TRUST_RTC,
	GPSISA_OFFSET_NS,
	GPSISA_FREEWHEEL_PPB,
	GPSISA_SETTINGS
};

#define GPSISA_MAX_CARDS		32
#define GPSISA_DEFAULT_HOLDOVER_LIMIT	300
/* As jump_wait: no jump is accepted just because it lasts. */
#define GPSISA_WAIT_FOR_EVER		(-1)

/* The host's oscillator is taken to wander by this much; in holdover the estimate grows by it. */
#define GPSISA_WANDER_PPB		2000
/* In a room that warms up, it may change by this much. That counts unless pulses show less. */
#define GPSISA_WARMING_PPB		5000
/* With a larger error, neither a time nor a prediction of the pulse is of any use. */
#define GPSISA_ERROR_MAX_NS		(100 * NSEC_PER_MSEC)
/* A smaller move of the card's time is no wrong second, and is more often the host's. */
#define GPSISA_JUMP_MIN_NS		(100 * NSEC_PER_MSEC)
/* The card's dates span 120 years. */
#define GPSISA_JUMP_MAX_NS		(4000000000LL * NSEC_PER_SEC)
/* Its leap count has two digits. */
#define GPSISA_LEAP_MAX			99
/* A replay has so long to get its first lock. */
#define GPSISA_REPLAY_START_NS		(20LL * NSEC_PER_SEC)

struct gpsisa_setting_info {
	const char *name;
	__s32 min;
	__s32 max;
	__s32 initial;
};

static inline const struct gpsisa_setting_info *gpsisa_setting_info(enum gpsisa_setting setting)
{
	static const struct gpsisa_setting_info table[GPSISA_SETTINGS] = {
		[GPSISA_HOLDOVER_LIMIT] = { "holdover_limit", 0, 86400,
					    GPSISA_DEFAULT_HOLDOVER_LIMIT },
		[GPSISA_JUMP_WAIT] = { "jump_wait", GPSISA_WAIT_FOR_EVER, 86400,
				       GPSISA_WAIT_FOR_EVER },
		[GPSISA_SECOND_OFFSET] = { "second_offset", -10, 10, 0 },
		[GPSISA_TRUST_RTC] = { "trust_rtc", 0, 1, 0 },
		[GPSISA_OFFSET_NS] = { "offset_ns", -10000000, 10000000, 0 },
		[GPSISA_FREEWHEEL_PPB] = { "freewheel_ppb", 0, 10000, 0 },
	};

	return &table[setting];
}

#endif
