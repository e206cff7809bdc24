/* SPDX-License-Identifier: GPL-2.0 */
/* NTP's packet (RFC 5905), and the true time of simulated card 0 in NTP's format. */
#ifndef NTP_H
#define NTP_H

#include <arpa/inet.h>
#include <endian.h>
#include <linux/types.h>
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

#endif
