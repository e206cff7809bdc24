// SPDX-License-Identifier: GPL-2.0
/* The bytes of a probe, kept for the log of a failure, and for a recording. */

#include <linux/kernel.h>
#include <linux/ktime.h>
#include <linux/math64.h>

#include "hw/transcript.h"

#define BYTES_PER_LINE	10

void gpsisa_transcript_begin(struct gpsisa_transcript *log, const char *name)
{
	if (!log || log->count == GPSISA_PROBE_STEPS)
		return;
	if (!log->count)
		log->start_ns = ktime_get_raw_ns();
	log->open = &log->steps[log->count++];
	log->open->name = name;
}

/* Returns @error. */
int gpsisa_transcript_end(struct gpsisa_transcript *log, int error)
{
	if (log && log->open) {
		log->open->error = error;
		log->open = NULL;
	}
	return error;
}

void gpsisa_transcript_byte(struct gpsisa_transcript *log, u8 value, bool written)
{
	struct gpsisa_probe_step *step = log ? log->open : NULL;
	const struct gpsisa_transcript_byte *last;

	if (!step || step->count == GPSISA_STEP_BYTES)
		return;
	last = step->count ? &step->bytes[step->count - 1] : NULL;
	if (!written && last && !last->written && last->value == value)
		return;
	step->bytes[step->count++] = (struct gpsisa_transcript_byte){
		.time_us = div_s64(ktime_get_raw_ns() - log->start_ns, NSEC_PER_USEC),
		.value = value,
		.written = written,
	};
}

void gpsisa_transcript_cause(struct gpsisa_transcript *log, const char *format, ...)
{
	va_list args;

	if (!log || !log->open)
		return;
	va_start(args, format);
	vsnprintf(log->open->cause, sizeof(log->open->cause), format, args);
	va_end(args);
}

/* Each byte is its time in microseconds, then > if it was written or < if read, then its value. */
void gpsisa_transcript_print(const struct gpsisa_transcript *log,
			     void (*print)(const void *to, const char *line), const void *to)
{
	char line[40 + BYTES_PER_LINE * sizeof(" 4294967295>ff")];
	const struct gpsisa_probe_step *step;
	size_t length = 0;
	unsigned int i;

	for (step = log->steps; step < log->steps + log->count; step++) {
		for (i = 0; i < step->count; i++) {
			const struct gpsisa_transcript_byte *byte = &step->bytes[i];

			if (!(i % BYTES_PER_LINE))
				length = scnprintf(line, sizeof(line), "probe trace, %s:",
						   step->name);
			length += scnprintf(line + length, sizeof(line) - length, " %u%c%02x",
					    byte->time_us, byte->written ? '>' : '<', byte->value);
			if (!((i + 1) % BYTES_PER_LINE) || i + 1 == step->count)
				print(to, line);
		}
	}
}
