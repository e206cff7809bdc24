// SPDX-License-Identifier: GPL-2.0
/*
 * Stores the record of a card's latest jump. serve, witness and accept each replace the whole
 * file, without a lock: if one undoes another's change, its cause is still there to be found.
 */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "judge/jumpfile.h"
#include "os/file.h"

#define VERSION		1
#define BOOT_ID_SIZE	40
#define UNKNOWN_BOOT	"unknown"
/* Far beyond any true value, and small enough for sums of them not to overflow. */
#define SECONDS_MAX	9000000000LL
#define LEAP_MAX	1000

static const char * const statuses[] = {
	[JUMP_SETTLED] = "settled", [JUMP_OPEN] = "open",
	[JUMP_REFUTED] = "refuted", [JUMP_UNCONFIRMED] = "unconfirmed",
};

static const char *this_boot(void)
{
	static char id[BOOT_ID_SIZE];

	if (id[0] || read_line(id, sizeof(id), "/proc/sys/kernel/random/boot_id"))
		return id;
	return UNKNOWN_BOOT;
}

/* The status comes last, so that a file that was cut short lacks it. */
static void print_record(FILE *out, const void *data)
{
	const struct jump_record *r = data;

	fprintf(out, "version %d\nboot %s\nbinding %llu\n", VERSION, this_boot(), r->binding);
	fprintf(out, "start_boottime %lld\nstart_utc %lld\nend_utc %lld\n", r->start_boot_sec,
		r->start_sec, r->end_sec);
	fprintf(out, "jump_ns %lld\njump_leap %d\nclock_error_ms %lld\n", r->jump_ns, r->jump_leap,
		r->clock_error_ms);
	fprintf(out, "clock_base_ms %lld\nsize_unsure %d\n", r->clock_base_ms, r->size_unsure);
	fprintf(out, "earlier %lld %lld %d %d\nstatus %s\n", r->earlier.end_sec, r->earlier.jump_ns,
		r->earlier.jump_leap, r->earlier.size_unsure, statuses[r->status]);
}

static bool within(__s64 value, __s64 limit)
{
	return value >= -limit && value <= limit;
}

static bool is_in_range(struct earlier_jump jump)
{
	return within(jump.end_sec, SECONDS_MAX) && within(jump.jump_leap, LEAP_MAX) &&
	       within(jump.jump_ns, SECONDS_MAX * NSEC_PER_SEC);
}

/* Returns NULL, or what is wrong with @text; @record is then left alone. */
const char *jump_record_parse(struct jump_record *record, const char *text, const char *boot_id)
{
	char boot[BOOT_ID_SIZE], status[16], more;
	struct jump_record r = { };
	int version, unsure, earlier_unsure, used = 0;

	if (sscanf(text, " version %9d%n", &version, &used) != 1 || version < VERSION)
		return "is damaged";
	if (version > VERSION)
		return "is from a newer version of gpsisactl";
	text += used;
	if (sscanf(text,
		   " boot %39s binding %20llu start_boottime %11lld start_utc %11lld end_utc %11lld%n",
		   boot, &r.binding, &r.start_boot_sec, &r.start_sec, &r.end_sec, &used) != 5)
		return "is damaged";
	text += used;
	if (sscanf(text,
		   " jump_ns %20lld jump_leap %5d clock_error_ms %15lld clock_base_ms %15lld%n",
		   &r.jump_ns, &r.jump_leap, &r.clock_error_ms, &r.clock_base_ms, &used) != 4 ||
	    sscanf(text + used, " size_unsure %1d earlier %11lld %20lld %5d %1d status %15s %c",
		   &unsure, &r.earlier.end_sec, &r.earlier.jump_ns, &r.earlier.jump_leap,
		   &earlier_unsure, status, &more) != 6)
		return "is damaged";
	r.size_unsure = unsure;
	r.earlier.size_unsure = earlier_unsure;
	while (r.status < ARRAY_SIZE(statuses) && strcmp(status, statuses[r.status]))
		r.status++;
	if (r.status == ARRAY_SIZE(statuses) || !within(r.start_sec, SECONDS_MAX) ||
	    !is_in_range(jump_as_earlier(&r)) || !is_in_range(r.earlier) || r.clock_error_ms < 0)
		return "is damaged";

	if (strcmp(boot, boot_id) || !strcmp(boot, UNKNOWN_BOOT))
		jump_note_reboot(&r);
	*record = r;
	return NULL;
}

static void load(struct jump_file *file)
{
	FILE *in = S_ISREG(file->file.st_mode) ? fopen(file->path, "re") : NULL;
	char text[512] = "";
	const char *problem;

	if (!in) {
		snprintf(file->problem, sizeof(file->problem), "cannot be read: %s",
			 S_ISREG(file->file.st_mode) ? strerror(errno) : "not a regular file");
		return;
	}
	text[fread(text, 1, sizeof(text) - 1, in)] = '\0';
	fclose(in);
	problem = jump_record_parse(&file->record, text, this_boot());
	snprintf(file->problem, sizeof(file->problem), "%s", problem ?: "");
	file->stored = problem ? JUMP_SETTLED : file->record.status;
}

/*
 * Reads the file of gpsisa@card, unless it is as it was last time. To remove it settles the
 * jump. One that cannot be used changes nothing.
 */
void jump_file_refresh(struct jump_file *file, int card)
{
	struct stat now;

	if (!file->directory)
		return;
	snprintf(file->path, sizeof(file->path), "%s/gpsisa%d.jump", file->directory, card);
	if (!stat(file->path, &now)) {
		if (file_is_unchanged(&file->file, &now))
			return;
		file->file = now;
		file->missing = false;
		load(file);
	} else if (errno == ENOENT) {
		if (file->file.st_mode)
			file->record = (struct jump_record){ };
		file->file = (struct stat){ };
		file->stored = JUMP_SETTLED;
		file->missing = true;
		file->problem[0] = '\0';
	} else {
		snprintf(file->problem, sizeof(file->problem), "cannot be read: %s",
			 strerror(errno));
	}
}

/* This and all below that return an int give 0 or a negative errno. */
int jump_file_write(const struct jump_file *file)
{
	int error = file_replace(file->path, true, print_record, &file->record);

	/* A full disk must not keep a jump from ending. */
	if (error && file->stored != JUMP_SETTLED && !jump_is_unsettled(&file->record) &&
	    !unlink(file->path))
		return 0;
	return error;
}

/* Only reading it again shows whether another program has replaced it since. */
void jump_file_note_write(struct jump_file *file)
{
	file->file = (struct stat){ .st_mode = S_IFREG };
}

int jump_file_save(struct jump_file *file)
{
	int error = jump_file_write(file);

	if (!error)
		jump_file_note_write(file);
	return error;
}

/* The card's time, which is now @utc_sec, is right. */
int jump_file_settle(struct jump_file *file, __s64 utc_sec)
{
	jump_end(&file->record, JUMP_SETTLED, utc_sec);
	return jump_file_save(file);
}
