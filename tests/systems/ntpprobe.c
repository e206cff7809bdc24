// SPDX-License-Identifier: GPL-2.0
/*
 * usage: ntpprobe PORT
 * Asks the NTP server on this machine, and prints "SYNCHRONISED STRATUM ERROR DISTANCE": 1 or 0,
 * the stratum, how far its time is from the true one, and its root distance, both in seconds.
 */
#include <math.h>
#include <stdio.h>

#include "../tool/ntp.h"

int main(int argc, char **argv)
{
	struct sockaddr_in server = { AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK) };
	struct ntp_packet packet = { .mode = NTP_VERSION_4 | NTP_MODE_CLIENT, .transmit = 1 };
	int fd = socket(AF_INET, SOCK_DGRAM, 0);
	__s64 sent_ns, ahead;
	__u64 truth;

	if (argc != 2)
		errx(2, "usage: ntpprobe PORT");
	server.sin_port = htons(atoi(argv[1]));
	alarm(2);
	if (connect(fd, (struct sockaddr *)&server, sizeof(server)))
		err(1, "connect");
	sent_ns = clock_ns(CLOCK_MONOTONIC_RAW);
	if (write(fd, &packet, sizeof(packet)) < 0 ||
	    read(fd, &packet, sizeof(packet)) != sizeof(packet))
		err(1, "no reply from port %s", argv[1]);
	truth = true_timestamp((sent_ns + clock_ns(CLOCK_MONOTONIC_RAW)) / 2);
	ahead = (__s64)(be64toh(packet.receive) - truth) / 2 +
		(__s64)(be64toh(packet.transmit) - truth) / 2;
	printf("%d %d %.6f %.6f\n", (packet.mode & NTP_UNSYNCHRONISED) != NTP_UNSYNCHRONISED,
	       packet.stratum, fabs(ldexp(ahead, -32)),
	       ldexp(ntohl(packet.root_delay) / 2.0 + ntohl(packet.root_dispersion), -16));
	return 0;
}
