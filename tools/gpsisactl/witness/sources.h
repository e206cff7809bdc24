/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SOURCES_H
#define SOURCES_H

#include <ifaddrs.h>

#include "os/os.h"

#define SOURCES_MAX 256

/* The card while chronyd was being asked. All are in seconds. */
struct sources_question {
	double card_offset;	/* the system clock less the card */
	double card_error;	/* of that */
	double age;		/* an older sample does not count */
};

struct source {
	double offset;		/* the card less the source, in seconds */
	double error;
};

/* The NTP sources that have a vote, and can be reached. */
struct sources {
	int voters;
	int count;		/* those of them with a sample that counts */
	struct source source[SOURCES_MAX];	/* by offset */
};

/* What chronyc must be asked. */
#define SOURCES_COMMANDS "tracking", "sources", "tracking", "ntpdata", "authdata -a"

bool sources_parse(struct sources *sources, char *report, const struct ifaddrs *own,
		   const struct sources_question *question);
double sources_exclude(const struct sources *sources, double ahead);
bool sources_include(const struct sources *sources, double other);
bool sources_refute(const struct sources *sources);

#endif
