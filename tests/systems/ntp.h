/* SPDX-License-Identifier: GPL-2.0 */
/* NTP's packet (RFC 5905), and the true time of simulated card 0 in NTP's format. */
#ifndef NTP_H
#define NTP_H

#include <arpa/inet.h>
#include <endian.h>
#include <err.h>
#include <fcntl.h>
#include <linux/types.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#define NTP_VERSION_4		(4 << 3)
#define NTP_MODE_CLIENT		3
#define NTP_MODE_SERVER		4
#define NTP_UNSYNCHRONISED	0xc0
#define NTP_POSIX_EPOCH		2208988800LL
#define TAI_MINUS_GPS		19
#define NSEC_PER_SEC		1000000000LL

struct ntp_packet {
	__u8 mode, stratum;
	__s8 poll, precision;
	__be32 root_delay, root_dispersion, reference_id;
	__be64 reference, origin, receive, transmit;
};

static inline __s64 raw_now_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC_RAW, &now);
	return now.tv_sec * NSEC_PER_SEC + now.tv_nsec;
}

static inline __s64 truth_value(const char *text, const char *key)
{
	const char *found = strstr(text, key);

	if (!found)
		errx(1, "the simulator's truth lacks %s", key + 1);
	return atoll(found + strlen(key));
}

/* The true time when CLOCK_MONOTONIC_RAW read @raw_ns, which must be a moment ago. */
static inline __u64 true_timestamp(__s64 raw_ns)
{
	static const char path[] = "/sys/kernel/gpsisa_sim/card0/truth";
	int fd = open(path, O_RDONLY);
	char text[4098] = "\n";
	__s64 ns;

	if (fd < 0 || read(fd, text + 1, sizeof(text) - 2) < 0)
		err(1, "%s", path);
	close(fd);
	ns = truth_value(text, "\ntai_ns=") + raw_ns - truth_value(text, "\nraw_ns=");
	ns += (NTP_POSIX_EPOCH - TAI_MINUS_GPS - truth_value(text, "\nleap=")) * NSEC_PER_SEC;
	return (__u64)(ns / NSEC_PER_SEC) << 32 | (ns % NSEC_PER_SEC << 32) / NSEC_PER_SEC;
}

#endif
