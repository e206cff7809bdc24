// SPDX-License-Identifier: GPL-2.0
/* Files, clocks and output. */
#include <string.h>

#include "measure.h"

int open_or_die(const char *path, int flags)
{
	int fd = open(path, flags);

	if (fd < 0)
		err(1, "%s", path);
	return fd;
}

/* The whole of a kernel file, read afresh. The text lasts until the next call. */
const char *text_of(int fd)
{
	static char text[1 << 16];
	ssize_t got, length = 0;

	while ((got = pread(fd, text + length, sizeof(text) - 1 - length, length)) > 0)
		length += got;
	if (got < 0)
		err(1, "read");
	text[length] = '\0';
	return text;
}

/* The first number that follows @label. */
long long number_after(const char *text, const char *label)
{
	const char *at = strstr(text, label);

	if (!at)
		errx(1, "the kernel does not show '%s'", label);
	at += strlen(label);
	return strtoll(at + strcspn(at, "-0123456789"), NULL, 10);
}

long long clock_ns(clockid_t clock)
{
	struct timespec now;

	if (clock_gettime(clock, &now))
		err(1, "clock_gettime");
	return now.tv_sec * SECOND + now.tv_nsec;
}

void sleep_ns(long long ns)
{
	struct timespec span = { .tv_sec = ns / SECOND, .tv_nsec = ns % SECOND };

	if (ns > 0 && nanosleep(&span, NULL))
		err(1, "nanosleep");
}

void figure(const char *name, double value)
{
	printf("%s %.10g\n", name, value);
}
