// SPDX-License-Identifier: GPL-2.0
/* The file that keeps a doubt across a reload or a reboot. Without a doubt there is none. */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <time.h>
#include <unistd.h>

#include "include/gpsisa_settings.h"
#include "os/file.h"
#include "witness/record.h"

#define VERSION		2
#define DAMAGED		"is damaged"
/* A machine's RTC is set and read in whole seconds. */
#define REBOOT_ERROR_NS	(2 * NSEC_PER_SEC)
#define DAY_SEC		86400

#define KEY(name, limit) { #name, offsetof(struct record, name), limit }
static const struct file_key keys[] = {
	KEY(doubts, RECORDED_DOUBTS), KEY(binding, LLONG_MAX),
	KEY(jump_ns, GPSISA_JUMP_MAX_NS), KEY(jump_leap, GPSISA_LEAP_MAX),
	KEY(sources_ns, LLONG_MAX), KEY(overruled_ns, LLONG_MAX),
	KEY(system_ns, LLONG_MAX), KEY(base_ns, LLONG_MAX), KEY(ahead_ns, LLONG_MAX),
	KEY(error_ns, LLONG_MAX), KEY(tai_offset, 2 * GPSISA_LEAP_MAX),
	KEY(rtc_sec, DAY_SEC), { }
};

/* A record exists, so there was a jump. */
static const struct record unreadable = {
	.doubts = GPSISA_DOUBT_JUMP | GPSISA_DOUBT_OLD_TIME_LOST
};

static const char *this_boot(void)
{
	static char id[40];

	if (!id[0])
		read_line(id, sizeof(id), "/proc/sys/kernel/random/boot_id");
	return id;
}

/* The status comes last, so that a file that was cut short lacks it. */
static void print_record(FILE *out, const void *data)
{
	const struct record *record = data;

	fprintf(out, "version %d\nboot %s\n", VERSION, this_boot());
	keys_print(out, keys, record);
	fprintf(out, "status %s\n", record->doubts ? "open" : "overruled");
}

void record_after_reboot(struct record *record, __s64 base_ns)
{
	record->binding = 0;
	record->base_ns = base_ns;
	record->error_ns += REBOOT_ERROR_NS + llabs(record->rtc_sec) * NSEC_PER_SEC;
}

/* Version 1 dated a jump by its start, and was also kept when there was none. */
static bool parse_version_1(struct record *r, const char *text, bool *same_clock)
{
	__s64 start, end, error_ms, base_ms, earlier;
	bool refuted = key_is(text, "status", "refuted");
	bool unconfirmed = key_is(text, "status", "unconfirmed");

	if (!key_number(text, "jump_ns", GPSISA_JUMP_MAX_NS, &r->jump_ns) ||
	    !key_number(text, "jump_leap", GPSISA_LEAP_MAX, &r->jump_leap) ||
	    !key_number(text, "start_utc", LLONG_MAX / NSEC_PER_SEC, &start) ||
	    !key_number(text, "end_utc", LLONG_MAX / NSEC_PER_SEC, &end) ||
	    !key_number(text, "clock_error_ms", LLONG_MAX, &error_ms) ||
	    !key_number(text, "clock_base_ms", LLONG_MAX / NSEC_PER_MSEC, &base_ms) ||
	    !key_number(text, "earlier", LLONG_MAX, &earlier) ||
	    !(refuted || unconfirmed || key_is(text, "status", "open") ||
	      key_is(text, "status", "settled")))
		return false;

	/* One that waiting alone had accepted could still be refuted for a day. */
	if (key_is(text, "status", "settled") || (unconfirmed && time(NULL) - end > DAY_SEC) ||
	    (!r->jump_leap && llabs(r->jump_ns) < GPSISA_JUMP_MIN_NS && !earlier)) {
		*r = (struct record){ };
		return true;
	}
	r->doubts = GPSISA_DOUBT_JUMP | (refuted ? GPSISA_DOUBT_REFUTED : 0);
	if (earlier || error_ms < 0 || error_ms > REBOOT_ERROR_NS / NSEC_PER_MSEC)
		r->doubts |= GPSISA_DOUBT_OLD_TIME_LOST;
	else
		r->error_ns = error_ms * NSEC_PER_MSEC;
	r->system_ns = start * NSEC_PER_SEC;
	r->base_ns = clock_base_ns();
	*same_clock &= llabs((clock_ns(CLOCK_REALTIME) - clock_ns(CLOCK_BOOTTIME)) / NSEC_PER_MSEC -
			     base_ms) <= error_ms;
	return true;
}

static bool parse_version_2(struct record *r, const char *text)
{
	return keys_parse(text, keys, r) && !(r->doubts & ~RECORDED_DOUBTS) && r->error_ns >= 0 &&
	       r->error_ns < GPSISA_JUMP_MAX_NS &&
	       key_is(text, "status", r->doubts ? "open" : "overruled");
}

/* Returns NULL, or what is wrong with @text. */
const char *record_parse(struct record *record, const char *text, const char *boot_id)
{
	bool same_clock = key_is(text, "boot", boot_id);
	struct record r = { };
	__s64 version;

	*record = unreadable;
	if (!key_number(text, "version", INT_MAX, &version) || version < 1)
		return DAMAGED;
	if (version > VERSION)
		return "is from a newer version of gpsisactl";
	if (!(version == 1 ? parse_version_1(&r, text, &same_clock) : parse_version_2(&r, text)))
		return DAMAGED;
	if (!same_clock)
		record_after_reboot(&r, clock_base_ns());
	*record = r;
	return NULL;
}

/* Reads the file of gpsisa@card, unless it is as it was last time. */
void record_refresh(struct record_file *file, int card)
{
	struct stat now = { };
	char text[1024];
	int error;

	snprintf(file->path, sizeof(file->path), "%s/gpsisa%d.jump", file->directory, card);
	/* A file that cannot be looked for may exist. */
	if (stat(file->path, &now) && errno != ENOENT)
		now.st_size = -errno;
	if (file_is_unchanged(&file->file, &now))
		return;
	file->file = now;
	error = file_read(file->path, text, sizeof(text));
	file->record = error == -ENOENT ? (struct record){ } : unreadable;
	if (error && error != -ENOENT)
		snprintf(file->problem, sizeof(file->problem), "cannot be read: %s",
			 file_error(error));
	else
		snprintf(file->problem, sizeof(file->problem), "%s",
			 (error ? NULL : record_parse(&file->record, text, this_boot())) ?: "");
}

/* The next boot starts from the RTC, which nothing may have set for long. None reads as 1970. */
static __s64 rtc_distance_sec(void)
{
	char text[24];

	read_line(text, sizeof(text), "/sys/class/rtc/rtc0/since_epoch");
	return MIN(llabs(atoll(text) - time(NULL)), DAY_SEC);
}

/* Returns 0 or a negative errno. A file that could not be used stays until its doubt ends. */
int record_save(struct record_file *file)
{
	struct record *record = &file->record;
	int error;

	if (record->doubts && file->problem[0])
		return 0;
	record->rtc_sec = rtc_distance_sec();
	if (record->doubts || record->overruled_ns)
		error = file_replace(file->path, true, print_record, record);
	else
		error = remove(file->path) && errno != ENOENT ? -errno : 0;
	/* A full disk still has room for an empty file, which will withhold the time too. */
	if (error && record->doubts)
		close(open(file->path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0644));
	if (!error)
		file->problem[0] = '\0';
	if (stat(file->path, &file->file))
		file->file = (struct stat){ .st_size = errno == ENOENT ? 0 : -errno };
	return error;
}
