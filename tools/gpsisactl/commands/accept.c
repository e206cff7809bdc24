// SPDX-License-Identifier: GPL-2.0
/* gpsisactl accept */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "card/device.h"
#include "commands/commands.h"
#include "text/describe.h"
#include "text/format.h"

/* A slow card takes this long to show that a new time is steady. */
#define PATIENCE_S 10

static const char *refusal(int error)
{
	switch (error) {
	case EPERM:
		return "accepting a jump needs CAP_SYS_TIME; run as root";
	case ENOMSG:
		return "there is no jump to accept";
	case EAGAIN:
		return "the card has no fix, or no steady time; see gpsisactl status";
	case ERANGE:
		return "the card's leap count is below min_leap; wait, or reload with a lower one";
	case ENOTTY:
		return "the loaded driver is older than this program, and believes jumps by itself";
	default:
		return NULL;
	}
}

int cmd_accept(const struct options *options)
{
	struct gpsisa_time before = { }, after = { };
	struct device device;
	int error = device_open(&device, options->device, O_RDWR);

	if (error)
		device_fail(&device, error);
	for (int waited = 0;; waited++) {
		ioctl(device.fd, GPSISA_GET_TIME, &before);
		error = ioctl(device.fd, GPSISA_ACCEPT_JUMP) ? errno : 0;
		if (error != EAGAIN || waited == PATIENCE_S)
			break;
		sleep(1);
	}
	if (refusal(error))
		errx(EXIT_FAILURE, "%s: %s", device.path, refusal(error));
	if (error || ioctl(device.fd, GPSISA_GET_TIME, &after))
		device_fail(&device, -(error ?: errno));

	printf("Accepted: %s. It is now %s.\n", describe_jump(&before).s, format_utc(&after).s);
	return EXIT_SUCCESS;
}
