// SPDX-License-Identifier: GPL-2.0
/*
 * usage: truetime SOCKET
 * Sends the simulator's true time to a chronyd's SOCK refclock, each second. The test's network
 * server so has a clock that depends on neither the driver nor the system clock.
 */
#include <err.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <sys/un.h>
#include <time.h>
#include <unistd.h>

#include "../tool/truth.h"

#define SOCK_MAGIC	0x534f434b

struct sock_sample {
	struct timeval time;
	double offset;
	int pulse, leap, padding, magic;
};

int main(int argc, char **argv)
{
	struct sockaddr_un address = { .sun_family = AF_UNIX };
	int fd = socket(AF_UNIX, SOCK_DGRAM, 0);

	if (argc != 2)
		errx(2, "usage: truetime SOCKET");
	snprintf(address.sun_path, sizeof(address.sun_path), "%s", argv[1]);
	if (fd < 0 || connect(fd, (struct sockaddr *)&address, sizeof(address)))
		err(1, "%s", argv[1]);

	for (;;) {
		long long true_ns = true_offset_ns(), system_ns;
		struct sock_sample sample = { .magic = SOCK_MAGIC };

		true_ns += clock_ns(CLOCK_MONOTONIC_RAW);
		system_ns = clock_ns(CLOCK_REALTIME);
		sample.time.tv_sec = system_ns / NSEC_PER_SEC;
		sample.time.tv_usec = system_ns % NSEC_PER_SEC / 1000;
		sample.offset = (true_ns - system_ns) / 1e9;
		if (send(fd, &sample, sizeof(sample), 0) < 0)
			err(1, "%s", argv[1]);
		sleep(1);
	}
}
