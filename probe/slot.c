// SPDX-License-Identifier: GPL-2.0
/* Claims a card's one port, in I/O space or in memory. */

#include <linux/io.h>
#include <linux/ioport.h>

#include "probe/slot.h"

static u8 io_read(void *context)
{
	return inb((unsigned long)context);
}

static void io_write(void *context, u8 byte)
{
	outb(byte, (unsigned long)context);
}

static u8 memory_read(void *context)
{
	return readb((void __force __iomem *)context);
}

static void memory_write(void *context, u8 byte)
{
	writeb(byte, (void __force __iomem *)context);
}

static int claim_io(struct gpsisa_slot *slot)
{
	unsigned long port = slot->address;

	if (!request_region(port, 1, KBUILD_MODNAME))
		return -EBUSY;
	slot->ops = (struct gpsisa_port_ops){ io_read, io_write, (void *)port };
	return 0;
}

static int claim_memory(struct gpsisa_slot *slot)
{
	void __iomem *port;

	if (!request_mem_region(slot->address, 1, KBUILD_MODNAME))
		return -EBUSY;
	port = ioremap(slot->address, 1);
	if (!port) {
		release_mem_region(slot->address, 1);
		return -ENOMEM;
	}
	slot->ops = (struct gpsisa_port_ops){ memory_read, memory_write, (void __force *)port };
	return 0;
}

int gpsisa_slot_claim(struct gpsisa_slot *slot)
{
	if (slot->memory)
		return claim_memory(slot);
	return slot->address ? claim_io(slot) : 0;
}

void gpsisa_slot_release(struct gpsisa_slot *slot)
{
	if (slot->memory) {
		iounmap((void __force __iomem *)slot->ops.context);
		release_mem_region(slot->address, 1);
	} else if (slot->address) {
		release_region(slot->address, 1);
	}
}
