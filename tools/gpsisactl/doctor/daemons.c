// SPDX-License-Identifier: GPL-2.0
/* Whether a time daemon really uses the card, judged by the files that it has open. */
#include <glob.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <time.h>
#include <unistd.h>

#include "doctor.h"

#define LEAP_ZONE "right/UTC"

/* The number of the device under the card's sysfs directory that @pattern finds, or 0. */
static dev_t device_number(const struct doctor *doctor, const char *pattern)
{
	unsigned int high, low;
	char text[PATH_MAX];
	glob_t found;

	snprintf(text, sizeof(text), "%s/%s", doctor->sysfs, pattern);
	if (glob(text, GLOB_BRACE, NULL, &found))
		return 0;
	read_line(text, sizeof(text), "%s", found.gl_pathv[0]);
	globfree(&found);
	return sscanf(text, "%u:%u", &high, &low) == 2 ? makedev(high, low) : 0;
}

static bool has_open(const char *process, dev_t number)
{
	char pattern[64];
	bool found = false;
	struct stat st;
	glob_t files;

	snprintf(pattern, sizeof(pattern), "%s/fd/*", process);
	if (glob(pattern, GLOB_NOSORT, NULL, &files))
		return false;
	for (size_t i = 0; i < files.gl_pathc && !found; i++)
		found = !stat(files.gl_pathv[i], &st) && S_ISCHR(st.st_mode) &&
			st.st_rdev == number;
	globfree(&files);
	return found;
}

/* Whether a process has attached a segment whose name starts with @key, which is completed. */
static bool has_shm(const char *process, char key[16])
{
	char text[PATH_MAX];
	const char *at = NULL;
	FILE *maps;

	snprintf(text, sizeof(text), "%s/maps", process);
	maps = fopen(text, "re");
	if (!maps)
		return false;
	while (!at && fgets(text, sizeof(text), maps))
		at = strstr(text, key);
	fclose(maps);
	if (at)
		snprintf(key, 16, "%.13s", at);
	return at;
}

static bool is_named(const char *process, const char *name)
{
	char comm[32];

	return read_line(comm, sizeof(comm), "%s/comm", process) && !strcmp(comm, name);
}

/* chronyd turns TAI into UTC with the time zone data, so they must agree with the card. */
static void check_leap_table(struct doctor *doctor)
{
	const struct gpsisa_time *time = &doctor->snapshot.time;
	time_t utc = time->utc_sec;
	__s64 table;
	struct tm tm;

	if (!GPSISA_UTC_IS_GOOD(time->flags))
		return;
	gmtime_r(&utc, &tm);
	setenv("TZ", LEAP_ZONE, 1);
	/* TAI was 10 s ahead before the first leap second. */
	table = mktime(&tm) - utc + 10;
	unsetenv("TZ");
	tzset();

	if (table == 10) {
		finding(doctor, SKIP, "leap table", "the time zone " LEAP_ZONE " is not installed");
	} else if (table == time->tai_sec - time->utc_sec) {
		finding(doctor, PASS, "leap table", "TAI - UTC is %lld s, as the card says", table);
	} else {
		finding(doctor, FAIL, "leap table", "TAI - UTC is %lld s, but the card says %lld s",
			table, time->tai_sec - time->utc_sec);
		next_step(doctor,
			  "chronyd will be off by the difference: update tzdata and restart it");
	}
}

struct outputs {
	dev_t ptp, pps;
	char shm_key[16];	/* as in /proc/PID/maps; empty unless serve feeds one */
};

static void find_outputs(const struct doctor *doctor, const glob_t *processes, struct outputs *out)
{
	dev_t card = device_number(doctor, "dev");

	out->ptp = device_number(doctor, "{ptp/,}ptp[0-9]*/dev");
	out->pps = device_number(doctor, "pps/pps[0-9]*/dev");
	for (size_t i = 0; i < processes->gl_pathc; i++) {
		const char *process = processes->gl_pathv[i];
		char key[16] = "/SYSV4e545";

		if (is_named(process, "gpsisactl") && has_open(process, card) &&
		    has_shm(process, key))
			memcpy(out->shm_key, key, sizeof(key));
	}
}

static void check_daemon(struct doctor *doctor, const char *name, const char *process,
			 struct outputs *outputs)
{
	if (geteuid()) {
		finding(doctor, SKIP, "daemon", "%s runs; run as root to see what it uses", name);
	} else if (has_open(process, outputs->ptp)) {
		finding(doctor, PASS, "daemon", "%s reads the card's PTP clock", name);
		if (!strcmp(name, "chronyd"))
			check_leap_table(doctor);
	} else if (outputs->shm_key[0] && has_shm(process, outputs->shm_key)) {
		finding(doctor, PASS, "daemon", "%s reads the shared memory of serve", name);
	} else if (has_open(process, outputs->pps)) {
		finding(doctor, PASS, "daemon", "%s reads the card's PPS source", name);
	} else {
		finding(doctor, WARN, "daemon", "%s runs, but does not use this card", name);
		next_step(doctor, "add the card's line from time-daemons.md, and restart it");
	}
}

/* A daemon may fork helpers under its own name. */
static bool is_helper(const char *process, const char *name)
{
	char text[256];
	int parent;

	read_line(text, sizeof(text), "%s/stat", process);
	if (sscanf(text, "%*d %*s %*c %d", &parent) != 1)
		return false;
	snprintf(text, sizeof(text), "/proc/%d", parent);
	return is_named(text, name);
}

void check_daemons(struct doctor *doctor)
{
	static const char * const names[] = { "chronyd", "ntpd", "phc2sys" };
	struct outputs outputs = { };
	bool found = false;
	glob_t processes;

	if (glob("/proc/[0-9]*", GLOB_NOSORT, NULL, &processes)) {
		finding(doctor, SKIP, "daemon", "/proc cannot be read");
		return;
	}
	find_outputs(doctor, &processes, &outputs);
	for (size_t i = 0; i < processes.gl_pathc; i++) {
		for (size_t n = 0; n < ARRAY_SIZE(names); n++) {
			const char *process = processes.gl_pathv[i];

			if (!is_named(process, names[n]) || is_helper(process, names[n]))
				continue;
			check_daemon(doctor, names[n], process, &outputs);
			found = true;
		}
	}
	globfree(&processes);
	if (!found) {
		finding(doctor, WARN, "daemon", "neither chronyd, ntpd nor phc2sys is running");
		next_step(doctor, "to set the system clock by the card, see time-daemons.md");
	}
}
