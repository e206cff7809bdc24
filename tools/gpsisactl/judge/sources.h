/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SOURCES_H
#define SOURCES_H

#include "os/os.h"

/* The time that the sources are to judge. All are in seconds. */
struct sources_question {
	double card_offset;	/* the system clock minus the card */
	double card_error;	/* of that, while chronyd was being asked */
	double jump;		/* the card minus its old time */
	double age;		/* of the jump; an older sample does not count */
};

struct sources_vote {
	int reachable;
	int agree;		/* with the card */
	int confirm;		/* those of them that disagree with its old time */
	int refute;		/* disagree with the card */
	int keep_old;		/* those of the last that agree with its old time */
};

/* The latest request for fresh samples. */
struct sources_request {
	__s64 at_ns;		/* 0 if there has been none */
	__s64 interval_ns;	/* until the next for the same time */
};

bool sources_request_is_due(struct sources_request *request, __s64 since_ns, __s64 now_ns);
bool sources_count(struct sources_vote *vote, char *report,
		   const struct sources_question *question);

static inline bool sources_confirm(const struct sources_vote *vote)
{
	return 2 * vote->confirm > vote->reachable;
}

static inline bool sources_agree(const struct sources_vote *vote)
{
	return 2 * vote->agree > vote->reachable;
}

static inline bool sources_disagree(const struct sources_vote *vote)
{
	return 2 * vote->refute > vote->reachable;
}

/* A tie is no reason to believe a card that has jumped. */
static inline bool sources_refute(const struct sources_vote *vote)
{
	return vote->refute && 2 * vote->refute >= vote->reachable;
}

/* To take a card out of service again needs more: a server that is merely wrong must not. */
static inline bool sources_keep_old(const struct sources_vote *vote)
{
	return 2 * vote->keep_old > vote->reachable;
}

#endif
