// SPDX-License-Identifier: GPL-2.0
/*
 * usage: ntpserver ADDRESS DELAY_US JITTER_US
 * An NTP server with the true time, behind a network. Each way takes DELAY_US, and a time in a
 * queue that is exponentially distributed with a mean of JITTER_US.
 */
#include <math.h>
#include <signal.h>

#include "../tool/ntp.h"

static void travel(double delay_us, double jitter_us)
{
	usleep(delay_us - jitter_us * log(1 - drand48()));
}

int main(int argc, char **argv)
{
	struct sockaddr_in own = { .sin_family = AF_INET, .sin_port = htons(123) }, client;
	int fd = socket(AF_INET, SOCK_DGRAM, 0), on = 1;
	struct ntp_packet packet;
	socklen_t size = sizeof(client);

	if (argc != 4 || !inet_aton(argv[1], &own.sin_addr))
		errx(2, "usage: ntpserver ADDRESS DELAY_US JITTER_US");
	/* chronyd may have the same port on every other address. */
	setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &on, sizeof(on));
	if (bind(fd, (struct sockaddr *)&own, sizeof(own)))
		err(1, "%s", argv[1]);
	srand48(own.sin_addr.s_addr);
	signal(SIGCHLD, SIG_IGN);

	while (recvfrom(fd, &packet, sizeof(packet), 0, (struct sockaddr *)&client, &size) >= 0) {
		long seed = lrand48();
		__be64 now;

		/* One request must not hold up the next. */
		if (fork())
			continue;
		srand48(seed);
		travel(atof(argv[2]), atof(argv[3]));
		now = htobe64(true_timestamp(clock_ns(CLOCK_MONOTONIC_RAW)));
		packet = (struct ntp_packet){
			.mode = NTP_VERSION_4 | NTP_MODE_SERVER,
			.stratum = 2,
			.poll = packet.poll,
			.precision = -20,
			.reference_id = htonl(0xc0000263),
			.reference = now,
			.origin = packet.transmit,
			.receive = now,
			.transmit = now,
		};
		travel(atof(argv[2]), atof(argv[3]));
		return sendto(fd, &packet, sizeof(packet), 0, (struct sockaddr *)&client, size) < 0;
	}
	err(1, "recvfrom");
}
