// SPDX-License-Identifier: GPL-2.0
/* Records the driver's tracepoints in a buffer of our own, so that no other trace is upset. */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "doctor/doctor.h"
#include "doctor/redact.h"

#define INSTANCES	"/sys/kernel/tracing/instances"
#define SECONDS		2

static bool set(const char *instance, const char *name, const char *value)
{
	char path[PATH_MAX];
	bool done;
	int fd;

	snprintf(path, sizeof(path), "%s/%s", instance, name);
	fd = open(path, O_WRONLY | O_CLOEXEC);
	if (fd < 0)
		return false;
	done = write(fd, value, strlen(value)) > 0;
	close(fd);
	return done;
}

/* A line ends "SECONDS: gpsisa_EVENT: card=N DETAILS". Task names are left out. */
static void copy_line(struct doctor *doctor, struct redactor *redactor, const char *line)
{
	const char *stamp = strstr(line, ": gpsisa_");
	char event[16], details[160];
	unsigned int byte;
	double seconds;
	int card;

	if (!stamp) {
		*redactor = (struct redactor){ };
		return;
	}
	while (stamp > line && stamp[-1] != ' ')
		stamp--;
	if (sscanf(stamp, "%lf: gpsisa_%15[a-z]: card=%d %159[^\n]",
		   &seconds, event, &card, details) != 4 || card != doctor->device.number)
		return;

	if (!strcmp(event, "port")) {
		if (sscanf(details, "write=%x", &byte) == 1)
			redactor_write(redactor, byte);
		else if (sscanf(details, "read=%x", &byte) != 1 ||
			 !redactor_may_show(redactor, byte))
			snprintf(details, sizeof(details), "read=hidden");
	}
	fprintf(doctor->report, "%.6f %s %s\n", seconds, event, details);
}

static bool record(struct doctor *doctor, const char *instance)
{
	struct redactor redactor = { };
	struct gpsisa_snapshot snapshot;
	char line[PATH_MAX];
	FILE *trace;

	/* Redaction needs the bytes in order across CPUs, and word of any that were lost. */
	if (!set(instance, "trace_clock", "global") || !set(instance, "events/gpsisa/enable", "1"))
		return false;
	sleep(SECONDS);
	ioctl(doctor->device.fd, GPSISA_GET_SNAPSHOT, &snapshot);
	set(instance, "tracing_on", "0");

	snprintf(line, sizeof(line), "%s/trace_pipe", instance);
	trace = fdopen(open(line, O_RDONLY | O_NONBLOCK | O_CLOEXEC), "r");
	if (!trace)
		return false;
	while (fgets(line, sizeof(line), trace))
		copy_line(doctor, &redactor, line);
	fclose(trace);
	return true;
}

void trace_card(struct doctor *doctor)
{
	sigset_t all, before;
	char instance[64];

	/* An instance that was left behind would go on tracing. */
	sigfillset(&all);
	sigprocmask(SIG_BLOCK, &all, &before);
	snprintf(instance, sizeof(instance), INSTANCES "/gpsisactl-%d", getpid());
	if (mkdir(instance, 0700) || !record(doctor, instance)) {
		const char *cause = strerror(errno);

		fprintf(doctor->report, "not available: %s\n", cause);
		printf("No byte trace (%s): it needs root and a mounted tracefs.\n", cause);
	}
	rmdir(instance);
	sigprocmask(SIG_SETMASK, &before, NULL);
}
