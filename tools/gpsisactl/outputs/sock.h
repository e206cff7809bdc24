/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SOCK_H
#define SOCK_H

#include "text/log.h"
#include "judge/sample.h"

struct sock {
	const char *path;
	int fd;
	bool time64;		/* the daemon's time_t has 64 bits */
	struct log log;
};

void sock_open(struct sock *sock, const char *path, bool time64);
void sock_publish(struct sock *sock, const struct sample *sample);

#endif
