/* SPDX-License-Identifier: GPL-2.0 */
#ifndef CHRONYD_H
#define CHRONYD_H

#include "os/program.h"

/* Times are in seconds. */
struct chronyd_source {
	const char *name;	/* its address, or a reference clock's refid */
	bool is_refclock;
	char state;		/* '*' if it is selected, and so on */
	int poll;
	unsigned int reach;
	double age;		/* of its latest sample */
	double offset;		/* chronyd's clock less that sample */
	double measured;	/* the same, as it was when the sample was taken */
	double error;		/* its root distance */
};

/* Each is an NTP reference ID, and 0 until the server has answered. */
struct chronyd_ntpdata {
	__u32 id;		/* of the server */
	__u32 local_id;		/* of this machine, as the server sees it */
	__u32 reference_id;	/* of the server's own source */
};

/* A line from chronyc. It points into the text. */
struct chronyd_line {
	enum {
		CHRONYD_OTHER, CHRONYD_TRACKING, CHRONYD_SOURCE, CHRONYD_NTPDATA, CHRONYD_AUTHDATA
	} kind;
	const char *address;	/* of the NTP server that it is about, or NULL */
	union {
		double correction;	/* that chronyd has yet to add to the system clock */
		struct chronyd_source source;
		struct chronyd_ntpdata ntpdata;
		bool authenticated;
	};
};

/* Like program_output(), both return text that is to be freed, or NULL. */
char *chronyd_config(const char *process);
char *chronyd_ask(const char *const commands[]);
struct chronyd_line chronyd_parse(char *text);

#endif
