/* SPDX-License-Identifier: GPL-2.0 */
#ifndef JUMPFILE_H
#define JUMPFILE_H

#include <limits.h>
#include <stdio.h>
#include <sys/stat.h>

#include "judge/jump.h"

#define STATE_DIRECTORY "/var/lib/gpsisa"

/* One card's record, and the file that keeps it. */
struct jump_file {
	const char *directory;	/* NULL if no record is kept */
	char path[PATH_MAX];
	struct stat file;	/* as it was when it was last read or written */
	bool missing;
	char problem[96];	/* why it could not be read, or empty */
	enum jump_status stored;	/* its status in the file */
	struct jump_record record;
};

const char *jump_record_parse(struct jump_record *record, const char *text, const char *boot_id);
void jump_file_refresh(struct jump_file *file, int card);
int jump_file_write(const struct jump_file *file);
void jump_file_note_write(struct jump_file *file);
int jump_file_save(struct jump_file *file);
int jump_file_settle(struct jump_file *file, __s64 utc_sec);

#endif
