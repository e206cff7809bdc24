// SPDX-License-Identifier: GPL-2.0
/* The driver's counters in sysfs. A line here adds one to metrics, and an error to check too. */
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

#include "card/counters.h"

const struct counter counters[] = {
	{ "timeouts", "Commands that the card did not answer.", true },
	{ "checksum_errors", "Records with a wrong checksum.", true },
	{ "protocol_errors", "Wrong replies and impossible values.", true },
	{ "card_errors", "Error codes from the card.", false },
	{ "collisions", "Interrupt notices that came while a reply was due.", false },
	{ "pulses", "Second pulses.", false },
	{ "pulses_lost", "Seconds without their pulse.", true },
	{ "pulses_late", "Pulses with a poor timestamp.", false },
	{ "pulses_stray", "Pulses that marked no second.", true },
	{ "record_reads", "Records read from the card.", false },
	{ "port_reads", "Reads of the I/O port.", false },
	{ "port_writes", "Writes to the I/O port.", false },
	{ }
};

bool counter_read(const struct device *device, const char *name, __u64 *value)
{
	char text[24];
	struct stat st;

	if (fstat(device->fd, &st) ||
	    !read_line(text, sizeof(text), "/sys/dev/char/%u:%u/%s", major(st.st_rdev),
		       minor(st.st_rdev), name))
		return false;
	*value = strtoull(text, NULL, 10);
	return true;
}
