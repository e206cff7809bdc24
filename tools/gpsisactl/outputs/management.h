/* SPDX-License-Identifier: GPL-2.0 */
#ifndef MANAGEMENT_H
#define MANAGEMENT_H

#include <limits.h>
#include <net/if.h>

#include "os/os.h"

/* A client of ptp4l's management socket. */
struct management {
	const char *path;
	char reply_path[PATH_MAX];
	int fd;
	__u8 domain;
	bool found;		/* ptp4l answered the last request */
	__u8 transport, guess;	/* its transportSpecific, and the last other value tried */
	__u16 sequence;
};

/* linuxptp's GRANDMASTER_SETTINGS_NP. */
struct gm_settings {
	__u8 clock_class;
	__u8 accuracy;
	__be16 variance;
	__be16 utc_offset;
	__u8 flags;
	__u8 time_source;
};

/* These return 0 or a negative errno. */
int management_open(struct management *client, const char *path, __u8 domain);
int management_get(struct management *client, struct gm_settings *settings);
int management_set(struct management *client, struct gm_settings *settings);
int management_interface(struct management *client, char name[IF_NAMESIZE]);

#endif
