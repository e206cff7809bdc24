// SPDX-License-Identifier: GPL-2.0
/* Arithmetic on a line. It is safe on one that is being written; the caller then tries again. */

#include <linux/kernel.h>
#include <linux/math64.h>

#include "clock/line.h"

/* Either of two clocksources may count whole ticks, which last 10 ms at most. */
#define NEW_CLOCKSOURCE_NS	(20 * NSEC_PER_MSEC)

/* The limits only keep a half-written line from giving zero. */
static s32 period(const struct gpsisa_line *line)
{
	return clamp_t(s64, NSEC_PER_SEC + (line->freq >> GPSISA_FREQ_SHIFT), 1, S32_MAX);
}

/* When second @index begins. */
s64 gpsisa_line_edge(const struct gpsisa_line *line, s64 index)
{
	s64 seconds = index - line->index;

	return line->edge_ns + seconds * NSEC_PER_SEC +
	       ((seconds * line->freq) >> GPSISA_FREQ_SHIFT);
}

/* Which second @raw_ns is in. */
s64 gpsisa_line_index(const struct gpsisa_line *line, s64 raw_ns)
{
	s64 index = line->index + div_s64(raw_ns - line->edge_ns, period(line));

	/* The division rounds toward zero, and by a period without its fraction. */
	return index - (gpsisa_line_edge(line, index) > raw_ns);
}

/* The second that begins nearest to @raw_ns. */
s64 gpsisa_line_nearest(const struct gpsisa_line *line, s64 raw_ns)
{
	return gpsisa_line_index(line, raw_ns + NSEC_PER_SEC / 2);
}

/* How much later than that second's start @raw_ns is. */
s64 gpsisa_line_residual(const struct gpsisa_line *line, s64 raw_ns)
{
	return raw_ns - gpsisa_line_edge(line, gpsisa_line_nearest(line, raw_ns));
}

/* True nanoseconds from the start of second 0 to @raw_ns. */
s64 gpsisa_line_time(const struct gpsisa_line *line, s64 raw_ns)
{
	s64 index = gpsisa_line_index(line, raw_ns);
	s64 into_ns = raw_ns - gpsisa_line_edge(line, index);

	return index * NSEC_PER_SEC +
	       min_t(s64, div_s64(into_ns * NSEC_PER_SEC, period(line)), NSEC_PER_SEC - 1);
}

/* What a rate of @ppb adds up to in @span_ns. */
s64 gpsisa_drift(s64 ppb, s64 span_ns)
{
	return div_s64(div_s64(abs(span_ns), NSEC_PER_MSEC) * ppb, MSEC_PER_SEC);
}

/* How far gpsisa_line_time() can be from the true time at @raw_ns. */
s64 gpsisa_line_error(const struct gpsisa_line *line, s64 raw_ns)
{
	s64 error_ns = line->error_ns + gpsisa_drift(line->rate_ppb, raw_ns - line->edge_ns);

	/* Those are raw nanoseconds, which a slow host makes longer than true ones. */
	return error_ns + (error_ns >> 7);
}

/* How far its frequency can be off, whatever was measured. */
s64 gpsisa_line_rate_max(const struct gpsisa_line *line)
{
	return GPSISA_HOST_MAX_PPB + abs(line->freq >> GPSISA_FREQ_SHIFT);
}

/* Another clocksource has another frequency. Returns whether it is another. */
bool gpsisa_line_set_clocksource(struct gpsisa_line *line, u8 clocksource)
{
	if (line->clocksource == clocksource)
		return false;
	line->clocksource = clocksource;
	line->error_ns += NEW_CLOCKSOURCE_NS;
	line->rate_ppb = gpsisa_line_rate_max(line);
	return true;
}
