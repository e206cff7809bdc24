/* SPDX-License-Identifier: GPL-2.0 */
/* The card's interrupt line. */
#ifndef GPSISA_IRQ_H
#define GPSISA_IRQ_H

#include "hw/port.h"

/**
 * struct gpsisa_irq - the line
 * @port: read for each interrupt
 * @number: the line, or 0
 * @shared: other devices may raise it too
 * @claimed: the handler is installed
 * @storm: the handler has disabled the line; it sets this, gpsisa_irq_rearm() clears it
 * @foreign: set by the handler at an interrupt that the card did not explain
 * @window_ns: when @unclaimed began to count; the handler's own
 * @unclaimed: interrupts that the card did not explain; the handler's own
 */
struct gpsisa_irq {
	struct gpsisa_port *port;
	unsigned int number;
	bool shared;
	bool claimed;
	bool storm;
	bool foreign;
	s64 window_ns;
	unsigned int unclaimed;
};

int gpsisa_irq_claim(struct gpsisa_irq *irq, const char *name);
void gpsisa_irq_release(struct gpsisa_irq *irq);
void gpsisa_irq_rearm(struct gpsisa_irq *irq);

#endif
