/* SPDX-License-Identifier: GPL-2.0 */
/* How the driver times the pulse, and what limits its accuracy. */
#ifndef CAPTURE_H
#define CAPTURE_H

#include <stdbool.h>

#include "gpsisa_ioctl.h"

struct capture {
	const char *method;	/* "irq" or "poll" */
	char summary[128];	/* that, why it is in use, and how many edges it catches */
	const char *limit;	/* one word for what limits the accuracy */
	char limit_text[128];
	const char *advice;	/* how to lift that limit, or NULL */
	bool poor;		/* the machine could do much better */
};

struct capture assess_capture(const struct gpsisa_info *info, const struct gpsisa_time *time);

#endif
