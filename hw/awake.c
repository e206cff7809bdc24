// SPDX-License-Identifier: GPL-2.0
/*
 * Keeps the CPUs out of their deep sleep states for a moment. Waking from those
 * takes up to 300 us, which would delay the interrupt and the poll's timer alike.
 */

#include <linux/delay.h>
#include <linux/pm_qos.h>
#include <linux/timekeeping.h>

#include "hw/awake.h"

/* Allows a halt, which ends in a microsecond or two. With 0, idle CPUs would spin. */
#define WAKE_LATENCY_US	5
#define HOLD_MAX_NS	(8 * NSEC_PER_MSEC)

static void gpsisa_awake_work(struct work_struct *work)
{
	struct gpsisa_awake *awake = container_of(work, struct gpsisa_awake, work);
	s64 left_ns = atomic64_read(&awake->until_ns) - ktime_get_raw_ns();
	struct pm_qos_request request = {};
	u32 left_us;

	if (left_ns <= 0)
		return;
	left_us = (u32)min_t(s64, left_ns, HOLD_MAX_NS) / NSEC_PER_USEC;

	cpu_latency_qos_add_request(&request, WAKE_LATENCY_US);
	usleep_range(left_us, left_us + 100);
	cpu_latency_qos_remove_request(&request);
}

void gpsisa_awake_init(struct gpsisa_awake *awake)
{
	INIT_WORK(&awake->work, gpsisa_awake_work);
}

/* May be called in any context. It takes effect as soon as a worker runs. */
void gpsisa_awake_until(struct gpsisa_awake *awake, s64 until_ns)
{
	atomic64_set(&awake->until_ns, until_ns);
	queue_work(system_highpri_wq, &awake->work);
}

void gpsisa_awake_stop(struct gpsisa_awake *awake)
{
	cancel_work_sync(&awake->work);
}
