/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Cards that are not reached by inb() and outb().
 *
 * Register a platform device named GPSISA_PLATFORM_NAME with this platform
 * data and, if the card has an interrupt, one IORESOURCE_IRQ. The resource
 * flag IORESOURCE_IRQ_SHAREABLE marks a line that other devices use too.
 */
#ifndef GPSISA_PLATFORM_H
#define GPSISA_PLATFORM_H

#include <linux/types.h>

#define GPSISA_PLATFORM_NAME "gpsisa"

/**
 * struct gpsisa_port_ops - access to the card's one port
 * @read: return the byte in the port
 * @write: send a byte to the card
 * @context: passed to both
 *
 * Both are called with a raw spinlock held and interrupts off, from any
 * context. They must not run the card's interrupt handler themselves.
 */
struct gpsisa_port_ops {
	u8 (*read)(void *context);
	void (*write)(void *context, u8 byte);
	void *context;
};

#endif
