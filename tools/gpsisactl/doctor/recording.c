// SPDX-License-Identifier: GPL-2.0
/* Copies the driver's trace for replay to the report. It has a buffer of its own in tracefs. */
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <glob.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "doctor/doctor.h"
#include "os/file.h"

#define EVENT		"gpsisa_replay"
#define INSTANCE	"/sys/kernel/tracing/instances/gpsisactl-"
#define PERIOD_MS	1000
/* The driver reads most records only on request. */
#define SNAPSHOT_PERIOD	10
/* The latitude, the longitude, the motion and the two of satellites. */
#define PLACE_RECORDS	"record number=[3-7] *"

/* A line is "TASK ... gpsisa_replay: card=N TEXT", or says that the buffer has overflowed. */
static void copy_line(struct doctor *doctor, char *line)
{
	struct text prefix = format_text(EVENT ": card=%d ", doctor->device.number);
	char *text = strstr(line, prefix.s);

	if (!fnmatch("CPU:*LOST*", line, 0))
		fputs("lost\n", doctor->report);
	if (!text)
		return;
	text += strlen(prefix.s);
	if (!doctor->with_position && !fnmatch(PLACE_RECORDS, text, 0))
		*strrchr(text, ' ') = '\0';
	fprintf(doctor->report, "%.*s\n", (int)strcspn(text, "\n"), text);
}

/* A request to stop ends it early. Returns 0 or a negative errno. */
static int record(struct doctor *doctor, const char *instance, __s64 span_ns, int stop_fd)
{
	struct pollfd stop = { .fd = stop_fd, .events = POLLIN };
	__s64 end_ns = clock_ns(CLOCK_MONOTONIC) + span_ns;
	struct gpsisa_snapshot snapshot;
	char line[512];
	FILE *trace;
	/* The lines must be in order across CPUs. */
	int error = file_write(format_text("%s/trace_clock", instance).s, "global") ?:
		    file_write(format_text("%s/events/gpsisa/" EVENT "/enable", instance).s, "1");

	trace = fdopen(open(format_text("%s/trace_pipe", instance).s, O_RDONLY | O_NONBLOCK), "r");
	if (error || !trace)
		return error ?: -errno;
	fprintf(stderr, "Recording the card for %s; Ctrl-C ends that early.\n",
		format_duration(span_ns).s);
	for (int turn = 0; !stop.revents && clock_ns(CLOCK_MONOTONIC) < end_ns; turn++) {
		if (turn % SNAPSHOT_PERIOD == 1)
			ioctl(doctor->device.fd, GPSISA_GET_SNAPSHOT, &snapshot);
		poll(&stop, 1, PERIOD_MS);
		for (clearerr(trace); fgets(line, sizeof(line), trace);)
			copy_line(doctor, line);
		if (fflush(doctor->report))
			break;
	}
	fclose(trace);
	return 0;
}

/* One that a killed doctor has left would go on tracing. One that is being read is busy. */
static int remove_instances(void)
{
	glob_t old = { };
	int error = 0;

	glob(INSTANCE "*", 0, NULL, &old);
	for (size_t i = 0; i < old.gl_pathc; i++)
		error = rmdir(old.gl_pathv[i]) ? -errno : error;
	/* The driver starts a recording only after it has seen the trace off, at its next tick. */
	if (old.gl_pathc && !error)
		sleep(2);
	globfree(&old);
	return error;
}

void record_card(struct doctor *doctor, __s64 span_ns)
{
	struct text instance = format_text(INSTANCE "%d", getpid());
	int stop_fd = stop_signals_open();
	int error = remove_instances() ?: mkdir(instance.s, 0700) ? -errno : 0;

	error = error ?: record(doctor, instance.s, span_ns, stop_fd);
	if (error)
		fprintf(stderr, "No recording: %s.\n", error == -EBUSY ? "another is being made" :
			"it needs root, a mounted tracefs, and the driver of this version");
	rmdir(instance.s);
}
