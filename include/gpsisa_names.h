/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The names of states, reasons and references, for sysfs, the log and gpsisactl.
 * The includer provides ARRAY_SIZE(). A value from a later driver is "unknown".
 */
#ifndef GPSISA_NAMES_H
#define GPSISA_NAMES_H

#include "gpsisa_ioctl.h"

static inline const char *gpsisa_state_name(unsigned int state)
{
	static const char * const names[] = {
		[GPSISA_STATE_ACQUIRING] = "acquiring",
		[GPSISA_STATE_LOCKED] = "locked",
		[GPSISA_STATE_HOLDOVER] = "holdover",
		[GPSISA_STATE_RTC] = "rtc",
		[GPSISA_STATE_NO_REFERENCE] = "no_reference",
		[GPSISA_STATE_FAULT] = "fault",
	};

	return state < ARRAY_SIZE(names) ? names[state] : "unknown";
}

static inline const char *gpsisa_reason_name(unsigned int reason)
{
	static const char * const names[] = {
		[GPSISA_REASON_NONE] = "none",
		[GPSISA_REASON_SETTLING] = "settling",
		[GPSISA_REASON_NO_FIX] = "no_fix",
		[GPSISA_REASON_NO_PULSES] = "no_pulses",
		[GPSISA_REASON_LEAP_COUNT] = "leap_count",
		[GPSISA_REASON_LEAP_WINDOW] = "leap_window",
		[GPSISA_REASON_TIME_JUMP] = "time_jump",
		[GPSISA_REASON_UNREADABLE] = "unreadable",
		[GPSISA_REASON_RTC] = "rtc",
		[GPSISA_REASON_NO_REFERENCE] = "no_reference",
		[GPSISA_REASON_NO_ANSWER] = "no_answer",
		[GPSISA_REASON_SELF_TEST] = "self_test",
		[GPSISA_REASON_DIGITS] = "unsteady_digits",
		[GPSISA_REASON_HOST_CLOCK] = "host_clock",
		[GPSISA_REASON_SOURCES] = "sources",
		[GPSISA_REASON_LEAP_TABLE] = "leap_table",
		[GPSISA_REASON_NO_WITNESS] = "no_witness",
	};

	return reason < ARRAY_SIZE(names) ? names[reason] : "unknown";
}

static inline const char *gpsisa_reference_name(unsigned int reference)
{
	static const char * const names[] = {
		[GPSISA_REFERENCE_NONE] = "none",
		[GPSISA_REFERENCE_GPS] = "gps",
		[GPSISA_REFERENCE_RTC] = "rtc",
	};

	return reference < ARRAY_SIZE(names) ? names[reference] : "unknown";
}

#endif
