/* SPDX-License-Identifier: GPL-2.0 */
#ifndef STATUS_H
#define STATUS_H

#include "os/os.h"

/* What the witness last found, for the other commands. All is 0 if it has not run. */
struct witness_status {
	__s64 boot_sec;		/* CLOCK_BOOTTIME */
	__s64 voters;		/* sources that have a vote, and can be reached */
	__s64 samples;		/* those of them that could be compared with the card */
	__s64 offset_ns;	/* the card less their median */
	char problem[200];	/* why it cannot do its work, or empty */
};

int status_write(struct witness_status *status, int card);
void status_read(struct witness_status *status, int card);

#endif
