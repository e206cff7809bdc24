/* SPDX-License-Identifier: GPL-2.0 */
#ifndef FORMAT_H
#define FORMAT_H

#include <time.h>

#include "gpsisa_ioctl.h"

/* Returned by value, so that a call can stand among printf()'s arguments. */
struct text {
	char s[96];
};

struct tm utc_fields(const struct gpsisa_time *time);
struct text format_utc(const struct gpsisa_time *time);
struct text format_seconds(__s64 ns);
struct text format_span(double ns);
struct text format_offset(double ns);

#endif
