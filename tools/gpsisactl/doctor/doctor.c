// SPDX-License-Identifier: GPL-2.0
/* gpsisactl doctor */
#include <stdlib.h>
#include <time.h>

#include "commands/commands.h"
#include "doctor/doctor.h"

int cmd_doctor(const struct options *options)
{
	struct doctor doctor = { .device.fd = -1 };
	time_t now = time(NULL);
	char name[48];
	const char *path = options->operand ?: name;

	strftime(name, sizeof(name), "gpsisa-report-%Y%m%d-%H%M%S.txt", gmtime(&now));
	setlinebuf(stdout);
	if (options->report)
		report_begin(&doctor, path);

	if (check_access(&doctor, options->device) && check_card(&doctor)) {
		check_timing(&doctor);
		check_daemons(&doctor);
	}
	summarise(&doctor);

	if (options->report)
		report_end(&doctor, path);
	return doctor.count[FAIL] ? EXIT_FAILURE : EXIT_SUCCESS;
}
