/* SPDX-License-Identifier: GPL-2.0 */
#ifndef COUNTERS_H
#define COUNTERS_H

#include "card/device.h"

struct counter {
	const char *name;	/* in sysfs */
	const char *help;
	bool is_error;		/* it stands still on a healthy card */
};

/* Ends with a NULL name. */
extern const struct counter counters[];

__u64 counters_errors(const struct device *device);

#endif
