/* SPDX-License-Identifier: GPL-2.0 */
#ifndef TERMINAL_H
#define TERMINAL_H

#include "os/os.h"

/* Where NMEA goes. */
struct terminal {
	int fd;
	int slave;		/* the reader's end of the terminal; -1 for standard output */
	const char *link;
	char name[32];
};

bool terminal_open(struct terminal *terminal, const char *path);
int terminal_write(struct terminal *terminal, const char *text, size_t length);
void terminal_discard(struct terminal *terminal);
void terminal_close(struct terminal *terminal);

#endif
