// SPDX-License-Identifier: GPL-2.0
/* Which time daemons run, and whether they really use the card. */
#include <string.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "doctor/daemons.h"
#include "os/process.h"
#include "outputs/shm.h"

#define NTPD_RS "ntp-daemon"

static const char * const names[] = { "chronyd", "ntpd", "phc2sys" };

/* The number of the device under the card's sysfs directory that @pattern finds, or 0. */
static dev_t device_number(const struct device *device, const char *pattern)
{
	unsigned int high, low;
	char text[32];
	glob_t found;

	if (glob(device_path(device, pattern).s, 0, NULL, &found))
		return 0;
	read_line(text, sizeof(text), "%s", found.gl_pathv[0]);
	globfree(&found);
	return sscanf(text, "%u:%u", &high, &low) == 2 ? makedev(high, low) : 0;
}

/* Judges a daemon by the files that it has open. */
static void check_files(struct doctor *doctor, const struct outputs *outputs, const char *name,
			const char *process)
{
	int unit = outputs->served.shm_unit;
	bool server = unit >= 0 && process_has_shm(process, SHM_KEY_OF_UNIT_0 + unit);
	const char *output = NULL;

	if (process_has_open(process, outputs->ptp))
		output = "the card's PTP clock";
	else if (server)
		output = "the shared memory of serve";
	else if (process_has_open(process, outputs->pps))
		output = "the card's PPS source";

	if (!output) {
		finding(doctor, WARN, "daemon", "%s runs, but does not use this card", name);
		next_step(doctor, "add the card's line from time-daemons.md, and restart it");
	} else if (!strcmp(name, "chronyd")) {
		finding(doctor, WARN, "daemon",
			"chronyd has opened %s, but 'chronyd -p' does not show it", output);
		next_step(doctor, "see whether 'chronyc sources' shows the card with '#*'");
	} else {
		finding(doctor, PASS, "daemon", "%s reads %s", name, output);
	}
	if (server)
		check_server_leaps(doctor);
}

/* Returns how many run under that name. */
static int check_daemon(struct doctor *doctor, const struct outputs *outputs, const char *name)
{
	struct text process = { };
	int count;

	for (count = 0; process_next(name, &process); count++) {
		if (geteuid())
			finding(doctor, UNKNOWN, "daemon",
				"%s runs; run as root to see what it uses", name);
		else if (strcmp(name, "chronyd") || !check_chronyd(doctor, outputs, process.s))
			check_files(doctor, outputs, name, process.s);
	}
	return count;
}

bool time_daemon_runs(void)
{
	bool found = process_runs(NTPD_RS);

	for (size_t i = 0; i < ARRAY_SIZE(names); i++)
		found |= process_runs(names[i]);
	return found;
}

struct outputs outputs_of(const struct device *device)
{
	struct outputs outputs = {
		.ptp = device_number(device, "ptp/ptp[0-9]*/dev") ?:
		       device_number(device, "ptp[0-9]*/dev"),
		.pps = device_number(device, "pps/pps[0-9]*/dev"),
	};

	served_read(&outputs.served, device->number);
	return outputs;
}

void check_daemons(struct doctor *doctor)
{
	struct outputs outputs = outputs_of(&doctor->device);
	int daemons = 0;

	for (size_t i = 0; i < ARRAY_SIZE(names); i++)
		daemons += check_daemon(doctor, &outputs, names[i]);
	if (process_runs(NTPD_RS)) {
		finding(doctor, UNKNOWN, "daemon", "ntpd-rs runs; see 'ntp-ctl status'");
		daemons++;
	}
	if (!daemons) {
		finding(doctor, WARN, "daemon", "neither chronyd, ntpd nor phc2sys is running");
		next_step(doctor, "to set the system clock by the card, see time-daemons.md");
	}
	if (process_runs("systemd-timesyncd")) {
		finding(doctor, daemons ? FAIL : WARN, "daemon",
			"systemd-timesyncd steers the system clock%s, and cannot use the card",
			daemons ? " too" : "");
		next_step(doctor, "systemctl disable --now systemd-timesyncd");
	}
}
