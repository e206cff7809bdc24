/* SPDX-License-Identifier: GPL-2.0 */
#ifndef DOCTOR_H
#define DOCTOR_H

#include <stdio.h>

#include "judge/problems.h"

#define SEND_REPORT "send the file that gpsisactl doctor --report writes"

struct doctor {
	struct device device;
	struct gpsisa_snapshot snapshot;
	struct policy policy;
	struct thresholds thresholds;
	FILE *report;		/* or NULL */
	bool with_position;	/* in the report */
	bool json;
	bool in_finding;	/* JSON for one is open, and has this many steps */
	unsigned int steps;
	bool needs_cross_check;	/* nothing vouches for the card's second */
	unsigned int count[UNKNOWN + 1];
};

/* findings.c */
void finding(struct doctor *doctor, enum severity severity, const char *topic,
	     const char *format, ...) __printf(4, 5);
void next_step(struct doctor *doctor, const char *format, ...) __printf(2, 3);
void summarise(struct doctor *doctor);

/* Each of these returns whether there is any point in going on. */
bool check_access(struct doctor *doctor, const char *path);
bool check_card(struct doctor *doctor);

void print_failed_probe(FILE *out);
void check_timing(struct doctor *doctor);

/* holdover.c */
void check_freewheel(struct doctor *doctor);

/* daemons.c */
void check_daemons(struct doctor *doctor);
bool time_daemon_runs(void);

/* problems.c */
struct facts doctor_facts(struct doctor *doctor);
bool report_problem(struct doctor *doctor, struct problem problem);
void check_problems(struct doctor *doctor, __u64 errors_before, __s64 start_ns);

/* protocol.c */
void check_protocol(struct doctor *doctor);
bool check_reference_command(struct doctor *doctor);

/* seconds.c */
void check_digits(struct doctor *doctor);
void check_clock(struct doctor *doctor);

/* klog.c */
bool klog_each(void (*take)(const char *message, double seconds, void *context), void *context);

/* recording.c */
void record_card(struct doctor *doctor, __s64 span_ns);

/* report.c */
void report_begin(struct doctor *doctor, const char *path);
void report_end(struct doctor *doctor, const char *path, __s64 span_ns);

#endif
