/* SPDX-License-Identifier: GPL-2.0 */
/*
 * One card, and the parts of the driver that see all of it.
 *
 * Lock order, outermost first:
 *   gpsisa_proto.turn	mutex		who is next
 *   gpsisa_proto.lock	mutex		one operation on the card at a time
 *   gpsisa_clock.lock	mutex		the trust, and the order of state events
 *   gpsisa_reader.lock	spinlock	one reader's queue
 *   gpsisa_cache.lock	spinlock	the answers
 *   poll_lock		raw spinlock	every card's poll
 *   gpsisa_port.lock	raw spinlock	the port
 *
 * gpsisa_events.lock, the mutex for the list of readers, and owners_lock nest with none of them.
 */
#ifndef GPSISA_CARD_H
#define GPSISA_CARD_H

#include "iface/iface.h"
#include "probe/slot.h"

/**
 * struct gpsisa_card - one card
 * @dev: /sys/class/gpsisa/gpsisaN; its last reference frees the card
 * @node: /dev/gpsisaN; each open file holds @dev through it
 * @slot: where it is
 * @transcript: the bytes of its probe
 * @port: its port
 * @events: its readers
 * @clock: its clock
 * @monitor: its thread
 * @pps: see iface/
 * @ptp: see iface/
 * @hwmon: see iface/
 */
struct gpsisa_card {
	struct device dev;
	struct gpsisa_node node;
	struct gpsisa_slot slot;
	struct gpsisa_transcript *transcript;
	struct gpsisa_port port;
	struct gpsisa_events events;
	struct gpsisa_clock clock;
	struct gpsisa_monitor monitor;

	struct pps_device *pps;
	struct gpsisa_ptp *ptp;
	struct device *hwmon;
};

int gpsisa_cards_init(const struct gpsisa_config *config);
void gpsisa_cards_exit(void);
void gpsisa_card_silence(struct gpsisa_slot *slot);
int gpsisa_card_add(struct device *parent, struct gpsisa_slot *slot);
bool gpsisa_card_has_irq(struct device *parent);
void gpsisa_card_remove(struct device *parent);
void gpsisa_card_shutdown(struct device *parent);

extern const struct dev_pm_ops gpsisa_pm_ops;

#endif
