/* SPDX-License-Identifier: GPL-2.0 */
/* A timestamp by the system's clocks. */
#ifndef GPSISA_STAMP_H
#define GPSISA_STAMP_H

#include "include/gpsisa_compat.h"

/* CLOCK_REALTIME and CLOCK_MONOTONIC_RAW, from one read of the counter. */
struct gpsisa_stamp {
	s64 real_ns;
	s64 raw_ns;
	u8 clocksource;		/* changes whenever the kernel switches to another */
};

static inline struct gpsisa_stamp gpsisa_stamp_now(void)
{
	struct gpsisa_stamp now;

	gpsisa_get_real_and_raw(&now.real_ns, &now.raw_ns, &now.clocksource);
	return now;
}

#endif
