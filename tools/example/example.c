// SPDX-License-Identifier: GPL-2.0
/* A small daemon: at each trusted pulse, print how far ahead the system clock is. */
#include <err.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "gpsisa_ioctl.h"

int main(int argc, char **argv)
{
	const char *path = argc > 1 ? argv[1] : "/dev/gpsisa0";
	__u32 events = GPSISA_EVENT_SECOND | GPSISA_EVENT_STATE;
	struct gpsisa_event event;
	int fd = open(path, O_RDONLY);

	if (fd < 0 || ioctl(fd, GPSISA_SET_EVENTS, &events))
		err(1, "%s", path);
	setlinebuf(stdout);

	while (read(fd, &event, sizeof(event)) == sizeof(event)) {
		const struct gpsisa_time *time = &event.time;

		if (event.lost)
			printf("lost %u\n", event.lost);
		if (event.type == GPSISA_EVENT_STATE) {
			printf("state %u reason %u\n", time->state, time->reason);
			continue;
		}
		/* The card ticks on without satellites, so a pulse alone proves nothing. */
		if (!GPSISA_UTC_IS_GOOD(time->flags) || (event.flags & GPSISA_STAMP_LATE))
			continue;
		printf("second %lld offset %+lld ns\n", time->utc_sec,
		       time->system_ns - time->utc_sec * 1000000000);
	}
	/* ENODEV: the card was unbound. */
	err(1, "%s", path);
}
