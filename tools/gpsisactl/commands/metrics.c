// SPDX-License-Identifier: GPL-2.0
/* gpsisactl metrics */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/ioctl.h>

#include "commands/commands.h"
#include "outputs/metrics.h"

/* A missing card is a measurement like any other, not a failure. */
int cmd_metrics(const struct options *options)
{
	struct policy policy = policy_of(options);
	struct gpsisa_snapshot snapshot = { };
	struct device device;
	struct sample sample;
	struct metrics_source source = { &device, &snapshot, &sample, &policy.leaps };
	int error = device_open(&device, options->device, O_RDONLY);

	if (!error && ioctl(device.fd, GPSISA_GET_SNAPSHOT, &snapshot)) {
		error = -errno;
		device_close(&device);
	}
	if (error && !device_is_missing(error))
		device_fail(&device, error);
	if (error)
		warnx("%s: %s", device.path, device_advice(&device, error));

	leap_table_refresh(&policy.leaps);
	sample = sample_judge(&policy, &snapshot.time);
	metrics_print(stdout, &source);
	return EXIT_SUCCESS;
}
