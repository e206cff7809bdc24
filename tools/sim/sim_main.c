// SPDX-License-Identifier: GPL-2.0
/* gpsisa_sim: simulated cards as platform devices, steered through sysfs. */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/module.h>
#include <linux/mutex.h>
#include <linux/platform_device.h>
#include <linux/slab.h>
#include <linux/sysfs.h>

#include "../../include/gpsisa_platform.h"
#include "../../include/gpsisa_version.h"
#include "sim.h"

#define SIM_MAX_CARDS 16

static unsigned int cards = 1;
module_param(cards, uint, 0444);
MODULE_PARM_DESC(cards, "How many cards, up to " __stringify(SIM_MAX_CARDS) " (default 1)");

static char *config = "";
module_param(config, charp, 0444);
MODULE_PARM_DESC(config, "key=value,... for every card");

static struct sim_card *sim_cards[SIM_MAX_CARDS];
static struct sim_line *sim_shared_line;
static struct kobject *sim_directory;
/* Orders loading and the writes to the control files. */
static DEFINE_MUTEX(sim_control_mutex);

/* A read if @byte is negative. The card sees an access in the middle of its busy time. */
static u8 sim_access(struct sim_card *card, int byte)
{
	struct sim_line *line = card->line;
	s64 start, busy, middle, turns;
	unsigned long flags;

	raw_spin_lock_irqsave(&line->lock, flags);
	card->model.slept_ns = sim_slept_ns();
	start = ktime_get_raw_ns() + card->model.slept_ns;
	busy = card->model.set.access_ns;
	middle = start + (busy >> 1);
	if (byte < 0)
		byte = model_read(&card->model, middle);
	else
		model_write(&card->model, middle, byte);
	sim_line_update(line, middle);
	/*
	 * No cpu_relax(): under QEMU's -icount each one ends the CPU's time slice.
	 * A turn takes over a nanosecond, so the count ends it only if the clock stands still.
	 */
	for (turns = 0; turns < busy && sim_now() < start + busy; turns++)
		;
	raw_spin_unlock_irqrestore(&line->lock, flags);
	return byte;
}

static u8 sim_read(void *context)
{
	return sim_access(context, -1);
}

static void sim_write(void *context, u8 byte)
{
	sim_access(context, byte);
}

static ssize_t sim_control_store(struct kobject *directory, struct kobj_attribute *attribute,
				 const char *words, size_t length)
{
	struct sim_card *card = container_of(attribute, struct sim_card, control);
	struct sim_line *line = card->line;
	char why[MODEL_WHY_SIZE];
	unsigned long flags;
	int err;

	mutex_lock(&sim_control_mutex);
	raw_spin_lock_irqsave(&line->lock, flags);
	err = model_configure(&card->model, sim_now(), words, why);
	card->latency_ns = model_irq_latency(&card->model);
	sim_line_update(line, sim_now());
	raw_spin_unlock_irqrestore(&line->lock, flags);
	if (err)
		pr_err("%s: %s\n", kobject_name(directory), why);
	else
		err = sim_line_update_neighbour(line);
	mutex_unlock(&sim_control_mutex);
	return err ?: length;
}

/* For the benchmark, whose machine answers interrupts sooner while it may not sleep. */
void gpsisa_sim_set_irq_latency(u32 min_ns, u32 max_ns)
{
	struct sim_card *card = sim_cards[0];
	unsigned long flags;

	raw_spin_lock_irqsave(&card->line->lock, flags);
	card->model.set.irq_latency_min_ns = min_ns;
	card->model.set.irq_latency_max_ns = max_ns;
	card->latency_ns = model_irq_latency(&card->model);
	sim_line_update(card->line, sim_now());
	raw_spin_unlock_irqrestore(&card->line->lock, flags);
}
EXPORT_SYMBOL_GPL(gpsisa_sim_set_irq_latency);

static ssize_t sim_show(struct sim_card *card, char *page,
			size_t (*print)(const struct model *m, char *text, size_t size))
{
	struct sim_line *line = card->line;
	unsigned long flags;
	struct model *copy;
	int length;

	/* Printing takes too long to do with interrupts off. */
	copy = kmalloc(sizeof(*copy), GFP_KERNEL);
	if (!copy)
		return -ENOMEM;
	raw_spin_lock_irqsave(&line->lock, flags);
	sim_line_update(line, sim_now());
	*copy = card->model;
	raw_spin_unlock_irqrestore(&line->lock, flags);

	copy->slept_ns = sim_slept_ns();
	length = print(copy, page, PAGE_SIZE);
	kfree(copy);
	return length + sysfs_emit_at(page, length, "irq=%u\n", line->irq);
}

static ssize_t sim_truth_show(struct kobject *directory, struct kobj_attribute *attribute,
			      char *page)
{
	return sim_show(container_of(attribute, struct sim_card, truth), page, model_truth);
}

static ssize_t sim_time_show(struct kobject *directory, struct kobj_attribute *attribute,
			     char *page)
{
	return sim_show(container_of(attribute, struct sim_card, time), page, model_true_time);
}

static int sim_add_files(struct sim_card *card, unsigned int number)
{
	char name[16];

	card->control = (struct kobj_attribute)__ATTR(control, 0200, NULL, sim_control_store);
	card->truth = (struct kobj_attribute)__ATTR(truth, 0444, sim_truth_show, NULL);
	card->time = (struct kobj_attribute)__ATTR(time, 0444, sim_time_show, NULL);
	sysfs_attr_init(&card->control.attr);
	sysfs_attr_init(&card->truth.attr);
	sysfs_attr_init(&card->time.attr);

	snprintf(name, sizeof(name), "card%u", number);
	card->directory = kobject_create_and_add(name, sim_directory);
	if (!card->directory)
		return -ENOMEM;
	return sysfs_create_file(card->directory, &card->control.attr) ?:
	       sysfs_create_file(card->directory, &card->truth.attr) ?:
	       sysfs_create_file(card->directory, &card->time.attr);
}

static int sim_add_device(struct sim_card *card)
{
	struct gpsisa_port_ops ops = { .read = sim_read, .write = sim_write, .context = card };
	struct resource irq = DEFINE_RES_IRQ(card->line->irq);
	struct platform_device *device;

	if (card->line == sim_shared_line)
		irq.flags |= IORESOURCE_IRQ_SHAREABLE;
	device = platform_device_register_resndata(NULL, GPSISA_PLATFORM_NAME, PLATFORM_DEVID_AUTO,
						   &irq, card->line->irq ? 1 : 0,
						   &ops, sizeof(ops));
	if (IS_ERR(device))
		return PTR_ERR(device);
	card->device = device;
	return 0;
}

/* On failure, sim_remove_all() undoes as much as was done. */
static int sim_add_card(unsigned int number, s64 now, s64 utc_ns)
{
	struct sim_line *line = sim_shared_line;
	char why[MODEL_WHY_SIZE];
	struct sim_card *card;

	card = kzalloc(sizeof(*card), GFP_KERNEL);
	if (!card)
		return -ENOMEM;
	sim_cards[number] = card;

	model_init(&card->model, now, utc_ns);
	if (model_configure(&card->model, now, config, why)) {
		pr_err("config: %s\n", why);
		return -EINVAL;
	}
	card->model.plugged = true;

	if (!line)
		line = sim_line_create(card->model.set.irq);
	if (IS_ERR(line))
		return PTR_ERR(line);
	if (line->wiring == MODEL_IRQ_SHARED)
		sim_shared_line = line;
	sim_line_attach(line, card);

	return sim_add_files(card, number);
}

static void sim_remove_all(void)
{
	unsigned int i;

	for (i = 0; i < cards && sim_cards[i]; i++) {
		platform_device_unregister(sim_cards[i]->device);
		kobject_del(sim_cards[i]->directory);
		kobject_put(sim_cards[i]->directory);
	}
	if (sim_shared_line)
		sim_line_destroy(sim_shared_line);
	for (i = 0; i < cards && sim_cards[i]; i++) {
		if (sim_cards[i]->line && !sim_shared_line)
			sim_line_destroy(sim_cards[i]->line);
		kfree(sim_cards[i]);
	}
	kobject_put(sim_directory);
}

static int __init sim_init(void)
{
	s64 now = sim_now(), utc_ns = ktime_get_real_ns();
	unsigned int i;
	int err = 0;

	if (cards < 1 || cards > SIM_MAX_CARDS) {
		pr_err("cards=%u: takes a number from 1 to %d\n", cards, SIM_MAX_CARDS);
		return -EINVAL;
	}
	sim_directory = kobject_create_and_add(KBUILD_MODNAME, kernel_kobj);
	if (!sim_directory)
		return -ENOMEM;

	mutex_lock(&sim_control_mutex);
	for (i = 0; i < cards && !err; i++)
		err = sim_add_card(i, now, utc_ns);
	for (i = 0; i < cards && !err; i++)
		err = sim_add_device(sim_cards[i]);
	if (!err)
		err = sim_line_update_neighbour(sim_cards[0]->line);
	mutex_unlock(&sim_control_mutex);

	if (err)
		sim_remove_all();
	return err;
}
module_init(sim_init);

static void __exit sim_exit(void)
{
	sim_remove_all();
}
module_exit(sim_exit);

MODULE_DESCRIPTION("Simulated Masterclock GPSISA and GPSPCI cards");
MODULE_LICENSE("GPL");
MODULE_VERSION(GPSISA_VERSION);
