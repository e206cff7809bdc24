// SPDX-License-Identifier: GPL-2.0
/* gpsisactl watch */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/ioctl.h>

#include "card/device.h"
#include "commands/commands.h"
#include "text/describe.h"
#include "text/json.h"
#include "text/names.h"

#define SILENCE_MS 3000

/* If pulses were asked for and none comes, say why rather than just hang. */
static void wait_for_event(struct device *device, __u32 events)
{
	struct pollfd pollfd = { .fd = device->fd, .events = POLLIN };
	struct gpsisa_snapshot snapshot;

	if (poll(&pollfd, 1, events & GPSISA_EVENT_SECOND ? SILENCE_MS : -1))
		return;
	if (!ioctl(device->fd, GPSISA_GET_SNAPSHOT, &snapshot))
		warnx("waiting for a pulse; the state is %s (%s)",
		      gpsisa_state_name(snapshot.time.state), reason_text(snapshot.time.reason));
	poll(&pollfd, 1, -1);
}

int cmd_watch(const struct options *options)
{
	struct gpsisa_report record;
	struct device device;
	__u64 seen = 0;
	int error = device_open(&device, options->device, O_RDONLY);

	if (!error)
		error = device_subscribe(&device, options->events);
	if (error)
		device_fail(&device, error);

	while (!options->count || seen < options->count) {
		wait_for_event(&device, options->events);
		error = device_read(&device, &record);
		if (error == -EAGAIN)
			continue;
		if (error)
			device_fail(&device, error);
		if (options->json)
			json_event(stdout, &record.event);
		else
			describe_event(stdout, &record.event);
		if (fflush(stdout))
			return EXIT_FAILURE;
		seen++;
	}
	return EXIT_SUCCESS;
}
