// SPDX-License-Identifier: GPL-2.0
#include <string.h>

#include "measure.h"

static const struct measurement {
	const char *name;
	const char *count;
	void (*run)(int count);
} measurements[] = {
	{ "start", "SECONDS", measure_start },
	{ "driver", "SECONDS", measure_driver },
	{ "baseline", "SECONDS", measure_baseline },
	{ "holdover", "SECONDS", measure_holdover },
	{ "freewheel", "SECONDS", measure_freewheel },
	{ "reading", "CALLS", measure_reading },
	{ "snapshot", "SNAPSHOTS", measure_snapshot },
	{ "readers", "PROCESSES", measure_readers },
	{ "cpu", "SECONDS", measure_cpu },
	{ "allocations", "PULSES", measure_allocations },
	{ "memory", "FILES", measure_memory },
	{}
};

int main(int argc, char **argv)
{
	const struct measurement *m;

	for (m = measurements; m->name; m++) {
		if (argc == 3 && !strcmp(argv[1], m->name) && atoi(argv[2]) > 0) {
			m->run(atoi(argv[2]));
			return 0;
		}
	}
	for (m = measurements; m->name; m++)
		fprintf(stderr, "usage: bench-measure %s %s\n", m->name, m->count);
	return 2;
}
