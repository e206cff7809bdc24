/* SPDX-License-Identifier: GPL-2.0 */
/* The protocol layer wired to the card model, or to a script of bytes. */
#ifndef RIG_H
#define RIG_H

#include <kunit/test.h>
#include <linux/prandom.h>

#include "gpsisa_proto.h"
#include "tools/sim/model.h"

/* A command that must come next, and its reply. */
struct step {
	u8 command;
	u8 reply;
};

struct rig {
	struct kunit *test;
	struct model model;
	struct gpsisa_port port;
	struct gpsisa_proto proto;
	struct work_struct listener;
	struct rnd_state random;

	const struct step *script;	/* if set, it takes the model's place */
	unsigned int steps_left;
	u8 shown;
};

int rig_init(struct kunit *test);
void rig_exit(struct kunit *test);
__printf(2, 3) void rig_set(struct rig *rig, const char *format, ...);
void rig_play(struct rig *rig, const struct step *script, unsigned int steps);
void rig_calm(struct rig *rig);
s32 rig_random(struct rig *rig, s32 min, s32 max);

#endif
