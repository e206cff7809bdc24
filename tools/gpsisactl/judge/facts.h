/* SPDX-License-Identifier: GPL-2.0 */
#ifndef FACTS_H
#define FACTS_H

#include "card/device.h"
#include "judge/sample.h"
#include "witness/status.h"

/* All that is known of a card at one moment. */
struct facts {
	struct device *device;		/* its fd is -1 if there is no card */
	struct policy *policy;
	struct gpsisa_snapshot snapshot;
	struct sample sample;
	struct witness_status witness;
};

void facts_refresh(struct facts *facts);
void facts_judge(struct facts *facts);
int facts_read(struct facts *facts);
bool facts_unconfirmed_jump(const struct facts *facts);

#endif
