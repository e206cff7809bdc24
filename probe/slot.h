/* SPDX-License-Identifier: GPL-2.0 */
/* Where a bus has found a card, and how its port is reached. */
#ifndef GPSISA_SLOT_H
#define GPSISA_SLOT_H

#include <linux/device.h>

#include "hw/transcript.h"
#include "include/gpsisa_platform.h"

/**
 * struct gpsisa_slot - where a bus has found a card
 * @address: of its port, or 0 if the bus gives @ops
 * @memory: @address is in memory space, not in I/O space
 * @ops: the port's accessors, which claiming an @address fills in
 * @irq: its line, or 0
 * @shared: other devices use the line too
 * @hint: the parameters to check if nothing is there
 * @question: NULL, or what else to ask the owner if the probe fails
 */
struct gpsisa_slot {
	resource_size_t address;
	bool memory;
	struct gpsisa_port_ops ops;
	unsigned int irq;
	bool shared;
	const char *hint;
	const char *question;
};

/* slot.c */
int gpsisa_slot_claim(struct gpsisa_slot *slot);
void gpsisa_slot_release(struct gpsisa_slot *slot);

/* failure.c */
void gpsisa_log_failure(struct device *parent, const struct gpsisa_slot *slot, int err,
			const struct gpsisa_transcript *log);

#endif
