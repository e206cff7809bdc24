/* SPDX-License-Identifier: GPL-2.0 */
/* One exchange with the card: a byte written, and a byte awaited. */
#ifndef GPSISA_LINK_H
#define GPSISA_LINK_H

#include "hw/port.h"
#include "hw/sleep.h"
#include "hw/transcript.h"

/**
 * struct gpsisa_link - the pace and state of the exchanges; the protocol's mutex guards it
 * @port: the card's port
 * @log: receives every byte during the probe; NULL afterwards
 * @timeout_ns: how long one reply may take
 * @deadline_ns: nothing starts or waits past it; such calls fail with -EAGAIN
 * @reply_irq: the card interrupts for each reply
 * @echoes: the port shows the host's own byte until the reply comes
 * @unconfirmed: the last reply may have been only that echo
 * @resync: the last exchange failed, and its reply may yet come
 * @retries: of the present transaction; each doubles the wait after an echo
 * @silences: commands in a row that got no reply
 * @nap_ns: how long to sleep before the first read for a reply
 * @last_ns: how long the last exchange took
 * @exchange_ns: mean time of an exchange; may be read without the lock
 * @collisions: count of notices that came while a reply was due; likewise
 */
struct gpsisa_link {
	struct gpsisa_port *port;
	struct gpsisa_transcript *log;
	s64 timeout_ns;
	s64 deadline_ns;
	bool reply_irq;
	bool echoes;
	bool unconfirmed;
	bool resync;
	unsigned int retries;
	unsigned int silences;
	u32 nap_ns;
	u32 last_ns;
	u32 exchange_ns;
	unsigned long collisions;
};

s64 gpsisa_link_duration(const struct gpsisa_link *link, unsigned int exchanges);
s64 gpsisa_link_lead_in(const struct gpsisa_link *link);
bool gpsisa_link_fits(const struct gpsisa_link *link, unsigned int exchanges);

int gpsisa_link_ping(struct gpsisa_link *link);
int gpsisa_link_clear(struct gpsisa_link *link);
int gpsisa_link_exchange(struct gpsisa_link *link, u8 command, u8 expect, u8 known);
int gpsisa_link_simulate(struct gpsisa_link *link, u8 command, bool *irq_seen);

#endif
