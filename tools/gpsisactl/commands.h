/* SPDX-License-Identifier: GPL-2.0 */
#ifndef COMMANDS_H
#define COMMANDS_H

#include "util.h"

#define EXIT_USAGE 2

struct options {
	const char *device;
	const char *operand;	/* set-time's TIME or doctor's FILE, or NULL */
	const char *nmea;
	__u64 count;		/* 0 for no limit */
	__u32 events;
	int shm_unit;		/* -1 for none */
	bool json;
	bool gpsd;
	bool report;
};

/* Each returns the program's exit status. */
int cmd_status(const struct options *options);
int cmd_watch(const struct options *options);
int cmd_set_time(const struct options *options);
int cmd_serve(const struct options *options);
int cmd_top(const struct options *options);
int cmd_doctor(const struct options *options);

#endif
