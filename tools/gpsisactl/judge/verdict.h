/* SPDX-License-Identifier: GPL-2.0 */
#ifndef VERDICT_H
#define VERDICT_H

#include "judge/jump.h"
#include "judge/sources.h"

enum verdict {
	NO_VERDICT,
	CONFIRMED,		/* by the sources */
	REFUTED,
	REOPENED,		/* they agree with the card now, but with its old time too */
	COUNT_CONFIRMED,	/* by the leap table, which says nothing of an earlier jump */
	BACK,			/* by the system clock */
	SEEMS_BACK,		/* by a system clock that is too coarse to prove it */
};

enum verdict verdict_find(const struct jump_record *record, const struct gpsisa_time *pulse,
			  const struct sources_vote *vote, __s64 steady_sec, int jump_wait);
void verdict_apply(enum verdict verdict, struct jump_record *record, __s64 utc_sec, __s64 boot_sec);

#endif
