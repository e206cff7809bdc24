// SPDX-License-Identifier: GPL-2.0
/*
 * Logs why a probe failed. A failed ISA probe unloads the module, so the kernel
 * log is the only place where gpsisactl doctor can find this later.
 */

#include <linux/kernel.h>

#include "probe/slot.h"

/* The steps that failed, as "; NAME: CAUSE" for each. */
static void list_causes(const struct gpsisa_transcript *log, char *text, size_t size)
{
	const struct gpsisa_probe_step *step;
	size_t length = 0;

	for (step = log->steps; step < log->steps + log->count; step++)
		if (step->error)
			length += scnprintf(text + length, size - length, "; %s: %s", step->name,
					    step->cause);
}

static void log_line(const void *parent, const char *line)
{
	dev_info(parent, "%s\n", line);
}

/* One line of error, and then the bytes exchanged if @log has any. */
void gpsisa_log_failure(struct device *parent, const struct gpsisa_slot *slot, int err,
			const struct gpsisa_transcript *log)
{
	const char *question = slot->question ?: "";
	char place[40], causes[400] = "";

	snprintf(place, sizeof(place), "%s 0x%llx", slot->memory ? "memory address" : "I/O port",
		 (u64)slot->address);
	if (err == -EBUSY) {
		dev_err(parent, "%s is in use; see /proc/%s%s\n", place,
			slot->memory ? "iomem" : "ioports", question);
		return;
	}
	if (!log || (err != -ENXIO && err != -ENODEV)) {
		dev_err(parent, "cannot set up the card (error %d)\n", err);
		return;
	}

	list_causes(log, causes, sizeof(causes));
	if (err == -ENXIO)
		dev_err(parent, "no card at %s (it reads 0xff); check %s%s\n", place, slot->hint,
			question);
	else
		dev_err(parent, "the device at %s is not a GPSISA or GPSPCI card%s%s\n", place,
			causes, question);

	dev_info(parent, "probe trace: microseconds, then >byte written or <byte read\n");
	gpsisa_transcript_print(log, log_line, parent);
}
