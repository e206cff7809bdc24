/* SPDX-License-Identifier: GPL-2.0 */
#ifndef METRICS_H
#define METRICS_H

#include "card/device.h"
#include "judge/sample.h"

/* What the metrics are made from. */
struct metrics_source {
	const struct device *device;		/* its fd is -1 if there is no card */
	const struct gpsisa_snapshot *snapshot;
	const struct sample *sample;
	const struct leap_table *leaps;
};

void metrics_print(FILE *out, const struct metrics_source *source);
int metrics_save(const char *path, const struct metrics_source *source);

#endif
