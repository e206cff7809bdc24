// SPDX-License-Identifier: GPL-2.0
/* Reads the PTP clock of a network interface. */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/ethtool.h>
#include <linux/ptp_clock.h>
#include <linux/sockios.h>
#include <net/if.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "os/nic.h"

#define READINGS 5

static __s64 ns_of(const struct ptp_clock_time *time)
{
	return time->sec * NSEC_PER_SEC + time->nsec;
}

/* How far it is ahead of the system clock. Any socket will do. Returns 0 or a negative errno. */
int nic_offset(int socket_fd, const char *interface, __s64 *offset_ns)
{
	struct ethtool_ts_info info = { .cmd = ETHTOOL_GET_TS_INFO };
	struct ptp_sys_offset times = { .n_samples = READINGS };
	struct ifreq request = { .ifr_data = (void *)&info };
	__s64 shortest_ns = LLONG_MAX;
	char path[32];
	int fd, error;

	snprintf(request.ifr_name, sizeof(request.ifr_name), "%s", interface);
	if (ioctl(socket_fd, SIOCETHTOOL, &request))
		return -errno;
	if (info.phc_index < 0)
		return -EOPNOTSUPP;
	snprintf(path, sizeof(path), "/dev/ptp%d", info.phc_index);
	fd = open(path, O_RDONLY | O_CLOEXEC);
	if (fd < 0)
		return -errno;
	error = ioctl(fd, PTP_SYS_OFFSET, &times) ? -errno : 0;
	close(fd);

	/* Each reading lies between two of the system clock. The quickest is the best. */
	for (const struct ptp_clock_time *t = times.ts; t < times.ts + 2 * READINGS; t += 2) {
		if (ns_of(t + 2) - ns_of(t) >= shortest_ns)
			continue;
		shortest_ns = ns_of(t + 2) - ns_of(t);
		*offset_ns = ns_of(t + 1) - ns_of(t) - shortest_ns / 2;
	}
	return error;
}
