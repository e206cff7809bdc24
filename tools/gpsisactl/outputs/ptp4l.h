/* SPDX-License-Identifier: GPL-2.0 */
#ifndef PTP4L_H
#define PTP4L_H

#include <limits.h>

#include "text/log.h"
#include "judge/sample.h"

#define PTP4L_ERROR_HISTORY 8

struct ptp4l {
	const char *path;
	char reply_path[PATH_MAX];
	int fd;
	__u8 domain;
	bool trust_nic;		/* the operator keeps the NIC's clock on the system's */
	bool found;		/* ptp4l answered the last request */
	__u8 transport, guess;	/* its transportSpecific, and the last other value tried */
	__u16 sequence;
	int utc_offset;		/* the latest TAI - UTC that was known, or 0 */
	__u64 error_ns[PTP4L_ERROR_HISTORY];	/* of the latest seconds */
	unsigned int seconds;
	struct log log;
};

bool ptp4l_open(struct ptp4l *ptp4l, const char *path, __u8 domain, bool trust_nic);
bool ptp4l_keeps_settings(const struct sample *sample);
void ptp4l_publish(struct ptp4l *ptp4l, const struct sample *sample,
		   const struct leap_table *leaps);
void ptp4l_close(struct ptp4l *ptp4l);

#endif
