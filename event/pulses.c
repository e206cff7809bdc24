// SPDX-License-Identifier: GPL-2.0
/* Announces each second and each minute once, and counts those that were missed. */

#include <linux/math64.h>

#include "event/event.h"

#define MINUTE_AT_SECOND	30

/* How many periods since *@last_ns had no event; -1 if this one has had its own. */
static s64 count_missed(s64 *last_ns, s64 raw_ns, s64 period_ns)
{
	/* The raw clock stands still in suspend, but the card goes on. */
	s64 now_ns = raw_ns + ktime_mono_to_any(0, TK_OFFS_BOOT);
	s64 periods = *last_ns ? div64_s64(now_ns - *last_ns + (period_ns >> 1), period_ns) : 1;

	if (periods > 0)
		*last_ns = now_ns;
	return periods - 1;
}

void gpsisa_events_second(struct gpsisa_events *events, struct gpsisa_event *event)
{
	s64 missed = count_missed(&events->second_ns, event->time.raw_ns, NSEC_PER_SEC);

	/* A new grid can begin in a second that has been announced. */
	if (missed < 0)
		return;

	events->pulses++;
	events->pulses_lost += missed;
	if (event->flags & GPSISA_STAMP_LATE)
		events->pulses_late++;
	else if (event->time.flags & GPSISA_TIME_TRUSTED)
		events->good_pulse(events, &event->time);

	event->type = GPSISA_EVENT_SECOND;
	gpsisa_events_publish(events, event, missed);
}

void gpsisa_events_minute(struct gpsisa_events *events, struct gpsisa_event *event)
{
	s32 second;
	s64 missed;

	div_s64_rem(event->time.utc_sec, 60, &second);
	if (GPSISA_UTC_IS_GOOD(event->time.flags) && second != MINUTE_AT_SECOND)
		return;

	missed = count_missed(&events->minute_ns, event->time.raw_ns, 60LL * NSEC_PER_SEC);
	if (missed < 0)
		return;
	event->type = GPSISA_EVENT_MINUTE;
	gpsisa_events_publish(events, event, missed);
}
