/* SPDX-License-Identifier: GPL-2.0 */
#ifndef REPLAY_H
#define REPLAY_H

#include <stdnoreturn.h>

#include "clock/trust.h"

/* GPSISA_STEP_BYTES */
#define PROBE_BYTES_MAX 64

/* The bytes of one step of the probe. */
struct probe_step {
	char name[40];
	int count;
	struct { bool written; u8 value; } byte[PROBE_BYTES_MAX];
};

struct replay {
	const char *path;
	unsigned long line_number;
	char *line;

	struct probe_step step;
	bool probed, found;		/* a step has been played; one has given a signature */
	bool probe_is_cut;		/* the driver did not keep the last tries at a step */

	struct gpsisa_trust trust;
	bool started;
	s64 start_ns, now_ns;
	time64_t date_floor;
	u8 clocksource;
	struct gpsisa_fields fields[GPSISA_RECORDS];	/* the latest of each that was sound */
	u32 decoded;			/* a bit for each of those */
	struct gpsisa_reading reading;	/* its utc is 0 until there has been a download */

	unsigned long seconds, compared, different;
	s64 furthest_ns;		/* from a trusted time of the live run */
};

/* lines.c */
noreturn void replay_fail(const struct replay *replay, const char *format, ...) __printf(2, 3);
const char *replay_text(const struct replay *replay, const char *key);
s64 replay_number(const struct replay *replay, const char *key, s64 min, s64 max);

/* records.c */
void replay_probe(struct replay *replay);
void replay_end_probe(struct replay *replay);
void replay_record(struct replay *replay);

/* clock.c */
void replay_clock(struct replay *replay, const char *word);

#endif
