/* SPDX-License-Identifier: GPL-2.0 */
/* How the driver times the pulse, and what limits its accuracy. */
#ifndef CAPTURE_H
#define CAPTURE_H

#include <stdbool.h>

#include "gpsisa_ioctl.h"

/**
 * struct capture - the driver's figures in words
 * @method: "irq" or "poll"
 * @summary: the method, why it is in use, and how many edges it catches
 * @limit: one word for what limits the accuracy; NULL if the driver is too old to say
 * @limit_text: the same for people
 * @advice: how to lift that limit, or NULL
 * @poor: the machine could do much better
 */
struct capture {
	const char *method;
	char summary[128];
	const char *limit;
	char limit_text[128];
	const char *advice;
	bool poor;
};

struct capture assess_capture(const struct gpsisa_info *info, const struct gpsisa_time *time);

#endif
