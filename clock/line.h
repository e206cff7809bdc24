/* SPDX-License-Identifier: GPL-2.0 */
/* When each numbered second begins on the raw monotonic clock, and how far off that can be. */
#ifndef GPSISA_LINE_H
#define GPSISA_LINE_H

#include <linux/time64.h>
#include <linux/types.h>

/* Frequencies are in 1024ths of a ppb. A rate of 1 ppb is 1 ns in a second, and is used as both. */
#define GPSISA_FREQ_SHIFT	10
/* Until it is measured, the host's clock is taken to be this close; some run 1944 ppm fast. */
#define GPSISA_HOST_MAX_PPB	3000000

/* A straight line from the numbers of seconds to raw time. */
struct gpsisa_line {
	s64 index;	/* the second of the latest pulse that has steered it */
	s64 edge_ns;	/* when that second began */
	s64 freq;	/* raw nanoseconds in a true second, less 10^9 */
	s64 error_ns;	/* how far @edge_ns can be from the true second */
	s64 rate_ppb;	/* how fast that error can grow */
	u8 clocksource;	/* the one that it was measured by, as in struct gpsisa_stamp */
};

s64 gpsisa_line_edge(const struct gpsisa_line *line, s64 index);
s64 gpsisa_line_index(const struct gpsisa_line *line, s64 raw_ns);
s64 gpsisa_line_nearest(const struct gpsisa_line *line, s64 raw_ns);
s64 gpsisa_line_residual(const struct gpsisa_line *line, s64 raw_ns);
s64 gpsisa_line_time(const struct gpsisa_line *line, s64 raw_ns);
s64 gpsisa_drift(s64 ppb, s64 span_ns);
s64 gpsisa_line_error(const struct gpsisa_line *line, s64 raw_ns);
s64 gpsisa_line_rate_max(const struct gpsisa_line *line);
bool gpsisa_line_set_clocksource(struct gpsisa_line *line, u8 clocksource);

#endif
