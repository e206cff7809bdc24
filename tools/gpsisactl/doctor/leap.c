// SPDX-License-Identifier: GPL-2.0
/* Whether the table of leap seconds that a daemon relies on agrees with the card. */
#include <stdlib.h>
#include <time.h>

#include "doctor/daemons.h"
#include "doctor/process.h"
#include "judge/leaptable.h"
#include "text/format.h"

#define TOPIC			"leap table"
#define TAI_OFFSET_IN_1972	10

static const char chronyd_is_off[] =
	"chronyd will be off by the difference: update tzdata and restart it";

static bool has_leap_count(const struct gpsisa_time *time)
{
	return GPSISA_UTC_IS_GOOD(time->flags) && !(time->flags & GPSISA_TIME_FROM_RTC);
}

/* Returns whether the table agrees, or cannot be judged. */
static bool compare(struct doctor *doctor, int table_offset, const char *step)
{
	const struct gpsisa_time *time = &doctor->snapshot.time;
	int card_offset = time->tai_sec - time->utc_sec;

	if (!has_leap_count(time)) {
		finding(doctor, SKIP, TOPIC, "the card has no trusted leap count");
		return true;
	}
	if (table_offset == card_offset) {
		finding(doctor, PASS, TOPIC, "TAI - UTC is %d s, as the card says", table_offset);
		return true;
	}
	finding(doctor, FAIL, TOPIC, "TAI - UTC is %d s, but the card says %d s", table_offset,
		card_offset);
	next_step(doctor, "%s", step);
	return false;
}

static time_t card_or_system_time(const struct gpsisa_time *time)
{
	return time->flags & GPSISA_TIME_TRUSTED ? time->utc_sec : time->system_ns / NSEC_PER_SEC;
}

/* chronyd's leapsectz. In such a zone, mktime() counts the leap seconds. */
void check_leap_zone(struct doctor *doctor, const char *zone)
{
	time_t utc = card_or_system_time(&doctor->snapshot.time);
	struct tm tm;
	int leaps;

	gmtime_r(&utc, &tm);
	setenv("TZ", zone, 1);
	leaps = mktime(&tm) - utc;
	unsetenv("TZ");
	tzset();

	if (leaps) {
		compare(doctor, TAI_OFFSET_IN_1972 + leaps, chronyd_is_off);
		return;
	}
	finding(doctor, FAIL, TOPIC,
		"the time zone %s is missing or has no leap seconds, so chronyd drops every sample",
		zone);
	next_step(doctor, "with chrony 4.6 or later, replace leapsectz by 'leapseclist %s'",
		  SYSTEM_LEAP_FILE);
	next_step(doctor, "or install the zone, which may be in the package tzdata-legacy");
}

static bool has_expired(const struct doctor *doctor, const struct leap_table *table)
{
	return card_or_system_time(&doctor->snapshot.time) >= table->expires_sec;
}

static void warn_expired(struct doctor *doctor, const struct leap_table *table)
{
	finding(doctor, WARN, TOPIC, "%s expired on %.10s", table->path,
		format_utc(&(struct gpsisa_time){ .utc_sec = table->expires_sec }).s);
	next_step(doctor, "update tzdata, or the next leap second will come unannounced");
}

static bool read_table(struct doctor *doctor, struct leap_table *table)
{
	leap_table_refresh(table);
	if (table->count)
		return true;
	finding(doctor, WARN, TOPIC, "%s %s", table->path, table->problem);
	next_step(doctor, "install tzdata, or install it again");
	return false;
}

/* chronyd's leapseclist, which it goes on using when it has expired. */
void check_leap_list(struct doctor *doctor, const char *path)
{
	struct leap_table table = { .path = path };

	if (read_table(doctor, &table) &&
	    compare(doctor, leap_table_lookup(&table, doctor->snapshot.time.tai_sec).tai_offset,
		    chronyd_is_off) &&
	    has_expired(doctor, &table))
		warn_expired(doctor, &table);
}

void check_server_leaps(struct doctor *doctor, const char *server)
{
	char path[PATH_MAX] = SYSTEM_LEAP_FILE;
	struct leap_table table = { .path = path };

	process_option(server, "--leap-file", path);
	if (!read_table(doctor, &table))
		return;
	if (has_expired(doctor, &table))
		warn_expired(doctor, &table);
	else
		compare(doctor, leap_table_lookup(&table, doctor->snapshot.time.tai_sec).tai_offset,
			"serve withholds the time: wait 15 minutes for the receiver's almanac, and update tzdata");
}
