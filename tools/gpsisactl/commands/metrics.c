// SPDX-License-Identifier: GPL-2.0
/* gpsisactl metrics */
#include <err.h>
#include <fcntl.h>
#include <stdlib.h>

#include "commands/commands.h"
#include "outputs/metrics.h"

/* A missing card is a measurement like any other, not a failure. */
int cmd_metrics(const struct options *options)
{
	struct policy policy = policy_of(options);
	struct device device;
	struct facts facts = { &device, &policy, .sample.status = SAMPLE_UNTRUSTED };
	int error = device_open(&device, options->device, O_RDONLY) ?: facts_read(&facts);

	if (error && !device_is_missing(error))
		device_fail(&device, error);
	if (error) {
		warnx("%s: %s", device.path, device_advice(&device, error));
		device_close(&device);
		leap_table_refresh(&policy.leaps);
	}
	metrics_print(stdout, &facts);
	return EXIT_SUCCESS;
}
