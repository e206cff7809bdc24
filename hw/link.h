/* SPDX-License-Identifier: GPL-2.0 */
/* One exchange with the card: a byte written, and a byte awaited. */
#ifndef GPSISA_LINK_H
#define GPSISA_LINK_H

#include "hw/port.h"
#include "hw/sleep.h"

/* Which bits of a reply are known beforehand. */
#define GPSISA_WHOLE	0xff
#define GPSISA_CLASS	0xf0

/**
 * struct gpsisa_link - the pace and state of the exchanges; the protocol's mutex guards it
 * @port: the card's port
 * @timeout_ns: how long one reply may take
 * @deadline_ns: nothing starts that would run past it; such calls fail with -EAGAIN
 * @reply_irq: the card interrupts for each reply
 * @resync: the last exchange failed, and its reply may yet come
 * @silences: time-outs since the last good reply
 * @nap_ns: how long to sleep before the first look for a reply
 * @exchange_ns: mean time of an exchange; may be read without the lock
 * @collisions: count of notices that came while a reply was due; likewise
 */
struct gpsisa_link {
	struct gpsisa_port *port;
	s64 timeout_ns;
	s64 deadline_ns;
	bool reply_irq;
	bool resync;
	unsigned int silences;
	u32 nap_ns;
	u32 exchange_ns;
	unsigned long collisions;
};

s64 gpsisa_link_duration(const struct gpsisa_link *link, unsigned int exchanges);
bool gpsisa_link_fits(const struct gpsisa_link *link, unsigned int exchanges);

int gpsisa_link_clear(struct gpsisa_link *link);
int gpsisa_link_exchange(struct gpsisa_link *link, u8 command, u8 expect, u8 known);
int gpsisa_link_simulate(struct gpsisa_link *link, u8 command, bool *heard);

#endif
