/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SERVED_H
#define SERVED_H

#include "os/os.h"

/* What a card's serve gives to the time daemons, for doctor. */
struct served {
	__s64 pid;
	__s64 max_error_ns;
	__s64 sock_claim_ns;
	__s64 shm_unit;		/* or -1 */
	char sock[128];		/* or empty */
};

void served_write(const struct served *served, int card);
bool served_read(struct served *served, int card);

#endif
