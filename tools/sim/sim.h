/* SPDX-License-Identifier: GPL-2.0 */
/* gpsisa_sim: cards, and the interrupt lines that they are wired to. */
#ifndef SIM_H
#define SIM_H

#include <linux/hrtimer.h>
#include <linux/kobject.h>
#include <linux/list.h>
#include <linux/spinlock.h>

#include "model.h"

/*
 * An own line is edge-triggered and has one card; the shared one is
 * level-triggered. The lock guards the line and its cards' models. It nests
 * inside the driver's port lock and the IRQ descriptor's, so the handlers are
 * called without it.
 */
struct sim_line {
	raw_spinlock_t lock;		/* see above */
	struct list_head cards;
	struct hrtimer timer;
	s64 timer_ns;			/* the host time that the timer is heading for */
	s64 deliver_ns;			/* when the handlers are next due */
	unsigned int irq;		/* 0 for none */
	int wiring;			/* MODEL_IRQ_* */
	bool masked;
	bool has_neighbour;		/* guarded by the control mutex */
};

struct sim_card {
	struct model model;
	struct sim_line *line;
	struct list_head node;
	s64 latency_ns;			/* of its next interrupt */
	struct kobject *directory;
	struct kobj_attribute control;
	struct kobj_attribute truth;
	struct kobj_attribute time;
	struct platform_device *device;
};

/* The host time of the models: CLOCK_MONOTONIC_RAW, and the time spent suspended. */
static inline s64 sim_slept_ns(void)
{
	return ktime_to_ns(ktime_mono_to_any(0, TK_OFFS_BOOT));
}

static inline s64 sim_now(void)
{
	return ktime_get_raw_ns() + sim_slept_ns();
}

struct sim_line *sim_line_create(int wiring);
void sim_line_destroy(struct sim_line *line);
void sim_line_attach(struct sim_line *line, struct sim_card *card);
void sim_line_update(struct sim_line *line, s64 now);
int sim_line_update_neighbour(struct sim_line *line);

void gpsisa_sim_set_irq_latency(u32 min_ns, u32 max_ns);

#endif
