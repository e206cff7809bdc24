/* SPDX-License-Identifier: GPL-2.0 */
#ifndef LEAPTABLE_H
#define LEAPTABLE_H

#include <stdio.h>
#include <sys/stat.h>

#include "gpsisa_ioctl.h"
#include "os/os.h"

#define SYSTEM_LEAP_FILE	"/usr/share/zoneinfo/leap-seconds.list"
#define LEAP_ENTRIES_MAX	128
/* The expiry of a final table: the last day of 9999. */
#define LEAP_NEVER_EXPIRES	253402214400LL

struct leap_entry {
	__s64 utc_sec;		/* the midnight from which it holds */
	int tai_offset;		/* TAI - UTC */
};

struct leap_table {
	const char *path;
	struct stat file;	/* as it was when it was read */
	char problem[80];	/* why it has no entries */
	__s64 expires_sec;
	size_t count;
	struct leap_entry entry[LEAP_ENTRIES_MAX];
};

/* What the table says of one second. */
struct leap_status {
	int tai_offset;
	int pending;		/* 1 or -1 if this UTC day ends with a leap second */
	bool near_leap;		/* that second is at most 2 s away, before or after */
};

enum leap_verdict { LEAP_SILENT, LEAP_AGREES, LEAP_EXCLUDES };

void leap_table_parse(struct leap_table *table, FILE *file);
void leap_table_refresh(struct leap_table *table);
bool leap_table_covers(const struct leap_table *table, __s64 utc_sec);
struct leap_status leap_table_lookup(const struct leap_table *table, __s64 tai_sec);
struct leap_status leap_table_lookup_utc(const struct leap_table *table, __s64 utc_sec);
enum leap_verdict leap_table_judge(const struct leap_table *table, __s64 utc_sec, int tai_offset);
const char *leap_table_mismatch(const struct leap_table *table, __s64 utc_sec, int tai_offset);
struct gpsisa_next_leap leap_table_next(const struct leap_table *table, __s64 utc_sec);

#endif
