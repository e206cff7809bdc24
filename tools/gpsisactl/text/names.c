// SPDX-License-Identifier: GPL-2.0
/* Words for the driver's numbers. The short names are in gpsisa_names.h. */
#include <strings.h>

#include "gpsisa_ioctl.h"
#include "os/os.h"
#include "text/names.h"

static const char * const reasons[] = {
	[GPSISA_REASON_NONE] = "all is well",
	[GPSISA_REASON_SETTLING] = "counting three good seconds",
	[GPSISA_REASON_NO_FIX] = "no satellite fix; check the antenna",
	[GPSISA_REASON_NO_PULSES] = "the card's pulses are missing or irregular",
	[GPSISA_REASON_LEAP_COUNT] = "the receiver's leap count is out of date",
	[GPSISA_REASON_LEAP_WINDOW] = "waiting out a possible leap second",
	[GPSISA_REASON_TIME_JUMP] = "the card's time jumped, or this machine was paused",
	[GPSISA_REASON_UNREADABLE] = "the card's time or fix cannot be read",
	[GPSISA_REASON_RTC] = "the card runs on its RTC, not on GPS",
	[GPSISA_REASON_NO_REFERENCE] = "the card has neither GPS nor RTC",
	[GPSISA_REASON_NO_ANSWER] = "the card does not answer",
	[GPSISA_REASON_SELF_TEST] = "the receiver failed its self-test",
	[GPSISA_REASON_DIGITS] = "the card's time does not step once between each two pulses",
	[GPSISA_REASON_HOST_CLOCK] = "this machine's clock is over 3000 ppm off the card's pulses",
	[GPSISA_REASON_SOURCES] = "the NTP sources disagree with the card",
	[GPSISA_REASON_LEAP_TABLE] = "the leap table disagrees with the card",
	[GPSISA_REASON_NO_WITNESS] = "waiting for the witness",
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

const char *reason_text(__u32 reason)
{
	return reason < ARRAY_SIZE(reasons) ? reasons[reason] : "see the kernel log";
}

static const struct {
	const char *name, *text;
} outcomes[] = {
	[GPSISA_JUMP_ONGOING] = { "ongoing", "that has lasted" },
	[GPSISA_JUMP_RETURNED] = { "returned", "it went back after" },
	[GPSISA_JUMP_WAITED] = { "waited", "the driver stopped waiting after" },
	[GPSISA_JUMP_ACCEPTED] = { "accepted", "that was accepted after" },
	[GPSISA_JUMP_FORGOTTEN] = { "forgotten", "the machine was suspended after" },
	[GPSISA_JUMP_CONFIRMED] = { "confirmed", "a witness confirmed it after" },
};

const char *jump_outcome_name(__u32 outcome)
{
	return outcome < ARRAY_SIZE(outcomes) ? outcomes[outcome].name : "unknown";
}

/* Its length follows. */
const char *jump_outcome_text(__u32 outcome)
{
	return outcome < ARRAY_SIZE(outcomes) ? outcomes[outcome].text : "that ended after";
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
