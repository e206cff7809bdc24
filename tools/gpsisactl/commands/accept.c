// SPDX-License-Identifier: GPL-2.0
/* gpsisactl accept */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "card/fields.h"
#include "commands/commands.h"
#include "judge/problems.h"
#include "os/file.h"
#include "text/describe.h"
#include "text/format.h"

/* A slow card takes this long to show that a new time is steady. */
#define PATIENCE_S 10

/* Returns 0 or an errno. @before is the time with the jump in it. */
static int accept_once(struct device *device, const struct jump_record *record,
		       struct gpsisa_time *before)
{
	ioctl(device->fd, GPSISA_GET_TIME, before);
	if (!ioctl(device->fd, GPSISA_ACCEPT_JUMP))
		return 0;
	if (errno != ENOMSG || !(jump_is_unsettled(record) ||
				 jump_is_unconfirmed(record, present_sec(before))))
		return errno;
	/* The driver has forgotten or accepted this one. The operator must have a time to judge. */
	before->jump_ns = record->jump_ns;
	before->jump_leap = record->jump_leap;
	return before->state == GPSISA_STATE_LOCKED ? 0 : EAGAIN;
}

int cmd_accept(const struct options *options)
{
	struct gpsisa_time before = { }, after = { };
	struct jump_file file = policy_of(options).jumps;
	struct device device;
	int error = device_open(&device, options->device, O_RDWR);

	if (error)
		device_fail(&device, error);
	for (int waited = 0;; waited++) {
		jump_file_refresh(&file, device.number);
		error = accept_once(&device, &file.record, &before);
		if (error != EAGAIN || waited == PATIENCE_S)
			break;
		sleep(1);
	}
	if (error)
		errx(EXIT_FAILURE, "%s: %s", device.path, accept_refusal(error));
	if (ioctl(device.fd, GPSISA_GET_TIME, &after))
		device_fail(&device, -errno);
	error = file.record.status == JUMP_SETTLED ? 0 : jump_file_settle(&file, after.utc_sec);
	if (error)
		errx(EXIT_FAILURE, "cannot write %s: %s", file.path, file_replace_error(error));

	printf("Accepted: %s. It is now %s.\n", describe_jump(&before).s, format_utc(&after).s);
	if (llabs(system_offset_ns(&after)) > OFFSET_CRITICAL_NS)
		printf("The system clock is %s.\nOnce the daemon follows the card, " STEP_THE_CLOCK
		       ".\n", describe_offset(system_offset_ns(&after)).s);
	return EXIT_SUCCESS;
}
