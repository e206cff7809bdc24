// SPDX-License-Identifier: GPL-2.0
/* gpsisactl set-time */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>

#include "card/device.h"
#include "commands/commands.h"
#include "text/format.h"
#include "text/timeparse.h"

/* Time for the slowest card to finish another exchange and take the digits. */
#define LEAD_NS		(900 * NSEC_PER_MSEC)
#define ATTEMPTS	3

/*
 * TIME is the time at which the command was given. The card takes only whole
 * seconds, so it gets a later one at the moment when that becomes true.
 */
int cmd_set_time(const struct options *options)
{
	__s64 start_ns = clock_ns(CLOCK_MONOTONIC), utc_ns;
	const char *refusal = parse_time(options->operand, clock_ns(CLOCK_REALTIME), &utc_ns);
	struct gpsisa_set_time request = { };
	struct gpsisa_time set = { };
	struct device device;
	int error, attempt = 0;

	if (refusal)
		errx(EXIT_USAGE, "'%s': %s", options->operand, refusal);
	error = device_open(&device, options->device, O_RDWR);
	if (error)
		device_fail(&device, error);

	do {
		__s64 elapsed_ns = clock_ns(CLOCK_MONOTONIC) - start_ns;

		request.utc_sec = (utc_ns + elapsed_ns + LEAD_NS) / NSEC_PER_SEC + 1;
		request.commit_ns = start_ns + (request.utc_sec * NSEC_PER_SEC - utc_ns);
		if (request.utc_sec > RTC_LAST_SEC)
			errx(EXIT_FAILURE, "the year 2099 would be over before the card is set");
		error = ioctl(device.fd, GPSISA_SET_TIME, &request) ? -errno : 0;
	} while (error == -ETIME && ++attempt < ATTEMPTS);

	if (error == -EPERM)
		errx(EXIT_FAILURE, "%s: setting the time needs CAP_SYS_TIME; run as root",
		     device.path);
	if (error)
		device_fail(&device, error);
	set.utc_sec = request.utc_sec;
	printf("The card's RTC is set; it is now %s.\n", format_utc(&set).s);
	return EXIT_SUCCESS;
}
