/* SPDX-License-Identifier: GPL-2.0 */
/* What the files of the card model share. */
#ifndef MODEL_INTERNAL_H
#define MODEL_INTERNAL_H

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

static inline bool model_is_silent(const struct model *m)
{
	return m->set.dead || m->set.absent || m->set.stuck >= 0;
}

/* model.c */
void model_drop_exchange(struct model *m);
void model_reset(struct model *m);
void model_leave_dirty(struct model *m);

/* model_time.c */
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

/* model_record.c */
bool model_build_record(struct model *m, u8 command);
bool model_decode_upload(const struct model *m, s64 *utc);

#endif
