// SPDX-License-Identifier: GPL-2.0
/* gpsisactl status */
#include <fcntl.h>
#include <stdlib.h>

#include "card/device.h"
#include "commands/commands.h"
#include "text/capture.h"
#include "text/describe.h"
#include "text/history.h"
#include "text/json.h"

static void describe_capture(const struct gpsisa_info *info, const struct gpsisa_time *time)
{
	struct capture capture = assess_capture(info, time);

	printf(LABEL "%s\n", "Capture", capture.summary);
	printf(LABEL "%s\n", "Limited by", capture.limit_text);
}

int cmd_status(const struct options *options)
{
	struct policy policy = policy_of(options);
	struct device device;
	struct facts facts = { .device = &device, .policy = &policy };
	int error = device_open(&device, options->device, O_RDONLY) ?: facts_read(&facts);

	if (error)
		device_fail(&device, error);
	if (options->json) {
		json_status(stdout, &facts);
		return EXIT_SUCCESS;
	}
	describe_card(stdout, &facts);
	describe_capture(&device.info, &facts.snapshot.time);
	describe_settings(stdout, &device);
	describe_history(stdout, &device, &facts.sample.time);
	describe_position(stdout, &facts.snapshot);
	describe_signals(stdout, &facts.snapshot);
	return EXIT_SUCCESS;
}
