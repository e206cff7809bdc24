/* SPDX-License-Identifier: GPL-2.0 */
#ifndef JOURNAL_H
#define JOURNAL_H

#include "judge/facts.h"
#include "text/log.h"

/* What serve has logged so far. */
struct journal {
	struct log card, leaps;
	__u32 outages;		/* how many had ended */
};

void journal_new_card(struct journal *journal, struct device *device);
void journal_no_card(struct journal *journal, const struct device *device, int error);
void journal_second(struct journal *journal, const struct facts *facts, int error);

#endif
