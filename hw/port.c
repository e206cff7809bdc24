// SPDX-License-Identifier: GPL-2.0
/* The card's one port. Every read passes here, so that no reader can swallow a pulse. */

#include <linux/kernel.h>

#include "hw/port.h"
#include "gpsisa_ioctl.h"

#define CREATE_TRACE_POINTS
#include "include/gpsisa_trace.h"

#define PULSE_BITS	(GPSISA_MASK_SECOND | GPSISA_MASK_MINUTE)
#define RESERVED_BIT	0x04
#define MASK_REPLY	0x60

/* The widest gap between two reads that still earns each grade. */
#define EDGE_WIDTH_NS	(20 * NSEC_PER_USEC)
#define COARSE_WIDTH_NS	(5 * NSEC_PER_MSEC)

void gpsisa_port_init(struct gpsisa_port *port, const struct gpsisa_port_ops *ops, int id)
{
	port->ops = *ops;
	port->id = id;
	init_completion(&port->changed);
	raw_spin_lock_init(&port->lock);
	INIT_KFIFO(port->pulses);
	/* A notice that lay there before the driver came is old. */
	port->last = ops->read(ops->context);
}

/* After a call with NULL the old listener is not queued again. */
void gpsisa_port_listen(struct gpsisa_port *port, struct work_struct *listener)
{
	unsigned long flags;

	raw_spin_lock_irqsave(&port->lock, flags);
	port->listener = listener;
	kfifo_reset(&port->pulses);
	raw_spin_unlock_irqrestore(&port->lock, flags);
}

bool gpsisa_port_take_pulse(struct gpsisa_port *port, struct gpsisa_pulse *pulse)
{
	unsigned long flags;
	bool found;

	raw_spin_lock_irqsave(&port->lock, flags);
	found = kfifo_get(&port->pulses, pulse);
	raw_spin_unlock_irqrestore(&port->lock, flags);
	return found;
}

/* Reading leaves a notice in place, so only bits that were not there before are news. */
static u8 new_pulse_bits(u8 before, u8 byte)
{
	if (!gpsisa_is_notice(byte) || byte & RESERVED_BIT)
		return 0;
	if (gpsisa_is_notice(before))
		byte &= ~before;
	return byte & PULSE_BITS;
}

/* The pulse came between the previous read and this one, at @read_ns. */
static void queue_pulse(struct gpsisa_port *port, u8 bits, s64 read_ns,
			const struct gpsisa_stamp *irq)
{
	struct gpsisa_pulse pulse = { .bits = bits, .reply_due = port->busy };
	struct gpsisa_stamp now = irq ? *irq : gpsisa_stamp_now();
	s64 width_ns = read_ns - port->read_ns;

	if (port->watched && width_ns <= EDGE_WIDTH_NS)
		pulse.grade = GPSISA_GRADE_EDGE;
	else if (irq || port->forestalls)
		pulse.grade = GPSISA_GRADE_IRQ;
	else if (width_ns <= COARSE_WIDTH_NS)
		pulse.grade = GPSISA_GRADE_COARSE;
	else
		pulse.grade = GPSISA_GRADE_UNTIMED;

	pulse.too_soon = port->held_ns && read_ns - port->held_ns < NSEC_PER_SEC / 2;
	pulse.raw_ns = now.raw_ns;
	pulse.clocksource = now.clocksource;
	if (pulse.grade == GPSISA_GRADE_EDGE || pulse.grade == GPSISA_GRADE_COARSE) {
		pulse.width_ns = width_ns;
		pulse.raw_ns = read_ns - pulse.width_ns / 2;
	}
	pulse.real_ns = now.real_ns + pulse.raw_ns - now.raw_ns;

	port->pulse_ns = read_ns;
	port->unheard |= pulse.grade == GPSISA_GRADE_UNTIMED;
	/* A pulse that finds the queue full shows as a gap, and is counted there. */
	if (port->listener && kfifo_put(&port->pulses, pulse))
		queue_work(system_highpri_wq, port->listener);
}

/* @irq is the interrupt's stamp, if that is why the port is read. */
static u8 sample(struct gpsisa_port *port, const struct gpsisa_stamp *irq)
{
	s64 read_ns = ktime_get_raw_ns();
	u8 byte = port->ops.read(port->ops.context);

	/* A read takes a microsecond; its middle is the best guess at when the card was asked. */
	read_ns += (ktime_get_raw_ns() - read_ns) >> 1;
	port->reads++;

	if (byte != port->last) {
		u8 bits = new_pulse_bits(port->last, byte);

		if (bits)
			queue_pulse(port, bits, read_ns, irq);
		port->irq_owed |= gpsisa_is_notice(byte);
		port->last = byte;
		trace_gpsisa_port(port->id, false, byte);
	}
	if (new_pulse_bits(0, byte))
		port->held_ns = read_ns;
	port->read_ns = read_ns;
	return byte;
}

u8 gpsisa_port_read(struct gpsisa_port *port)
{
	unsigned long flags;
	u8 byte;

	raw_spin_lock_irqsave(&port->lock, flags);
	byte = sample(port, NULL);
	raw_spin_unlock_irqrestore(&port->lock, flags);
	return byte;
}

/* The reply to the simulated interrupt, a mask, may have replaced its notice. */
static bool comes_with_interrupt(const struct gpsisa_port *port, u8 byte)
{
	return port->reply_irq || gpsisa_is_notice(byte) || (byte & 0xf0) == MASK_REPLY;
}

/* Returns whether the card can have raised this interrupt. */
bool gpsisa_port_interrupt(struct gpsisa_port *port, const struct gpsisa_stamp *stamp)
{
	unsigned long flags;
	bool changed, ours;
	u8 before, byte;

	raw_spin_lock_irqsave(&port->lock, flags);
	before = port->last;
	byte = sample(port, stamp);
	changed = byte != before && comes_with_interrupt(port, byte);
	ours = changed || port->irq_owed;
	port->irq_owed = false;
	if (changed)
		port->heard = *stamp;
	raw_spin_unlock_irqrestore(&port->lock, flags);

	if (changed)
		complete(&port->changed);
	return ours;
}

/*
 * Read the port, and return whether a pulse has been seen since @since_ns.
 * @spinning promises that the next read follows at once, and @has_irq that the
 * card's interrupt works.
 */
bool gpsisa_port_watch(struct gpsisa_port *port, s64 since_ns, bool spinning, bool has_irq)
{
	unsigned long flags;
	bool seen;

	raw_spin_lock_irqsave(&port->lock, flags);
	port->forestalls = has_irq;
	sample(port, NULL);
	port->forestalls = false;
	seen = port->pulse_ns >= since_ns;
	port->watched = spinning && !seen;
	raw_spin_unlock_irqrestore(&port->lock, flags);
	return seen;
}

/* Send a command. Its reply is due until gpsisa_port_end(). */
void gpsisa_port_begin(struct gpsisa_port *port, u8 command)
{
	unsigned long flags;

	reinit_completion(&port->changed);
	raw_spin_lock_irqsave(&port->lock, flags);
	port->busy = true;
	port->writes++;
	trace_gpsisa_port(port->id, true, command);
	port->ops.write(port->ops.context, command);
	raw_spin_unlock_irqrestore(&port->lock, flags);
}

void gpsisa_port_end(struct gpsisa_port *port)
{
	unsigned long flags;

	raw_spin_lock_irqsave(&port->lock, flags);
	port->busy = false;
	raw_spin_unlock_irqrestore(&port->lock, flags);
}

/* While it does, the next pulse would change nothing and could not be seen. */
bool gpsisa_port_has_notice(struct gpsisa_port *port)
{
	return gpsisa_is_notice(READ_ONCE(port->last));
}

struct gpsisa_stamp gpsisa_port_irq_stamp(struct gpsisa_port *port)
{
	struct gpsisa_stamp heard;
	unsigned long flags;

	raw_spin_lock_irqsave(&port->lock, flags);
	heard = port->heard;
	raw_spin_unlock_irqrestore(&port->lock, flags);
	return heard;
}

bool gpsisa_port_take_irq_missed(struct gpsisa_port *port)
{
	unsigned long flags;
	bool unheard;

	raw_spin_lock_irqsave(&port->lock, flags);
	unheard = port->unheard;
	port->unheard = false;
	raw_spin_unlock_irqrestore(&port->lock, flags);
	return unheard;
}
