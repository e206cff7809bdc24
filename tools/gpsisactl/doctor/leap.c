// SPDX-License-Identifier: GPL-2.0
/* Whether the table of leap seconds that a daemon relies on agrees with the card. */
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "card/fields.h"
#include "doctor/daemons.h"

#define TOPIC			"leap table"
#define TAI_OFFSET_IN_1972	10

static bool has_leap_count(const struct gpsisa_time *time)
{
	return GPSISA_UTC_IS_GOOD(time->flags) && !(time->flags & GPSISA_TIME_FROM_RTC);
}

static void compare(struct doctor *doctor, int table_offset)
{
	const struct gpsisa_time *time = &doctor->snapshot.time;
	int card_offset = time->tai_sec - time->utc_sec;

	if (!has_leap_count(time)) {
		finding(doctor, UNKNOWN, TOPIC, "the card has no trusted leap count");
	} else if (table_offset == card_offset) {
		finding(doctor, PASS, TOPIC, "TAI - UTC is %d s, as the card says", table_offset);
	} else {
		finding(doctor, FAIL, TOPIC, "TAI - UTC is %d s, but the card says %d s",
			table_offset, card_offset);
		next_step(doctor,
			  "chronyd will be off by the difference: update tzdata and restart it");
	}
}

/* chronyd's leapsectz. In such a zone, mktime() counts the leap seconds. */
void check_leap_zone(struct doctor *doctor, const char *zone)
{
	time_t utc = present_sec(&doctor->snapshot.time);
	struct tm tm;
	int leaps;

	gmtime_r(&utc, &tm);
	setenv("TZ", zone, 1);
	leaps = mktime(&tm) - utc;
	unsetenv("TZ");
	tzset();

	if (leaps) {
		compare(doctor, TAI_OFFSET_IN_1972 + leaps);
		return;
	}
	finding(doctor, FAIL, TOPIC,
		"the time zone %s is missing or has no leap seconds, so chronyd drops every sample",
		zone);
	next_step(doctor, "with chrony 4.6 or later, replace leapsectz by 'leapseclist %s'",
		  SYSTEM_LEAP_FILE);
	next_step(doctor, "or install the zone, which may be in the package tzdata-legacy");
}

/* chronyd's leapseclist, which it goes on using when it has expired. */
void check_leap_list(struct doctor *doctor, const char *path)
{
	struct policy policy = { .leaps.path = path };
	struct facts facts = { .policy = &policy, .sample.time = doctor->snapshot.time };

	leap_table_refresh(&policy.leaps);
	if (policy.leaps.count)
		compare(doctor,
			leap_table_lookup(&policy.leaps, facts.sample.time.tai_sec).tai_offset);
	if (strcmp(path, doctor->policy.leaps.path))
		report_problem(doctor, problem_of_leap_table(&facts));
}

/* check_problems() has told of a table that serve cannot use, or that contradicts the card. */
void check_server_leaps(struct doctor *doctor)
{
	struct sample sample = doctor_facts(doctor).sample;

	if (sample.status == SAMPLE_GOOD &&
	    leap_table_covers(&doctor->policy.leaps, sample.time.utc_sec))
		finding(doctor, PASS, TOPIC, "TAI - UTC is %d s, as the card says",
			leap_table_lookup(&doctor->policy.leaps, sample.time.tai_sec).tai_offset);
}
