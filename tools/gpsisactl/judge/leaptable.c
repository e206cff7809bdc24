// SPDX-License-Identifier: GPL-2.0
/* leap-seconds.list, the IERS's table of leap seconds, as tzdata installs it. */
#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "include/gpsisa_settings.h"
#include "judge/leaptable.h"
#include "judge/sha1.h"
#include "os/file.h"

#define NTP_TO_POSIX	2208988800LL	/* seconds from 1900 to 1970 */
#define SECS_PER_DAY	86400
#define NEAR_LEAP_SEC	2
#define TAI_MINUS_GPS	19
/* 2027-06-28, the expiry in tzdata 2026f, whose NEWS says that leap seconds have ended. */
#define FINAL_EXPIRY	1814140800
/* 2017-01-01, the midnight after the last of them. */
#define LAST_LEAP	1483228800
#define BYTE_ORDER_MARK	"\ufeff"

struct parser {
	struct leap_table *table;
	char digits[4096];	/* of the two dates and the entries: what the checksum covers */
	size_t length;
	__u32 checksum[SHA1_WORDS];
	bool has_checksum;
};

/* Moves *p past a number and the blanks before it. */
static bool take_number(struct parser *parser, const char **p, size_t max_digits, __s64 *value)
{
	size_t digits;

	*p += strspn(*p, " \t");
	digits = strspn(*p, "0123456789");
	if (!digits || digits > max_digits || parser->length + digits > sizeof(parser->digits))
		return false;
	memcpy(parser->digits + parser->length, *p, digits);
	parser->length += digits;
	*value = strtoll(*p, NULL, 10);
	*p += digits;
	return true;
}

static bool take_date(struct parser *parser, const char **p, __s64 *utc_sec)
{
	if (!take_number(parser, p, 11, utc_sec))
		return false;
	*utc_sec -= NTP_TO_POSIX;
	return true;
}

static bool take_entry(struct parser *parser, const char *line)
{
	struct leap_table *table = parser->table;
	struct leap_entry *entry = &table->entry[table->count];
	__s64 offset;

	if (table->count == LEAP_ENTRIES_MAX || !take_date(parser, &line, &entry->utc_sec) ||
	    !take_number(parser, &line, 3, &offset) || entry->utc_sec % SECS_PER_DAY)
		return false;
	entry->tai_offset = offset;
	if (table->count &&
	    (entry->utc_sec <= entry[-1].utc_sec || llabs(offset - entry[-1].tai_offset) != 1))
		return false;
	table->count++;
	return true;
}

static bool take_line(struct parser *parser, const char *line)
{
	__u32 *sum = parser->checksum;
	__s64 updated_sec;

	if (!strncmp(line, BYTE_ORDER_MARK, strlen(BYTE_ORDER_MARK)))
		line += strlen(BYTE_ORDER_MARK);
	while (isspace((unsigned char)*line))
		line++;
	if (*line != '#')
		return !*line || take_entry(parser, line);

	switch (line[1]) {
	case '$':
		line += 2;
		return take_date(parser, &line, &updated_sec);
	case '@':
		line += 2;
		return take_date(parser, &line, &parser->table->expires_sec);
	case 'h':
		if (sscanf(line + 2, "%8x %8x %8x %8x %8x", sum, sum + 1, sum + 2, sum + 3,
			   sum + 4) == SHA1_WORDS)
			parser->has_checksum = true;
		return true;
	default:
		return true;
	}
}

/* The checksum is the last line, so to insist on it also catches a file that was cut short. */
static const char *find_damage(const struct parser *parser)
{
	__u32 digest[SHA1_WORDS];

	if (!parser->table->count)
		return "it has no entries";
	if (!parser->table->expires_sec)
		return "it has no expiry date";
	if (!parser->has_checksum)
		return "it has no checksum";
	sha1(parser->digits, parser->length, digest);
	return memcmp(digest, parser->checksum, sizeof(digest)) ? "its checksum is wrong" : NULL;
}

/* Takes all of @file or none of it. */
void leap_table_parse(struct leap_table *table, FILE *file)
{
	struct parser parser = { .table = table };
	const char *damage = NULL;
	char line[BUFSIZ], bad_line[40];

	table->count = 0;
	table->expires_sec = 0;
	table->problem[0] = '\0';
	for (unsigned int number = 1; !damage && file_line(line, sizeof(line), file); number++) {
		if (take_line(&parser, line))
			continue;
		snprintf(bad_line, sizeof(bad_line), "line %u is not valid", number);
		damage = bad_line;
	}

	damage = damage ?: find_damage(&parser);
	if (damage) {
		snprintf(table->problem, sizeof(table->problem), "is damaged: %s", damage);
		table->count = 0;
	} else if (table->expires_sec >= FINAL_EXPIRY) {
		table->expires_sec = LEAP_NEVER_EXPIRES;
	}
}

/* Reads the file at table->path, unless it is as it was last time. */
void leap_table_refresh(struct leap_table *table)
{
	const char *cause = "it is not a regular file";
	FILE *file = NULL;
	struct stat now;

	if (stat(table->path, &now)) {
		cause = strerror(errno);
	} else if (file_is_unchanged(&table->file, &now)) {
		return;
	} else if (S_ISREG(now.st_mode)) {
		file = fopen(table->path, "re");
		cause = strerror(errno);
	}
	if (!file) {
		*table = (struct leap_table){ .path = table->path };
		snprintf(table->problem, sizeof(table->problem), "cannot be read: %s", cause);
		return;
	}
	table->file = now;
	leap_table_parse(table, file);
	fclose(file);
}

bool leap_table_covers(const struct leap_table *table, __s64 utc_sec)
{
	return table->count && utc_sec >= table->entry[0].utc_sec && utc_sec < table->expires_sec;
}

/* As in struct gpsisa_time, 23:59:60 has the new offset and so repeats 23:59:59. */
struct leap_status leap_table_lookup(const struct leap_table *table, __s64 tai_sec)
{
	struct leap_status status = { .tai_offset = table->entry[0].tai_offset };

	for (size_t i = 1; i < table->count; i++) {
		const struct leap_entry *next = &table->entry[i];
		__s64 until = next->utc_sec + MIN(status.tai_offset, next->tai_offset) - tai_sec;

		if (llabs(until) <= NEAR_LEAP_SEC)
			status.near_leap = true;
		if (until > 0) {
			if (tai_sec - status.tai_offset >= next->utc_sec - SECS_PER_DAY)
				status.pending = next->tai_offset - status.tai_offset;
			break;
		}
		status.tai_offset = next->tai_offset;
	}
	return status;
}

/* The entry that holds at @utc_sec, or the first. */
static const struct leap_entry *entry_at(const struct leap_table *table, __s64 utc_sec)
{
	const struct leap_entry *entry = table->entry;

	while (entry + 1 < table->entry + table->count && entry[1].utc_sec <= utc_sec)
		entry++;
	return entry;
}

/* For a clock that has no TAI of its own. */
struct leap_status leap_table_lookup_utc(const struct leap_table *table, __s64 utc_sec)
{
	return leap_table_lookup(table, utc_sec + entry_at(table, utc_sec)->tai_offset);
}

/* On a TAI - UTC of @tai_offset. A table lacks no leap second unless it expired before the last. */
enum leap_verdict leap_table_judge(const struct leap_table *table, __s64 utc_sec, int tai_offset)
{
	if (!table->count || utc_sec < table->entry[0].utc_sec ||
	    (utc_sec >= table->expires_sec && table->expires_sec <= LAST_LEAP))
		return LEAP_SILENT;
	return leap_table_lookup(table, utc_sec + tai_offset).tai_offset == tai_offset ?
	       LEAP_AGREES : LEAP_EXCLUDES;
}

/* Says why that is LEAP_EXCLUDES. Valid until the next call. */
const char *leap_table_mismatch(const struct leap_table *table, __s64 utc_sec, int tai_offset)
{
	static char text[112];

	snprintf(text, sizeof(text), "TAI - UTC is %d s by the card, but %d s by the leap table",
		 tai_offset, leap_table_lookup(table, utc_sec + tai_offset).tai_offset);
	return text;
}

struct gpsisa_next_leap leap_table_next(const struct leap_table *table, __s64 utc_sec)
{
	const struct leap_entry *entry = entry_at(table, utc_sec);
	int leap_seconds = entry->tai_offset - TAI_MINUS_GPS;

	if (!leap_table_covers(table, utc_sec) || leap_seconds < 0 ||
	    leap_seconds > GPSISA_LEAP_MAX)
		return (struct gpsisa_next_leap){ };
	return (struct gpsisa_next_leap){
		.utc_sec = entry + 1 < table->entry + table->count ? entry[1].utc_sec :
								     table->expires_sec,
		.leap_seconds = leap_seconds,
	};
}
