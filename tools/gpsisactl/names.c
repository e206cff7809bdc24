// SPDX-License-Identifier: GPL-2.0
/* Words for the driver's numbers. The short names are those of sysfs. */
#include <strings.h>

#include "gpsisa_ioctl.h"
#include "names.h"
#include "util.h"

static const struct {
	const char *name;
	const char *text;
} reasons[] = {
	[GPSISA_REASON_NONE] = { "none", "all is well" },
	[GPSISA_REASON_SETTLING] = { "settling", "counting three good seconds" },
	[GPSISA_REASON_NO_FIX] = { "no_fix", "no satellite fix; check the antenna" },
	[GPSISA_REASON_NO_PULSES] = { "no_pulses", "the card sends no pulses" },
	[GPSISA_REASON_LEAP_COUNT] = { "leap_count", "the receiver's leap count is out of date" },
	[GPSISA_REASON_LEAP_WINDOW] = { "leap_window", "waiting out a possible leap second" },
	[GPSISA_REASON_TIME_JUMP] = { "time_jump", "the card's time jumped" },
	[GPSISA_REASON_UNREADABLE] = { "unreadable", "the card's replies are garbled" },
	[GPSISA_REASON_RTC] = { "rtc", "the card runs on its RTC, not on GPS" },
	[GPSISA_REASON_NO_REFERENCE] = { "no_reference", "the card has neither GPS nor RTC" },
	[GPSISA_REASON_NO_ANSWER] = { "no_answer", "the card does not answer" },
	[GPSISA_REASON_SELF_TEST] = { "self_test", "the receiver failed its self-test" },
};

static const struct {
	__u32 type;
	const char *name;
} events[] = {
	{ GPSISA_EVENT_SECOND, "second" },
	{ GPSISA_EVENT_MINUTE, "minute" },
	{ GPSISA_EVENT_SIMULATED, "simulated" },
	{ GPSISA_EVENT_STATE, "state" },
};

const char *state_name(__u32 state)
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

const char *reason_name(__u32 reason)
{
	return reason < ARRAY_SIZE(reasons) ? reasons[reason].name : "unknown";
}

const char *reason_text(__u32 reason)
{
	return reason < ARRAY_SIZE(reasons) ? reasons[reason].text : "see the kernel log";
}

const char *reference_name(__u32 reference)
{
	static const char * const names[] = {
		[GPSISA_REFERENCE_NONE] = "none",
		[GPSISA_REFERENCE_GPS] = "gps",
		[GPSISA_REFERENCE_RTC] = "rtc",
	};

	return reference < ARRAY_SIZE(names) ? names[reference] : "unknown";
}

const char *fix_name(__u32 type)
{
	static const char * const names[] = {
		[GPSISA_FIX_NONE] = "none",
		[GPSISA_FIX_2D] = "2d",
		[GPSISA_FIX_3D] = "3d",
	};

	return type < ARRAY_SIZE(names) ? names[type] : "unknown";
}

const char *event_name(__u32 type)
{
	for (size_t i = 0; i < ARRAY_SIZE(events); i++)
		if (events[i].type == type)
			return events[i].name;
	return "unknown";
}

/* 0 if there is no such event. */
__u32 event_by_name(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(events); i++)
		if (!strcasecmp(events[i].name, name))
			return events[i].type;
	return 0;
}
