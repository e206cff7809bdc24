// SPDX-License-Identifier: GPL-2.0
/* Sleeping by CLOCK_MONOTONIC_RAW. */

#include <linux/errno.h>
#include <linux/hrtimer.h>
#include <linux/sched/signal.h>

#include "hw/sleep.h"

/* Timers follow the slewed clock, so one sleep may fall short of a raw instant, or pass it. */
int gpsisa_sleep_until(s64 raw_ns)
{
	ktime_t left;

	while ((left = raw_ns - ktime_get_raw_ns()) > 0) {
		if (fatal_signal_pending(current))
			return -EINTR;
		if (left > NSEC_PER_MSEC)
			left -= left >> 3;
		set_current_state(TASK_KILLABLE);
		schedule_hrtimeout(&left, HRTIMER_MODE_REL);
	}
	return 0;
}
