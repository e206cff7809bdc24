/* SPDX-License-Identifier: GPL-2.0 */
#ifndef FORMAT_H
#define FORMAT_H

#include <time.h>

#include "gpsisa_ioctl.h"
#include "os/os.h"

/* Returned by value, so that a call can stand among printf()'s arguments. */
struct text {
	char s[256];
};

struct text format_text(const char *format, ...) __printf(1, 2);
struct tm utc_fields(const struct gpsisa_time *time);
struct text format_utc(const struct gpsisa_time *time);
struct text format_date(__s64 utc_sec);
struct text format_instant(__s64 utc_ns);
struct text format_duration(__s64 ns);
struct text format_seconds(__s64 ns);
struct text format_span(double ns);
struct text format_offset(double ns);

#endif
