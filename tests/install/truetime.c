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

#define TRUTH		"/sys/kernel/gpsisa_sim/card0/truth"
#define NSEC_PER_SEC	1000000000LL
#define TAI_MINUS_GPS	19
#define SOCK_MAGIC	0x534f434b

struct sock_sample {
	struct timeval time;
	double offset;
	int pulse, leap, padding, magic;
};

static long long clock_ns(clockid_t clock)
{
	struct timespec now;

	clock_gettime(clock, &now);
	return now.tv_sec * NSEC_PER_SEC + now.tv_nsec;
}

/* True UTC minus CLOCK_MONOTONIC_RAW. */
static long long true_offset_ns(void)
{
	long long raw_ns = 0, tai_ns = 0, leap = 0;
	FILE *truth = fopen(TRUTH, "r");
	char line[256];
	int found = 0;

	if (!truth)
		err(1, TRUTH);
	while (fgets(line, sizeof(line), truth))
		found += sscanf(line, "raw_ns=%lld", &raw_ns) == 1 ||
			 sscanf(line, "tai_ns=%lld", &tai_ns) == 1 ||
			 sscanf(line, "leap=%lld", &leap) == 1;
	fclose(truth);
	if (found < 3)
		errx(1, TRUTH " lacks a key");
	return tai_ns - (leap + TAI_MINUS_GPS) * NSEC_PER_SEC - raw_ns;
}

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
