/* SPDX-License-Identifier: GPL-2.0 */
/* The card model's port, which calls its records and its clocks. */
#ifndef MODEL_PORT_H
#define MODEL_PORT_H

#include "model.h"

static inline bool model_is_silent(const struct model *m)
{
	return m->set.dead || m->set.absent || m->set.stuck >= 0;
}

void model_drop_exchange(struct model *m);
void model_reset(struct model *m);
void model_leave_dirty(struct model *m);

#endif
