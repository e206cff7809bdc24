// SPDX-License-Identifier: GPL-2.0
/* The card's one port. Every read passes here, so that no reader can lose a pulse. */

#include <linux/kernel.h>

#include "hw/port.h"
#include "gpsisa_ioctl.h"

#define CREATE_TRACE_POINTS
#include "include/gpsisa_trace.h"

#define PULSE_BITS	(GPSISA_MASK_SECOND | GPSISA_MASK_MINUTE)
#define RESERVED_BIT	0x04

/* Two reads that are meant to time the pulse are closer than this, but for the timer's tick. */
#define TIMED_WIDTH_NS	(5 * NSEC_PER_MSEC)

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

/* Reading leaves a notice in place, so only bits that were not there before are new. */
static u8 new_pulse_bits(u8 before, u8 byte)
{
	if (!gpsisa_is_notice(byte) || byte & RESERVED_BIT)
		return 0;
	if (gpsisa_is_notice(before))
		byte &= ~before;
	return byte & PULSE_BITS;
}

/*
 * The pulse came between the previous read and this one, at @read_ns. @timely says that
 * this one comes no later than the interrupt, so that it is as good a stamp.
 */
static void queue_pulse(struct gpsisa_port *port, u8 bits, s64 read_ns,
			const struct gpsisa_stamp *irq, bool timely)
{
	struct gpsisa_stamp now = irq ? *irq : gpsisa_stamp_now();
	u32 width_ns = min_t(s64, read_ns - port->read_ns, NSEC_PER_SEC);
	struct gpsisa_pulse pulse = {
		.resolution_ns = ktime_get_resolution_ns(),
		.clocksource = now.clocksource,
		.bits = bits,
		.reply_due = port->busy,
		.too_soon = port->notice_ns && read_ns - port->notice_ns < NSEC_PER_SEC / 2,
	};

	port->caught_edge = port->spinning;
	pulse.untimed = !timely && width_ns > TIMED_WIDTH_NS + hrtimer_resolution;
	if (pulse.untimed || (timely && !port->caught_edge))
		gpsisa_pulse_by_irq(&pulse, now.raw_ns, width_ns, hrtimer_resolution);
	else
		gpsisa_pulse_between(&pulse, read_ns, width_ns);
	pulse.real_ns = now.real_ns + pulse.raw_ns - now.raw_ns;

	port->pulse_ns = read_ns;
	port->irq_missed |= pulse.untimed;
	/* A pulse that finds the queue full shows as a gap, and is counted there. */
	if (port->listener && kfifo_put(&port->pulses, pulse))
		queue_work(system_highpri_wq, port->listener);
}

/* @irq is the interrupt's stamp, if that is why the port is read. */
static u8 sample(struct gpsisa_port *port, const struct gpsisa_stamp *irq, bool timely)
{
	s64 read_ns = ktime_get_raw_ns();
	u8 byte = port->ops.read(port->ops.context);

	/* A read takes a microsecond; its middle is the best guess at when the card was asked. */
	read_ns += (ktime_get_raw_ns() - read_ns) >> 1;
	port->reads++;

	if (byte != port->last) {
		u8 bits = new_pulse_bits(port->last, byte);

		if (bits)
			queue_pulse(port, bits, read_ns, irq, timely);
		port->irq_expected |= gpsisa_is_notice(byte);
		port->last = byte;
		trace_gpsisa_port(port->id, false, byte);
	}
	if (new_pulse_bits(0, byte))
		port->notice_ns = read_ns;
	port->read_ns = read_ns;
	return byte;
}

u8 gpsisa_port_read(struct gpsisa_port *port)
{
	unsigned long flags;
	u8 byte;

	raw_spin_lock_irqsave(&port->lock, flags);
	byte = sample(port, NULL, false);
	raw_spin_unlock_irqrestore(&port->lock, flags);
	return byte;
}

/* The reply to the simulated interrupt, a mask, may have replaced its notice. */
static bool comes_with_interrupt(const struct gpsisa_port *port, u8 byte)
{
	return port->reply_irq || gpsisa_is_notice(byte) ||
	       (byte & GPSISA_CLASS) == GPSISA_BYTE_MASK;
}

/* Returns whether the card can have raised this interrupt. */
bool gpsisa_port_interrupt(struct gpsisa_port *port, const struct gpsisa_stamp *stamp)
{
	unsigned long flags;
	bool changed, ours;
	u8 before, byte;

	raw_spin_lock_irqsave(&port->lock, flags);
	before = port->last;
	byte = sample(port, stamp, true);
	changed = byte != before && comes_with_interrupt(port, byte);
	ours = changed || port->irq_expected;
	port->irq_expected = false;
	if (changed)
		port->irq_stamp = *stamp;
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
bool gpsisa_port_poll(struct gpsisa_port *port, s64 since_ns, bool spinning, bool has_irq)
{
	unsigned long flags;
	bool seen;

	raw_spin_lock_irqsave(&port->lock, flags);
	sample(port, NULL, has_irq);
	seen = port->pulse_ns >= since_ns;
	port->spinning = spinning && !seen;
	raw_spin_unlock_irqrestore(&port->lock, flags);
	return seen;
}

/* Whether the latest pulse fell between two reads of a spin. */
bool gpsisa_port_caught_edge(struct gpsisa_port *port)
{
	return READ_ONCE(port->caught_edge);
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

/* Whether a read has shown a new pulse at @since_ns or later. */
bool gpsisa_port_pulse_since(struct gpsisa_port *port, s64 since_ns)
{
	unsigned long flags;
	bool seen;

	raw_spin_lock_irqsave(&port->lock, flags);
	seen = port->pulse_ns >= since_ns;
	raw_spin_unlock_irqrestore(&port->lock, flags);
	return seen;
}

/* While the port has a notice in it, the next pulse would change nothing and could not be seen. */
bool gpsisa_port_has_notice(struct gpsisa_port *port)
{
	return gpsisa_is_notice(READ_ONCE(port->last));
}

struct gpsisa_stamp gpsisa_port_irq_stamp(struct gpsisa_port *port)
{
	struct gpsisa_stamp irq_stamp;
	unsigned long flags;

	raw_spin_lock_irqsave(&port->lock, flags);
	irq_stamp = port->irq_stamp;
	raw_spin_unlock_irqrestore(&port->lock, flags);
	return irq_stamp;
}

void gpsisa_port_set_irq_missed(struct gpsisa_port *port)
{
	unsigned long flags;

	raw_spin_lock_irqsave(&port->lock, flags);
	port->irq_missed = true;
	raw_spin_unlock_irqrestore(&port->lock, flags);
}

bool gpsisa_port_take_irq_missed(struct gpsisa_port *port)
{
	unsigned long flags;
	bool irq_missed;

	raw_spin_lock_irqsave(&port->lock, flags);
	irq_missed = port->irq_missed;
	port->irq_missed = false;
	raw_spin_unlock_irqrestore(&port->lock, flags);
	return irq_missed;
}
