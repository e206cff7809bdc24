// SPDX-License-Identifier: GPL-2.0
/* gpsisactl status */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/ioctl.h>

#include "card/device.h"
#include "commands/commands.h"
#include "text/capture.h"
#include "text/describe.h"
#include "text/json.h"

static void describe_capture(const struct gpsisa_info *info, const struct gpsisa_time *time)
{
	struct capture capture = assess_capture(info, time);

	printf(LABEL "%s\n", "Capture", capture.summary);
	if (capture.limit)
		printf(LABEL "%s\n", "Limited by", capture.limit_text);
}

int cmd_status(const struct options *options)
{
	struct gpsisa_snapshot snapshot;
	struct device device;
	int error = device_open(&device, options->device, O_RDONLY);

	if (error)
		device_fail(&device, error);
	if (ioctl(device.fd, GPSISA_GET_SNAPSHOT, &snapshot))
		device_fail(&device, -errno);

	if (options->json) {
		json_status(stdout, &device.info, &snapshot);
	} else {
		describe_card(stdout, &device.info, &snapshot);
		describe_capture(&device.info, &snapshot.time);
		describe_position(stdout, &snapshot);
		describe_signals(stdout, &snapshot);
	}
	return EXIT_SUCCESS;
}
