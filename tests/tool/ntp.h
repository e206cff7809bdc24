/* SPDX-License-Identifier: GPL-2.0 */
/* NTP's packet (RFC 5905), and the true time of simulated card 0 in NTP's format. */
#ifndef NTP_H
#define NTP_H

#include <arpa/inet.h>
#include <endian.h>
#include <linux/types.h>
#include <math.h>
#include <poll.h>
#include <stdlib.h>
#include <unistd.h>

#include "truth.h"

#define NTP_VERSION_4		(4 << 3)
#define NTP_MODE_CLIENT		3
#define NTP_MODE_SERVER		4
#define NTP_UNSYNCHRONISED	0xc0
#define NTP_POSIX_EPOCH		2208988800LL

struct ntp_packet {
	__u8 mode, stratum;
	__s8 poll, precision;
	__be32 root_delay, root_dispersion, reference_id;
	__be64 reference, origin, receive, transmit;
};

/* From nanoseconds since 1970. */
static inline __u64 ntp_timestamp(__s64 ns)
{
	return (__u64)(ns / NSEC_PER_SEC + NTP_POSIX_EPOCH) << 32 |
	       (ns % NSEC_PER_SEC << 32) / NSEC_PER_SEC;
}

/* The true time when CLOCK_MONOTONIC_RAW read @raw_ns, which must be a moment ago. */
static inline __u64 true_timestamp(__s64 raw_ns)
{
	return ntp_timestamp(raw_ns + true_offset_ns());
}

/* What a client is told. Times are in seconds. */
struct ntp_reply {
	int answered, synchronised, stratum;
	double error;		/* from the true time */
	double distance;	/* the root distance */
};

/* Asks the server on this machine. */
static inline struct ntp_reply ntp_ask(int port)
{
	struct sockaddr_in server = { AF_INET, htons(port),
				      .sin_addr = { htonl(INADDR_LOOPBACK) } };
	struct ntp_packet packet = { .mode = NTP_VERSION_4 | NTP_MODE_CLIENT, .transmit = 1 };
	struct pollfd fd = { socket(AF_INET, SOCK_DGRAM, 0), .events = POLLIN };
	__s64 sent_ns = clock_ns(CLOCK_MONOTONIC_RAW), ahead;
	int failed = connect(fd.fd, (struct sockaddr *)&server, sizeof(server)) ||
		     write(fd.fd, &packet, sizeof(packet)) < 0 || poll(&fd, 1, 100) < 1 ||
		     read(fd.fd, &packet, sizeof(packet)) != sizeof(packet);
	__u64 truth = true_timestamp((sent_ns + clock_ns(CLOCK_MONOTONIC_RAW)) / 2);

	close(fd.fd);
	if (failed)
		return (struct ntp_reply){ };
	ahead = (__s64)(be64toh(packet.receive) - truth) / 2 +
		(__s64)(be64toh(packet.transmit) - truth) / 2;
	return (struct ntp_reply){
		.answered = 1,
		.synchronised = (packet.mode & NTP_UNSYNCHRONISED) != NTP_UNSYNCHRONISED,
		.stratum = packet.stratum,
		.error = ldexp(ahead, -32),
		.distance = ntohl(packet.root_delay) / 131072.0 +
			    ntohl(packet.root_dispersion) / 65536.0,
	};
}

#endif
