// SPDX-License-Identifier: GPL-2.0
/* The driver's lines in the kernel log. */
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <string.h>
#include <unistd.h>

#include "doctor/doctor.h"

/* Calls @take for each, oldest first. Returns false if the log is closed to us. */
bool klog_each(void (*take)(const char *message, double seconds, void *context), void *context)
{
	int fd = open("/dev/kmsg", O_RDONLY | O_NONBLOCK | O_CLOEXEC);
	char record[8192];

	if (fd < 0)
		return false;
	for (;;) {
		ssize_t length = read(fd, record, sizeof(record) - 1);
		double microseconds;
		char *message;

		/* EPIPE only says that old lines were overwritten. */
		if (length < 0 && errno == EPIPE)
			continue;
		if (length <= 0)
			break;
		record[length] = '\0';
		record[strcspn(record, "\n")] = '\0';
		message = strchr(record, ';');
		if (!message++ || sscanf(record, "%*u,%*u,%lf", &microseconds) != 1)
			continue;
		if (!fnmatch("gpsisa[-: ]*", message, 0))
			take(message, microseconds / 1e6, context);
	}
	close(fd);
	return true;
}
