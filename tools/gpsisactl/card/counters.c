// SPDX-License-Identifier: GPL-2.0
/* The driver's counters in sysfs. A line here adds one to metrics, and an error to check too. */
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

/* The sum of those that stand still on a healthy card. */
__u64 counters_errors(const struct device *device)
{
	__u64 sum = 0;

	for (const struct counter *counter = counters; counter->name; counter++)
		if (counter->is_error)
			sum += device_attribute(device, counter->name);
	return sum;
}
