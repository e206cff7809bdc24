/* SPDX-License-Identifier: GPL-2.0 */
#ifndef ERRAND_H
#define ERRAND_H

#include <sys/types.h>

struct errand {
	pid_t pid;		/* 0 if none is under way */
	int fd;			/* its result comes through this */
};

/* Both return the job's 0 or negative errno, or -EINPROGRESS while it is under way. */
int errand_start(struct errand *errand, int (*job)(const void *data), const void *data);
int errand_result(struct errand *errand);

#endif
