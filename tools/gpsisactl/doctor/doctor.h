/* SPDX-License-Identifier: GPL-2.0 */
#ifndef DOCTOR_H
#define DOCTOR_H

#include <stdio.h>

#include "card/device.h"

#define SEND_REPORT "send the file that gpsisactl doctor --report writes"

enum verdict { PASS, SKIP, WARN, FAIL };

struct doctor {
	struct device device;
	struct gpsisa_snapshot snapshot;
	char sysfs[64];		/* the card's directory; empty until it is open */
	int card;		/* the N of gpsisaN */
	FILE *report;		/* or NULL */
	unsigned int count[FAIL + 1];
};

/* findings.c */
void finding(struct doctor *doctor, enum verdict verdict, const char *topic,
	     const char *format, ...) __printf(4, 5);
void next_step(struct doctor *doctor, const char *format, ...) __printf(2, 3);
void summarise(struct doctor *doctor);

/* Each of these returns whether there is any point in going on. */
bool check_access(struct doctor *doctor, const char *path);
bool check_card(struct doctor *doctor);

void check_timing(struct doctor *doctor);
void check_daemons(struct doctor *doctor);

/* protocol.c */
void check_protocol(struct doctor *doctor);
bool check_reference_command(struct doctor *doctor);

/* seconds.c */
void check_digits(struct doctor *doctor);
void check_jump(struct doctor *doctor);
void check_clock(struct doctor *doctor);

/* klog.c */
bool klog_each(void (*take)(const char *message, double seconds, void *context), void *context);

/* trace.c */
void trace_card(struct doctor *doctor);

/* report.c */
void report_begin(struct doctor *doctor, const char *path);
void report_end(struct doctor *doctor, const char *path);

#endif
