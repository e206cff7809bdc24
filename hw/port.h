/* SPDX-License-Identifier: GPL-2.0 */
/* The card's one port. Every read passes here, so that no reader can lose a pulse. */
#ifndef GPSISA_PORT_H
#define GPSISA_PORT_H

#include <linux/completion.h>
#include <linux/kfifo.h>
#include <linux/spinlock.h>
#include <linux/workqueue.h>

#include "hw/bytes.h"
#include "hw/pulse.h"
#include "hw/stamp.h"
#include "include/gpsisa_platform.h"

/**
 * struct gpsisa_port - the port, and what was last seen in it
 * @ops: the accessors
 * @id: the card's number, for the trace
 * @reply_irq: the card may be asked to interrupt for its replies
 * @changed: completed when the interrupt handler finds a new byte
 * @lock: guards all below; no other lock of the driver's is taken under it
 * @last: the byte last read
 * @read_ns: when it was read
 * @pulse_ns: when a pulse was last seen
 * @caught_edge: it fell between two reads of a spin
 * @notice_ns: when its notice was last seen, new or not; or 0
 * @irq_stamp: when the interrupt handler last found a new byte
 * @busy: a reply is due
 * @spinning: the port is being read back to back, for the pulse
 * @irq_expected: a plain read took the notice that an interrupt will come for
 * @irq_missed: a pulse lay in the port unnoticed, as when the interrupt is dead
 * @listener: queued for each pulse; pulses are dropped while there is none
 * @pulses: those that @listener has yet to take
 * @reads: count of port reads
 * @writes: count of port writes
 */
struct gpsisa_port {
	struct gpsisa_port_ops ops;
	int id;
	bool reply_irq;
	struct completion changed;

	raw_spinlock_t lock;
	u8 last;
	s64 read_ns;
	s64 pulse_ns;
	bool caught_edge;
	s64 notice_ns;
	struct gpsisa_stamp irq_stamp;
	bool busy;
	bool spinning;
	bool irq_expected;
	bool irq_missed;
	struct work_struct *listener;
	DECLARE_KFIFO(pulses, struct gpsisa_pulse, 8);
	unsigned long reads;
	unsigned long writes;
};

/* A notice is a byte that the card sends of its own accord. */
static inline bool gpsisa_is_notice(u8 byte)
{
	return (byte & GPSISA_CLASS) == GPSISA_BYTE_NOTICE;
}

void gpsisa_port_init(struct gpsisa_port *port, const struct gpsisa_port_ops *ops, int id);
void gpsisa_port_listen(struct gpsisa_port *port, struct work_struct *listener);
bool gpsisa_port_take_pulse(struct gpsisa_port *port, struct gpsisa_pulse *pulse);

u8 gpsisa_port_read(struct gpsisa_port *port);
bool gpsisa_port_interrupt(struct gpsisa_port *port, const struct gpsisa_stamp *stamp);
bool gpsisa_port_poll(struct gpsisa_port *port, s64 since_ns, bool spinning, bool has_irq);
bool gpsisa_port_caught_edge(struct gpsisa_port *port);

void gpsisa_port_begin(struct gpsisa_port *port, u8 command);
void gpsisa_port_end(struct gpsisa_port *port);

bool gpsisa_port_pulse_since(struct gpsisa_port *port, s64 since_ns);
bool gpsisa_port_has_notice(struct gpsisa_port *port);
struct gpsisa_stamp gpsisa_port_irq_stamp(struct gpsisa_port *port);
void gpsisa_port_set_irq_missed(struct gpsisa_port *port);
bool gpsisa_port_take_irq_missed(struct gpsisa_port *port);

#endif
