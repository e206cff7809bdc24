/* SPDX-License-Identifier: GPL-2.0 */
/* The simulator's true time, for the tests' time servers. */
#ifndef TRUTH_H
#define TRUTH_H

#include <err.h>
#include <stdio.h>
#include <time.h>

#define TRUTH		"/sys/kernel/gpsisa_sim/card0/truth"
#define NSEC_PER_SEC	1000000000LL
#define TAI_MINUS_GPS	19

static inline long long clock_ns(clockid_t clock)
{
	struct timespec now;

	clock_gettime(clock, &now);
	return now.tv_sec * NSEC_PER_SEC + now.tv_nsec;
}

/* True UTC minus CLOCK_MONOTONIC_RAW. */
static inline long long true_offset_ns(void)
{
	long long raw_ns = 0, tai_ns = 0, leap = 0;
	FILE *truth = fopen(TRUTH, "r");
	char line[256];
	int found = 0;

	if (!truth)
		err(1, TRUTH);
	while (fgets(line, sizeof(line), truth))
		found += sscanf(line, "raw_ns=%lld", &raw_ns) == 1 ||
			 sscanf(line, "tai_ns=%lld", &tai_ns) == 1 ||
			 sscanf(line, "leap=%lld", &leap) == 1;
	fclose(truth);
	if (found < 3)
		errx(1, TRUTH " lacks a key");
	return tai_ns - (leap + TAI_MINUS_GPS) * NSEC_PER_SEC - raw_ns;
}

#endif
