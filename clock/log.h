/* SPDX-License-Identifier: GPL-2.0 */
/* The clock's lines in the kernel's log. */
#ifndef GPSISA_LOG_H
#define GPSISA_LOG_H

#include <linux/device.h>

#include "clock/trust.h"

/**
 * struct gpsisa_log - what has been logged
 * @state: the state at the latest call
 * @logged: the state in the latest line
 * @changes: of the state since that line
 * @busy_ns: until then the lines so far use up the allowance; by CLOCK_MONOTONIC_RAW
 * @jump: the present jump has its line
 * @moves: so many moves have theirs
 */
struct gpsisa_log {
	u16 state;
	u16 logged;
	u32 changes;
	s64 busy_ns;
	bool jump;
	u32 moves;
};

void gpsisa_log_trust(struct gpsisa_log *log, struct device *dev, const struct gpsisa_trust *trust);

#endif
