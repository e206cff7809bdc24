/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RULES_H
#define RULES_H

#include "judge/leaptable.h"
#include "witness/record.h"
#include "witness/sources.h"

/* What the witness sees at one moment. */
struct view {
	struct gpsisa_time time;
	__s64 binding;			/* see device_binding() */
	bool accepted;			/* the operator ended the driver's latest jump */
	enum leap_verdict table;	/* on the card's leap count */
	const struct sources *sources;	/* NULL unless they have just been asked */
};

/* What the driver is to be told, in this order. */
struct order {
	struct gpsisa_doubt raise;
	struct gpsisa_doubt end;
	const char *why;		/* a doubt has ended, or NULL */
};

bool rules_can_judge(const struct gpsisa_time *time);
struct order rules_decide(struct record *record, const struct view *view);

#endif
