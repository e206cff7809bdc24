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
	int confirm;		/* agree with the card, and not with its old time */
	int refute;		/* disagree with the card */
	int keep_old;		/* those of the last that agree with its old time */
};

bool sources_count(struct sources_vote *vote, char *report,
		   const struct sources_question *question);

static inline bool sources_confirm(const struct sources_vote *vote)
{
	return 2 * vote->confirm > vote->reachable;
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
