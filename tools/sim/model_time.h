/* SPDX-License-Identifier: GPL-2.0 */
/* The card model's clocks, which call no other part of it. */
#ifndef MODEL_TIME_H
#define MODEL_TIME_H

#include "model.h"

/* What a card displays. In 23:59:60, utc is that of 23:59:59 and sixty is set. */
struct model_display {
	s64 utc;
	bool sixty;
	int leap;
};

static inline void model_schedule(struct model *m, enum model_event event, s64 when)
{
	m->due[event] = when;
	if (when < m->first_due)
		m->first_due = when;
}

void model_set_tai_ns(struct model *m, s64 tai_ns);
void model_set_utc(struct model *m, s64 utc, s64 leap);
void model_set_rtc(struct model *m, s64 utc);
void model_begin_second(struct model *m);
void model_begin_tick(struct model *m);
void model_align_ticks(struct model *m);
void model_move_tick(struct model *m, s64 when);
s64 model_leap(const struct model *m, s64 tai);
bool model_in_leap(const struct model *m, s64 tai);
s64 model_rtc_utc(const struct model *m);
s64 model_lag_ns(const struct model *m);
s64 model_displayed_tai(const struct model *m);
struct model_display model_display(const struct model *m, s64 tai);

#endif
