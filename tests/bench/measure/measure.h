/* SPDX-License-Identifier: GPL-2.0 */
/* bench-measure takes one measurement in the guest, and prints it as "NAME VALUE" lines. */
#ifndef MEASURE_H
#define MEASURE_H

#include <err.h>
#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

#include "gpsisa_ioctl.h"

#define SECOND		1000000000LL
#define MILLISECOND	1000000LL

#define CARD		"/dev/gpsisa0"
#define PTP		"/dev/ptp0"

#define ask(fd, request, argument)				\
	do {							\
		if (ioctl(fd, request, argument))		\
			err(1, #request);			\
	} while (0)

/* What the simulator knows of one instant; see tools/sim/README.md. */
struct truth {
	long long raw_ns;
	long long tai_ns;
	long long pulse_raw_ns;
	long long lag_ns;
	long long utc;
	long long host_ppb;
	long long reads;
	long long writes;
};

/* system.c; all of these end the program on failure */
int open_or_die(const char *path, int flags);
const char *text_of(int fd);
long long number_after(const char *text, const char *label);
long long clock_ns(clockid_t clock);
void sleep_ns(long long ns);
void figure(const char *name, double value);

/* truth.c */
struct truth truth_now(void);
long long true_tai_ns(const struct truth *truth, long long raw_ns);
struct truth sleep_into_next_second(long long phase_ns);

/* series.c */
void describe_series(const char *name, double *errors, int count);

/* accuracy.c */
void measure_start(int seconds);
void measure_driver(int seconds);
void measure_baseline(int seconds);
void measure_holdover(int seconds);
void measure_freewheel(int seconds);

/* bus.c */
void measure_reading(int calls);
void measure_snapshot(int snapshots);
void measure_readers(int readers);

/* host.c */
void measure_cpu(int seconds);
void measure_allocations(int pulses);
void measure_memory(int files);

#endif
