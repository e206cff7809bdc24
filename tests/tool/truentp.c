// SPDX-License-Identifier: GPL-2.0
/*
 * usage: truentp [ADDRESS [SECONDS [SOURCE]]]
 * An NTP server at ADDRESS, port 1123, that gives the simulator's true time plus SECONDS. It
 * depends on neither the driver nor the system clock, and claims the error of a distant server.
 * SOURCE is the address of the server that it claims to follow.
 * ROOT_DELAY_US in the environment replaces its 20 ms, and NOISE_US is the range of a random error.
 * Without arguments, prints the true time minus the system clock, in seconds.
 */
#include "ntp.h"

#define PORT		1123

static double microseconds(const char *variable, const char *otherwise)
{
	return atof(getenv(variable) ?: otherwise);
}

static void answer(int fd, long long wrong_ns, const char *source)
{
	struct sockaddr_in client;
	socklen_t size = sizeof(client);
	long long raw_ns, offset_ns;
	struct ntp_packet packet;

	if (recvfrom(fd, &packet, sizeof(packet), 0, (struct sockaddr *)&client, &size) !=
	    sizeof(packet))
		return;
	raw_ns = clock_ns(CLOCK_MONOTONIC_RAW);
	offset_ns = true_offset_ns() + wrong_ns +
		    (long long)((drand48() - 0.5) * microseconds("NOISE_US", "0") * 1000);
	packet = (struct ntp_packet){
		.mode = NTP_VERSION_4 | NTP_MODE_SERVER,
		.stratum = 2, .poll = packet.poll, .precision = -20,
		.root_delay = htobe32(microseconds("ROOT_DELAY_US", "20000") * 0x10000 / 1e6),
		.reference_id = inet_addr(source),
		.reference = htobe64(ntp_timestamp(raw_ns + offset_ns - NSEC_PER_SEC)),
		.origin = packet.transmit, .receive = htobe64(ntp_timestamp(raw_ns + offset_ns)),
	};
	packet.transmit = htobe64(ntp_timestamp(clock_ns(CLOCK_MONOTONIC_RAW) + offset_ns));
	sendto(fd, &packet, sizeof(packet), 0, (struct sockaddr *)&client, size);
}

int main(int argc, char **argv)
{
	struct sockaddr_in address = { .sin_family = AF_INET, .sin_port = htons(PORT) };
	int fd = socket(AF_INET, SOCK_DGRAM, 0);

	if (argc == 1) {
		long long ns = true_offset_ns();

		ns += clock_ns(CLOCK_MONOTONIC_RAW) - clock_ns(CLOCK_REALTIME);
		printf("%.6f\n", ns / 1e9);
		return 0;
	}
	address.sin_addr.s_addr = inet_addr(argv[1]);
	if (bind(fd, (struct sockaddr *)&address, sizeof(address)))
		err(1, "%s", argv[1]);
	for (;;)
		answer(fd, argc > 2 ? atof(argv[2]) * NSEC_PER_SEC : 0,
		       argc > 3 ? argv[3] : "192.0.2.123");
}
