/* SPDX-License-Identifier: GPL-2.0 */
/* The bytes of a probe, kept for the log of a failure, and for a recording. */
#ifndef GPSISA_TRANSCRIPT_H
#define GPSISA_TRANSCRIPT_H

#include <linux/compiler.h>
#include <linux/types.h>

#define GPSISA_PROBE_STEPS	6
/* Two tries at the signature. Later tries at a step add nothing new. */
#define GPSISA_STEP_BYTES	64
#define GPSISA_CAUSE_SIZE	80

/* A byte written, or read and found to have changed. */
struct gpsisa_transcript_byte {
	u32 time_us;			/* since the first step began */
	u8 value;
	bool written;
};

/**
 * struct gpsisa_probe_step - one step of a probe
 * @name: what it asks of the card
 * @error: its result
 * @cause: what came in place of the expected reply, at the latest try that failed
 * @count: how many of @bytes are in use
 * @bytes: its first bytes
 */
struct gpsisa_probe_step {
	const char *name;
	int error;
	char cause[GPSISA_CAUSE_SIZE];
	unsigned int count;
	struct gpsisa_transcript_byte bytes[GPSISA_STEP_BYTES];
};

/* Starts out zeroed. */
struct gpsisa_transcript {
	s64 start_ns;
	unsigned int count;
	struct gpsisa_probe_step *open;	/* the step in progress, or NULL */
	struct gpsisa_probe_step steps[GPSISA_PROBE_STEPS];
};

/* Each does nothing if @log is NULL, as it is after the probe. */
void gpsisa_transcript_begin(struct gpsisa_transcript *log, const char *name);
int gpsisa_transcript_end(struct gpsisa_transcript *log, int error);
void gpsisa_transcript_byte(struct gpsisa_transcript *log, u8 value, bool written);
__printf(2, 3) void gpsisa_transcript_cause(struct gpsisa_transcript *log, const char *format, ...);
void gpsisa_transcript_print(const struct gpsisa_transcript *log,
			     void (*print)(const void *to, const char *line), const void *to);

#endif
