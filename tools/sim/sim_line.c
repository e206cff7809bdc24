// SPDX-License-Identifier: GPL-2.0
/* Turns the models' interrupt lines into Linux interrupts, raised from a hard hrtimer. */
#include <linux/interrupt.h>
#include <linux/irq.h>
#include <linux/slab.h>

#include "../../include/gpsisa_compat.h"
#include "sim.h"

/* A level that stays high interrupts again after this, so that the CPU gets some work done. */
#define SIM_REPEAT_NS		(10 * NSEC_PER_USEC)
/* A wait this short is not split up: the worst slew makes it 4 us too long. */
#define SIM_LAST_WAIT_NS	(40 * NSEC_PER_USEC)

static bool sim_line_is_high(struct sim_line *line)
{
	struct sim_card *card;

	list_for_each_entry(card, &line->cards, node)
		if (model_irq_level(&card->model) || card->model.neighbour)
			return true;
	return false;
}

/*
 * A time daemon may run the timer's clock 10% slower than the raw one. So a
 * long wait stops an eighth short, and the timer sets out again from there.
 */
static void sim_line_arm(struct sim_line *line, s64 when)
{
	s64 wait = max_t(s64, when - sim_now(), 0);

	if (wait > SIM_LAST_WAIT_NS)
		wait -= wait >> 3;
	line->timer_ns = when;
	hrtimer_start(&line->timer, ns_to_ktime(wait), HRTIMER_MODE_REL_HARD);
}

/* Call with the lock held, after anything that may have changed a model. */
void sim_line_update(struct sim_line *line, s64 now)
{
	bool live = !line->masked && line->wiring != MODEL_IRQ_WRONG;
	s64 next = now + 2 * NSEC_PER_SEC;
	struct sim_card *card;

	list_for_each_entry(card, &line->cards, node) {
		s64 edge;

		model_advance(&card->model, now);
		edge = model_take_edge(&card->model);
		if (!live)
			continue;
		if (edge != MODEL_NEVER) {
			line->deliver_ns = min(line->deliver_ns, edge + card->latency_ns);
			card->latency_ns = model_irq_latency(&card->model);
		}
		next = min(next, model_next_event(&card->model) + card->latency_ns);
	}
	next = min(next, line->deliver_ns);
	if (next < line->timer_ns)
		sim_line_arm(line, next);
}

static enum hrtimer_restart sim_line_timer(struct hrtimer *timer)
{
	struct sim_line *line = container_of(timer, struct sim_line, timer);
	unsigned long flags;
	bool deliver;
	s64 now;

	raw_spin_lock_irqsave(&line->lock, flags);
	now = sim_now();
	/* Nothing is to set the timer until the handlers have run. */
	line->timer_ns = 0;
	sim_line_update(line, now);
	deliver = line->deliver_ns <= now;
	if (deliver) {
		line->deliver_ns = MODEL_NEVER;
		if (line->masked || (line->wiring == MODEL_IRQ_SHARED && !sim_line_is_high(line)))
			deliver = false;
	}
	raw_spin_unlock_irqrestore(&line->lock, flags);

	if (deliver)
		generic_handle_irq(line->irq);

	raw_spin_lock_irqsave(&line->lock, flags);
	line->timer_ns = MODEL_NEVER;
	sim_line_update(line, sim_now());
	raw_spin_unlock_irqrestore(&line->lock, flags);
	return HRTIMER_NORESTART;
}

/* As on an I/O APIC, an edge that comes while the line is masked is lost. */
static void sim_line_set_masked(struct irq_data *data, bool masked)
{
	struct sim_line *line = irq_data_get_irq_chip_data(data);
	unsigned long flags;
	s64 now;

	raw_spin_lock_irqsave(&line->lock, flags);
	now = sim_now();
	sim_line_update(line, now);
	line->masked = masked;
	if (!masked && line->wiring == MODEL_IRQ_SHARED && sim_line_is_high(line))
		line->deliver_ns = min(line->deliver_ns, now + SIM_REPEAT_NS);
	sim_line_update(line, now);
	raw_spin_unlock_irqrestore(&line->lock, flags);
}

static void sim_line_mask(struct irq_data *data)
{
	sim_line_set_masked(data, true);
}

static void sim_line_unmask(struct irq_data *data)
{
	sim_line_set_masked(data, false);
}

/* The edge flow calls this unconditionally; the timer has already taken the edge. */
static void sim_line_ack(struct irq_data *data)
{
}

static int sim_line_retrigger(struct irq_data *data)
{
	struct sim_line *line = irq_data_get_irq_chip_data(data);
	unsigned long flags;

	raw_spin_lock_irqsave(&line->lock, flags);
	line->deliver_ns = sim_now();
	sim_line_update(line, line->deliver_ns);
	raw_spin_unlock_irqrestore(&line->lock, flags);
	return 1;
}

static struct irq_chip sim_line_chip = {
	.name = "sim",
	.irq_ack = sim_line_ack,
	.irq_mask = sim_line_mask,
	.irq_unmask = sim_line_unmask,
	.irq_retrigger = sim_line_retrigger,
};

static irqreturn_t sim_line_serve_neighbour(int irq, void *context)
{
	struct sim_line *line = context;
	struct sim_card *card;
	unsigned long flags;
	bool served = false;

	raw_spin_lock_irqsave(&line->lock, flags);
	list_for_each_entry(card, &line->cards, node) {
		served |= card->model.neighbour;
		card->model.neighbour = false;
	}
	raw_spin_unlock_irqrestore(&line->lock, flags);
	return IRQ_RETVAL(served);
}

/* On the shared line, foreign interrupts come from a device with a handler of its own. */
int sim_line_update_neighbour(struct sim_line *line)
{
	struct sim_card *card;
	bool wanted = false;
	int err = 0;

	if (line->wiring != MODEL_IRQ_SHARED)
		return 0;
	list_for_each_entry(card, &line->cards, node)
		wanted |= card->model.set.foreign_irq_hz != 0;

	if (wanted && !line->has_neighbour)
		err = request_irq(line->irq, sim_line_serve_neighbour, IRQF_SHARED, "neighbour",
				  line);
	else if (!wanted && line->has_neighbour)
		free_irq(line->irq, line);
	line->has_neighbour = wanted && !err;
	return err;
}

void sim_line_attach(struct sim_line *line, struct sim_card *card)
{
	unsigned long flags;

	card->line = line;
	card->latency_ns = model_irq_latency(&card->model);
	raw_spin_lock_irqsave(&line->lock, flags);
	list_add_tail(&card->node, &line->cards);
	sim_line_update(line, sim_now());
	raw_spin_unlock_irqrestore(&line->lock, flags);
}

struct sim_line *sim_line_create(int wiring)
{
	struct sim_line *line = kzalloc(sizeof(*line), GFP_KERNEL);
	bool level = wiring == MODEL_IRQ_SHARED;
	int irq;

	if (!line)
		return ERR_PTR(-ENOMEM);
	raw_spin_lock_init(&line->lock);
	INIT_LIST_HEAD(&line->cards);
	hrtimer_setup(&line->timer, sim_line_timer, CLOCK_BOOTTIME, HRTIMER_MODE_REL_HARD);
	line->timer_ns = MODEL_NEVER;
	line->deliver_ns = MODEL_NEVER;
	line->wiring = wiring;
	line->masked = true;
	if (wiring == MODEL_IRQ_NONE)
		return line;

	/* With no owner, this module can be unloaded under the driver, as a card is unplugged. */
	irq = __irq_alloc_descs(-1, 1, 1, NUMA_NO_NODE, NULL, NULL);
	if (irq < 0) {
		kfree(line);
		return ERR_PTR(irq);
	}
	line->irq = irq;
	irq_set_chip_data(irq, line);
	irq_set_chip_and_handler_name(irq, &sim_line_chip,
				      level ? handle_level_irq : handle_edge_irq,
				      level ? "level" : "edge");
	irq_modify_status(irq, IRQ_NOREQUEST | IRQ_NOAUTOEN, IRQ_NOPROBE | (level ? IRQ_LEVEL : 0));
	return line;
}

/* The devices must be gone, and the cards not yet freed. */
void sim_line_destroy(struct sim_line *line)
{
	if (line->has_neighbour)
		free_irq(line->irq, line);
	hrtimer_cancel(&line->timer);
	if (line->irq)
		irq_free_desc(line->irq);
	kfree(line);
}
