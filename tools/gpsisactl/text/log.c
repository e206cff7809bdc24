// SPDX-License-Identifier: GPL-2.0
/* Messages from a loop that runs for years, and must not wait for their reader. */
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "os/file.h"
#include "text/log.h"

/* A line for which standard error has no room is dropped, and counted. */
void log_line(const char *format, ...)
{
	static unsigned int dropped;
	char text[PIPE_BUF / 2], line[PIPE_BUF];
	va_list args;
	int length = 0;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	if (dropped)
		length = sprintf(line, "gpsisactl: log lines dropped, as nobody read them: %u\n",
				 dropped);
	length += sprintf(line + length, "gpsisactl: %s\n", text);
	dropped = write_without_waiting(STDERR_FILENO, line, length) ? dropped + 1 : 0;
}

/* Logs a line, unless it repeats the last one on this subject. */
void log_change(struct log *log, const char *format, ...)
{
	char line[sizeof(log->last)];
	va_list args;

	va_start(args, format);
	vsnprintf(line, sizeof(line), format, args);
	va_end(args);
	if (strcmp(line, log->last))
		log_line("%s: %s", log->subject, line);
	memcpy(log->last, line, sizeof(line));
}
