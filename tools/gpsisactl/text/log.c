// SPDX-License-Identifier: GPL-2.0
/* Messages from a loop that runs for years. */
#include <err.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "text/log.h"

/* Logs a line, unless it repeats the last one on this subject. */
void log_change(struct log *log, const char *format, ...)
{
	char line[sizeof(log->last)];
	va_list args;

	va_start(args, format);
	vsnprintf(line, sizeof(line), format, args);
	va_end(args);
	if (strcmp(line, log->last))
		warnx("%s: %s", log->subject, line);
	memcpy(log->last, line, sizeof(line));
}
