// SPDX-License-Identifier: GPL-2.0
/* Times and spans as text. */
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "os/os.h"
#include "text/format.h"

struct text format_text(const char *format, ...)
{
	struct text text;
	va_list args;

	va_start(args, format);
	vsnprintf(text.s, sizeof(text.s), format, args);
	va_end(args);
	return text;
}

struct tm utc_fields(const struct gpsisa_time *time)
{
	time_t seconds = time->utc_sec;
	struct tm tm = { };

	gmtime_r(&seconds, &tm);
	if (time->flags & GPSISA_TIME_LEAP_SECOND)
		tm.tm_sec = 60;
	return tm;
}

/* RFC 3339; a whole second has no fraction. */
struct text format_utc(const struct gpsisa_time *time)
{
	struct tm tm = utc_fields(time);
	struct text text;
	size_t used = strftime(text.s, sizeof(text.s), "%Y-%m-%dT%H:%M:%S", &tm);

	snprintf(text.s + used, sizeof(text.s) - used, time->nsec ? ".%09uZ" : "Z", time->nsec);
	return text;
}

struct text format_date(__s64 utc_sec)
{
	return format_utc(&(struct gpsisa_time){ .utc_sec = utc_sec });
}

/* To the millisecond. */
struct text format_instant(__s64 utc_ns)
{
	struct text date = format_date(utc_ns / NSEC_PER_SEC);

	return format_text("%.19s.%03lldZ", date.s, llabs(utc_ns % NSEC_PER_SEC) / NSEC_PER_MSEC);
}

/* In the two largest units that it fills. */
struct text format_duration(__s64 ns)
{
	__s64 seconds = ns / NSEC_PER_SEC, minutes = seconds / 60, hours = minutes / 60;

	if (hours >= 24)
		return format_text("%lld d %lld h", hours / 24, hours % 24);
	if (hours)
		return format_text("%lld h %lld min", hours, minutes % 60);
	if (minutes)
		return format_text("%lld min %lld s", minutes, seconds % 60);
	return format_text("%lld s", seconds);
}

struct text format_seconds(__s64 ns)
{
	struct text text;

	snprintf(text.s, sizeof(text.s), "%s%lld.%09lld", ns < 0 ? "-" : "",
		 llabs(ns / NSEC_PER_SEC), llabs(ns % NSEC_PER_SEC));
	return text;
}

static struct text scaled(const char *sign, double ns)
{
	static const char * const units[] = { "ns", "us", "ms", "s" };
	double value = fabs(ns);
	struct text text;
	size_t unit = 0;

	while (value >= 999.95 && unit < ARRAY_SIZE(units) - 1) {
		value /= 1000;
		unit++;
	}
	snprintf(text.s, sizeof(text.s), "%s%.*f %s", sign, unit ? 1 : 0, value, units[unit]);
	return text;
}

/* The size of @ns in the unit that suits it. */
struct text format_span(double ns)
{
	return scaled("", ns);
}

/* The same, with its sign. */
struct text format_offset(double ns)
{
	return scaled(ns < 0 ? "-" : "+", ns);
}
