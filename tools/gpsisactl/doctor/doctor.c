// SPDX-License-Identifier: GPL-2.0
/* gpsisactl doctor */
#include <stdlib.h>
#include <time.h>

#include "card/counters.h"
#include "commands/commands.h"
#include "doctor/doctor.h"

static void check_time(struct doctor *doctor)
{
	__u64 errors = counters_errors(&doctor->device);
	__s64 start_ns = clock_ns(CLOCK_MONOTONIC);

	check_timing(doctor);
	check_problems(doctor, errors, start_ns);
	check_daemons(doctor);
}

int cmd_doctor(const struct options *options)
{
	struct doctor doctor = {
		.device.fd = -1,
		.policy = policy_of(options),
		.thresholds = options->thresholds,
		.with_position = options->position,
		.json = options->json,
	};
	time_t now = time(NULL);
	char name[48];
	const char *path = options->operand ?: name;

	strftime(name, sizeof(name), "gpsisa-report-%Y%m%d-%H%M%S.txt", gmtime(&now));
	setlinebuf(stdout);
	if (options->report)
		report_begin(&doctor, path);

	if (check_access(&doctor, options->device) && check_card(&doctor))
		check_time(&doctor);
	summarise(&doctor);

	if (options->report)
		report_end(&doctor, path, options->duration_ns);
	return doctor.count[FAIL] ? EXIT_FAILURE : EXIT_SUCCESS;
}
