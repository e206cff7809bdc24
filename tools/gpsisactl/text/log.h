/* SPDX-License-Identifier: GPL-2.0 */
#ifndef LOG_H
#define LOG_H

#include "os/os.h"

/* The messages about one file or device. */
struct log {
	const char *subject;
	char last[400];
};

void log_line(const char *format, ...) __printf(1, 2);
void log_change(struct log *log, const char *format, ...) __printf(2, 3);

#endif
