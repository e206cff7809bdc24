// SPDX-License-Identifier: GPL-2.0
/* Small wrappers round the system calls that several commands need. */
#include <err.h>
#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/signalfd.h>
#include <time.h>

#include "os/os.h"

__s64 clock_ns(int clock)
{
	struct timespec now;

	clock_gettime(clock, &now);
	return now.tv_sec * NSEC_PER_SEC + now.tv_nsec;
}

/* The system clock less the raw one: all that has been done to it. */
__s64 clock_base_ns(void)
{
	return clock_ns(CLOCK_REALTIME) - clock_ns(CLOCK_MONOTONIC_RAW);
}

/* A time-out for poll(), rounded up so that it does not end early. */
int ms_until(__s64 monotonic_ns)
{
	__s64 left = monotonic_ns - clock_ns(CLOCK_MONOTONIC);

	return left > 0 ? (left + NSEC_PER_MSEC - 1) / NSEC_PER_MSEC : 0;
}

/* From now on a request to stop makes this descriptor readable, so we can tidy up. */
int stop_signals_open(void)
{
	sigset_t set;
	int fd;

	sigemptyset(&set);
	/* A blocked signal would arrive though nohup has set it to be ignored. */
	if (signal(SIGHUP, SIG_IGN) != SIG_IGN) {
		sigaddset(&set, SIGHUP);
		signal(SIGHUP, SIG_DFL);
	}
	sigaddset(&set, SIGINT);
	sigaddset(&set, SIGQUIT);
	sigaddset(&set, SIGTERM);
	sigprocmask(SIG_BLOCK, &set, NULL);
	fd = signalfd(-1, &set, SFD_CLOEXEC);
	if (fd < 0)
		err(EXIT_FAILURE, "signalfd");
	return fd;
}

/* The text for a negative errno from making a file. */
const char *write_error(int error)
{
	if (error == -EROFS)
		return "Read-only file system; under systemd, see ReadWritePaths=";
	return strerror(-error);
}

/* The first line of a file, without its newline; empty if it cannot be read. */
bool read_line(char *line, size_t size, const char *path_format, ...)
{
	char path[PATH_MAX];
	va_list args;
	FILE *file;
	bool found;

	va_start(args, path_format);
	vsnprintf(path, sizeof(path), path_format, args);
	va_end(args);

	file = fopen(path, "re");
	found = file && fgets(line, size, file);
	if (file)
		fclose(file);
	line[found ? strcspn(line, "\n") : 0] = '\0';
	return found;
}
