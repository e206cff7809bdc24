/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RECORD_H
#define RECORD_H

#include <limits.h>
#include <sys/stat.h>

#include "gpsisa_ioctl.h"
#include "os/os.h"

#define STATE_DIRECTORY "/var/lib/gpsisa"
/* The witness finds the other doubts again by itself. */
#define RECORDED_DOUBTS (GPSISA_DOUBTS & ~(GPSISA_DOUBT_LEAP_TABLE | GPSISA_DOUBT_UNCHECKED))

/* What must outlast the driver. The old time is the one that it kept before a jump. */
struct record {
	__s64 doubts;		/* GPSISA_DOUBT_* */
	__s64 binding;		/* of the driver that knows them; 0 if none does */
	__s64 jump_ns;		/* these two as in struct gpsisa_time */
	__s64 jump_leap;
	__s64 sources_ns;	/* the card less the sources, when they last excluded it; or 0 */
	__s64 overruled_ns;	/* the same, if the operator has accepted the card since */

	/* The old time, as it was last seen. */
	__s64 system_ns;	/* the system clock then; 0 if it has not been seen */
	__s64 base_ns;		/* that less CLOCK_MONOTONIC_RAW */
	__s64 ahead_ns;		/* the old UTC less the system clock */
	__s64 error_ns;		/* of that */
	__s64 tai_offset;	/* the old TAI - UTC; 0 if it is not known */
	__s64 rtc_sec;		/* how far the machine's RTC was from the system clock */
};

struct record_file {
	const char *directory;
	char path[PATH_MAX];
	struct stat file;	/* as it was last read or written; all 0 if there is none */
	char problem[96];	/* why it cannot be used, or empty */
	struct record record;
};

void record_after_reboot(struct record *record, __s64 base_ns);
const char *record_parse(struct record *record, const char *text, const char *boot_id);
void record_refresh(struct record_file *file, int card);
int record_save(struct record_file *file);

#endif
