/* SPDX-License-Identifier: GPL-2.0 */
/* The clock's lines in the kernel's log. */
#ifndef GPSISA_LOG_H
#define GPSISA_LOG_H

#include <linux/device.h>

#include "clock/trust.h"

struct gpsisa_log {
	u16 state;	/* at the latest call */
	u16 logged;	/* the state in the latest line */
	u32 changes;	/* of the state since that line */
	s64 busy_ns;	/* until then the lines so far use up the allowance; a raw instant */
	bool jump;	/* the present jump has its line */
	u32 moves;	/* so many moves have theirs */
};

void gpsisa_log_trust(struct gpsisa_log *log, struct device *dev, const struct gpsisa_trust *trust);

#endif
