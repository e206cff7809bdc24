/* SPDX-License-Identifier: GPL-2.0 */
#ifndef REDACT_H
#define REDACT_H

#include "os/os.h"

/* Zeroed, it hides all that it reads. Zero it again when bytes have been missed. */
struct redactor {
	__u8 written;		/* the last byte sent */
	bool harmless_record;	/* the card confirmed a record that tells no place */
	bool harmless_port;	/* and nothing else has been asked for since an echo */
};

void redactor_write(struct redactor *redactor, __u8 byte);
bool redactor_may_show(struct redactor *redactor, __u8 byte);

#endif
