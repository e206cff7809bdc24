// SPDX-License-Identifier: GPL-2.0
/* Starts the card model, and applies new settings to it. */
#include "model_keys.h"
#include "model_port.h"
#include "model_time.h"

static void model_start_repeats(struct model *m, enum model_event event, s64 hz)
{
	model_schedule(m, event, hz ? m->now + model_div(MODEL_SECOND, hz) : MODEL_NEVER);
}

static void model_apply(struct model *m, unsigned int effects)
{
	struct model_settings *set = &m->set;

	if (effects & MODEL_RENAMES)
		model_set_utc(m, set->time, set->leap);
	if (set->antenna && !set->pull_ppb)
		m->drift_ns = 0;
	if (set->phase_step_ns)
		model_set_tai_ns(m, model_tai_ns(m) + set->phase_step_ns);
	if (effects & MODEL_REALIGNS)
		model_align_ticks(m);

	if (effects & MODEL_RESEEDS) {
		m->fault_random = set->seed;
		m->latency_random = ~set->seed;
		m->jitter_random = set->seed << 32;
	}
	if (effects & MODEL_STORMS) {
		model_start_repeats(m, MODEL_AT_STORM, set->storm_hz);
		model_start_repeats(m, MODEL_AT_NEIGHBOUR, set->foreign_irq_hz);
		m->neighbour = false;
	}
	if (effects & MODEL_SETS_WILD && !(effects & MODEL_SETS_WILD_READS))
		set->wild_reads = set->wild != 0;
	if (effects & MODEL_SETS_FAULT && !(effects & MODEL_SETS_FAULT_AT))
		set->fault_at = 0;

	if (model_is_silent(m))
		model_drop_exchange(m);
	if (set->reset)
		model_reset(m);
	if (set->dirty)
		model_leave_dirty(m);
	if (set->stray)
		model_schedule(m, MODEL_AT_STRAY, m->now);

	set->phase_step_ns = 0;
	set->reset = 0;
	set->dirty = 0;
	set->stray = 0;
}

int model_configure(struct model *m, s64 now, const char *words, char why[MODEL_WHY_SIZE])
{
	int effects = model_parse(m, words, false, why);

	if (effects < 0)
		return effects;
	model_advance(m, now);
	m->set.time = model_utc(m, m->tai);
	m->set.leap = model_leap(m, m->tai);
	m->frozen_tai = model_displayed_tai(m);
	model_parse(m, words, true, why);
	model_apply(m, effects);
	model_advance(m, now);
	return 0;
}

void model_init(struct model *m, s64 now, s64 utc_ns)
{
	const char * const *words;
	char why[MODEL_WHY_SIZE];
	unsigned int effects = 0;
	enum model_event event;

	memset(m, 0, sizeof(*m));
	for (event = MODEL_AT_SECOND; event < MODEL_EVENTS; event++)
		m->due[event] = MODEL_NEVER;
	m->edge_ns = MODEL_NEVER;
	m->now = now;
	m->second_length = MODEL_SECOND;
	model_set_tai_ns(m, utc_ns);
	m->set.time = m->tai;
	for (words = model_defaults; *words; words++)
		effects |= model_parse(m, *words, true, why);
	model_apply(m, effects);
}
