/* SPDX-License-Identifier: GPL-2.0 */
#ifndef OUTLET_H
#define OUTLET_H

#include "util.h"

/* Where NMEA goes. */
struct outlet {
	int fd;
	int slave;		/* the reader's end of the terminal; -1 for standard output */
	const char *link;
	char terminal[32];
};

void outlet_open(struct outlet *outlet, const char *path);
bool outlet_write(struct outlet *outlet, const char *text, size_t length);
void outlet_discard(struct outlet *outlet);
void outlet_close(struct outlet *outlet);

#endif
