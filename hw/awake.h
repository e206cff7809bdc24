/* SPDX-License-Identifier: GPL-2.0 */
/* Keeps the CPUs out of their deep sleep states for a moment. */
#ifndef GPSISA_AWAKE_H
#define GPSISA_AWAKE_H

#include <linux/atomic.h>
#include <linux/workqueue.h>

/**
 * struct gpsisa_awake - one such moment at a time
 * @work: holds the CPU latency request
 * @until_ns: when it lets go, by the raw clock
 */
struct gpsisa_awake {
	struct work_struct work;
	atomic64_t until_ns;
};

void gpsisa_awake_init(struct gpsisa_awake *awake);
void gpsisa_awake_until(struct gpsisa_awake *awake, s64 until_ns);
void gpsisa_awake_stop(struct gpsisa_awake *awake);

#endif
