// SPDX-License-Identifier: GPL-2.0
/*
 * Logs why a probe failed. A failed ISA probe unloads the module, so the kernel
 * log is the only place where gpsisactl doctor can find this later.
 */

#include <linux/kernel.h>

#include "probe/slot.h"

#define BYTES_PER_LINE	10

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

static void log_step(struct device *parent, const struct gpsisa_probe_step *step)
{
	char line[BYTES_PER_LINE * sizeof(" 4294967295>ff")];
	size_t length = 0;
	unsigned int i;

	for (i = 0; i < step->count; i++) {
		const struct gpsisa_transcript_byte *byte = &step->bytes[i];

		length += scnprintf(line + length, sizeof(line) - length, " %u%c%02x",
				    byte->time_us, byte->written ? '>' : '<', byte->value);
		if ((i + 1) % BYTES_PER_LINE && i + 1 < step->count)
			continue;
		dev_info(parent, "probe trace, %s:%s\n", step->name, line);
		length = 0;
	}
}

/* One line of error, and then the bytes exchanged if @log has any. */
void gpsisa_log_failure(struct device *parent, const struct gpsisa_slot *slot, int err,
			const struct gpsisa_transcript *log)
{
	const char *question = slot->question ?: "";
	char place[40], causes[400] = "";
	unsigned int i;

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
	for (i = 0; i < log->count; i++)
		log_step(parent, &log->steps[i]);
}
