// SPDX-License-Identifier: GPL-2.0
/* A card's life, whatever its bus: claim, register, suspend, remove. */

#include <linux/module.h>
#include <linux/mutex.h>
#include <linux/slab.h>

#include "probe/card.h"

static const struct gpsisa_config *card_config;
static struct class card_class = { .name = KBUILD_MODNAME };
static dev_t first_devt;

/*
 * The name of the device that has each number, or empty. Settings and the record of a jump go by
 * the number, so it outlasts an unbind.
 */
static char owners[GPSISA_MAX_CARDS][64];
static DEFINE_MUTEX(owners_lock);

static int number_of(const char *owner)
{
	int id;

	for (id = 0; id < GPSISA_MAX_CARDS; id++)
		if (!strcmp(owners[id], owner))
			return id;
	return -ENOSPC;
}

static int claim_number(struct device *parent)
{
	int id;

	mutex_lock(&owners_lock);
	id = number_of(dev_name(parent));
	if (id < 0)
		id = number_of("");
	if (id >= 0)
		strscpy(owners[id], dev_name(parent), sizeof(owners[id]));
	mutex_unlock(&owners_lock);
	return id;
}

/* A device that has failed may be no card. But in a list, the next must not take its values. */
static void release_number(int id)
{
	mutex_lock(&owners_lock);
	if (!card_config->has_list)
		owners[id][0] = '\0';
	mutex_unlock(&owners_lock);
}

static struct gpsisa_card *clock_to_card(struct gpsisa_clock *clock)
{
	return container_of(clock, struct gpsisa_card, clock);
}

static void on_pulse(struct gpsisa_events *events, const struct gpsisa_time *time)
{
	gpsisa_pps_event(container_of(events, struct gpsisa_card, events)->pps, time);
}

static void on_notice(struct gpsisa_clock *clock)
{
	gpsisa_monitor_kick(&clock_to_card(clock)->monitor);
}

static void on_state(struct gpsisa_clock *clock)
{
	sysfs_notify(&clock->dev->kobj, NULL, "state");
}

static const struct gpsisa_clock_hooks clock_hooks = {
	.notice = on_notice,
	.state = on_state,
};

static void release_card(struct device *dev)
{
	struct gpsisa_card *card = container_of(dev, struct gpsisa_card, dev);

	kfree(card->transcript);
	kfree(card);
}

static int init_card(struct gpsisa_card *card, struct device *parent,
		     const struct gpsisa_slot *slot, int id)
{
	struct gpsisa_monitor *mon = &card->monitor;
	s32 setting[GPSISA_SETTINGS];
	enum gpsisa_setting which;

	card->slot = *slot;
	card->slot.question = NULL;	/* it is on the prober's stack */
	gpsisa_port_init(&card->port, &slot->ops, id);
	card->port.reply_irq = card_config->reply_irq;
	gpsisa_events_init(&card->events);
	card->events.good_pulse = on_pulse;

	card->clock.dev = &card->dev;
	card->clock.port = &card->port;
	card->clock.events = &card->events;
	card->clock.hooks = &clock_hooks;
	card->clock.recording.card = id;
	card->clock.recording.date_floor = card_config->date_floor;
	for (which = 0; which < GPSISA_SETTINGS; which++)
		setting[which] = card_config->setting[which][id];
	gpsisa_clock_init(&card->clock, card_config->min_leap, setting,
			  card_config->await_witness ? GPSISA_DOUBT_UNCHECKED : 0);

	gpsisa_monitor_init(mon, &card->clock, card_config);
	mon->irq.number = slot->irq;
	mon->irq.shared = slot->shared;
	mon->info.port = slot->memory ? 0 : slot->address;
	mon->info.irq = slot->irq;

	gpsisa_node_init(&card->node, mon);
	device_initialize(&card->dev);
	card->dev.class = &card_class;
	card->dev.parent = parent;
	card->dev.devt = first_devt + id;
	card->dev.groups = gpsisa_sysfs_groups;
	card->dev.release = release_card;
	dev_set_drvdata(&card->dev, mon);
	return dev_set_name(&card->dev, KBUILD_MODNAME "%d", id);
}

/* Ends every call in progress, and every later one. */
static void fail_callers(struct gpsisa_card *card)
{
	gpsisa_cache_flush(&card->monitor.cache, -ENODEV);
	gpsisa_events_close(&card->events);
}

/* Undoes as much of register_card() as was done, once the device has been added. */
static void unregister_card(struct gpsisa_card *card)
{
	fail_callers(card);
	gpsisa_monitor_stop(&card->monitor);
	gpsisa_proto_close(&card->monitor.proto);
	gpsisa_hwmon_unregister(card->hwmon);
	gpsisa_ptp_unregister(card->ptp);
	gpsisa_pps_unregister(card->pps);
	cdev_device_del(&card->node.cdev, &card->dev);
}

static int register_interfaces(struct gpsisa_card *card)
{
	card->pps = gpsisa_pps_register(&card->clock);
	if (IS_ERR(card->pps))
		return PTR_ERR(card->pps);
	card->ptp = gpsisa_ptp_register(&card->clock);
	if (IS_ERR(card->ptp))
		return PTR_ERR(card->ptp);
	card->hwmon = gpsisa_hwmon_register(&card->monitor);
	return PTR_ERR_OR_ZERO(card->hwmon);
}

static int register_card(struct gpsisa_card *card)
{
	int ret = cdev_device_add(&card->node.cdev, &card->dev);

	if (ret) {
		/* The node may have been opened before the device failed. */
		fail_callers(card);
		gpsisa_proto_close(&card->monitor.proto);
		return ret;
	}

	ret = register_interfaces(card) ?: gpsisa_monitor_start(&card->monitor);
	if (ret)
		unregister_card(card);
	return ret;
}

/* Masks a card ahead of its probe, which is left to report any error. */
void gpsisa_card_silence(struct gpsisa_slot *slot)
{
	struct gpsisa_card *card = kzalloc(sizeof(*card), GFP_KERNEL);

	if (card && !gpsisa_slot_claim(slot)) {
		struct gpsisa_proto *proto = &card->monitor.proto;

		gpsisa_port_init(&card->port, &slot->ops, -1);
		gpsisa_proto_init(proto, &card->port, card_config->timeout_ms);
		if (!gpsisa_proto_lock(proto, GPSISA_NEVER)) {
			if (!gpsisa_proto_greet(proto))
				gpsisa_proto_silence(proto);
			gpsisa_proto_unlock(proto);
		}
		gpsisa_slot_release(slot);
	}
	kfree(card);
}

static int bring_up(struct gpsisa_card *card, struct gpsisa_transcript *log)
{
	int ret;

	card->clock.recording.probe = log;
	card->monitor.proto.link.log = log;
	ret = gpsisa_bring_up(&card->monitor);
	card->monitor.proto.link.log = NULL;
	return ret;
}

static void announce(struct gpsisa_card *card)
{
	const struct gpsisa_info *info = &card->monitor.info;
	char firmware[8] = "unknown";

	if (!(info->flags & GPSISA_INFO_NO_FIRMWARE))
		snprintf(firmware, sizeof(firmware), "%u.%u", info->firmware_major,
			 info->firmware_minor);
	dev_info(&card->dev, "%s, firmware %s, on %s, %s 0x%llx, IRQ %u\n", info->signature,
		 firmware, dev_name(card->dev.parent), card->slot.memory ? "memory" : "port",
		 (u64)card->slot.address, info->irq);
}

static int add_card(struct device *parent, struct gpsisa_slot *slot, struct gpsisa_transcript *log)
{
	int ret, id = claim_number(parent);
	struct gpsisa_card *card;

	if (id < 0)
		return id;

	ret = gpsisa_slot_claim(slot);
	if (ret)
		goto fail_id;

	ret = -ENOMEM;
	card = kzalloc(sizeof(*card), GFP_KERNEL);
	if (!card)
		goto fail_slot;

	ret = init_card(card, parent, slot, id) ?: bring_up(card, log) ?: register_card(card);
	if (ret)
		goto fail_card;

	card->transcript = log;
	dev_set_drvdata(parent, card);
	announce(card);
	/* So that the state tells the reference by the time that insmod returns. */
	gpsisa_monitor_ask(&card->monitor, BIT(GPSISA_ASK_REFERENCE));
	return 0;

fail_card:
	gpsisa_irq_release(&card->monitor.irq);
	put_device(&card->dev);
fail_slot:
	gpsisa_slot_release(slot);
fail_id:
	release_number(id);
	return ret;
}

/* On failure logs why, and leaves nothing claimed. */
int gpsisa_card_add(struct device *parent, struct gpsisa_slot *slot)
{
	struct gpsisa_transcript *log = kzalloc(sizeof(*log), GFP_KERNEL);
	int ret = log ? add_card(parent, slot, log) : -ENOMEM;

	if (ret) {
		gpsisa_log_failure(parent, slot, ret, log);
		kfree(log);
	}
	return ret;
}

/* Whether the card's interrupt has passed its test. */
bool gpsisa_card_has_irq(struct device *parent)
{
	const struct gpsisa_card *card = dev_get_drvdata(parent);

	return card->monitor.irq_passed;
}

void gpsisa_card_remove(struct device *parent)
{
	struct gpsisa_card *card = dev_get_drvdata(parent);

	unregister_card(card);
	gpsisa_irq_release(&card->monitor.irq);
	gpsisa_slot_release(&card->slot);
	put_device(&card->dev);
}

/* The next kernel must not find the card interrupting. */
void gpsisa_card_shutdown(struct device *parent)
{
	struct gpsisa_card *card = dev_get_drvdata(parent);

	gpsisa_monitor_stop(&card->monitor);
}

static int __maybe_unused gpsisa_suspend(struct device *parent)
{
	gpsisa_card_shutdown(parent);
	return 0;
}

static int __maybe_unused gpsisa_resume(struct device *parent)
{
	struct gpsisa_card *card = dev_get_drvdata(parent);

	return gpsisa_monitor_start(&card->monitor);
}

const struct dev_pm_ops gpsisa_pm_ops = {
	SET_SYSTEM_SLEEP_PM_OPS(gpsisa_suspend, gpsisa_resume)
};

int gpsisa_cards_init(const struct gpsisa_config *config)
{
	int ret = alloc_chrdev_region(&first_devt, 0, GPSISA_MAX_CARDS, KBUILD_MODNAME);

	if (ret)
		return ret;

	card_config = config;
	ret = class_register(&card_class);
	if (ret)
		unregister_chrdev_region(first_devt, GPSISA_MAX_CARDS);
	return ret;
}

void gpsisa_cards_exit(void)
{
	class_unregister(&card_class);
	unregister_chrdev_region(first_devt, GPSISA_MAX_CARDS);
}
