// SPDX-License-Identifier: GPL-2.0
/* The far end of QEMU's x-pci-proxy-dev: configuration space and BAR accesses. */
#include <err.h>
#include <linux/pci_regs.h>
#include <stdlib.h>
#include <sys/socket.h>

#include "host.h"

/* The wire format is that of include/hw/remote/mpqemu-link.h in QEMU. */
enum { SYNC_MEMORY, RESULT, CONFIG_WRITE, CONFIG_READ, BAR_WRITE, BAR_READ, SET_IRQFD, RESET };

struct message {
	int command;
	size_t size;
	union {
		u64 result;
		struct {
			u32 address, value;
			int length;
		} config;
		struct {
			u64 address, value;
			unsigned int length;
			bool memory;
		} bar;
		u8 largest[256];
	} data;
};

static u32 get_config(const struct function *function, u32 address, int length)
{
	u32 value = 0;

	while (length--)
		value = value << 8 | function->config[(address + length) & 0xff];
	return value;
}

static void set_config(struct function *function, u32 address, u32 value)
{
	int i;

	for (i = 0; i < 4; i++)
		function->config[address + i] = value >> 8 * i;
}

static u32 bar_mask(const struct function *function, int bar)
{
	return -(function->bar_size[bar] & ~BAR_IO);
}

static u8 writable_bits(const struct function *function, u32 address)
{
	if (address >= PCI_BASE_ADDRESS_0 && address < PCI_BASE_ADDRESS_0 + 4 * BARS)
		return bar_mask(function, (address - PCI_BASE_ADDRESS_0) / 4) >> address % 4 * 8;
	if (address == PCI_COMMAND)
		return PCI_COMMAND_IO | PCI_COMMAND_MEMORY;
	return address == PCI_INTERRUPT_LINE ? 0xff : 0;
}

static void write_config(struct function *function, u32 address, u32 value, int length)
{
	for (; length-- && address < sizeof(function->config); address++, value >>= 8) {
		u8 mask = writable_bits(function, address);

		function->config[address] = (function->config[address] & ~mask) | (value & mask);
	}
}

static u64 access_bar(struct function *function, const struct message *message)
{
	struct access access = { .write = message->command == BAR_WRITE };

	access.value = access.write ? message->data.bar.value : NO_DEVICE;
	for (access.bar = 0; access.bar < BARS; access.bar++) {
		u32 base = get_config(function, PCI_BASE_ADDRESS_0 + 4 * access.bar, 4);
		u32 mask = bar_mask(function, access.bar);

		if (mask && !(base & BAR_IO) == message->data.bar.memory &&
		    !((message->data.bar.address ^ base) & mask)) {
			access.offset = message->data.bar.address & ~mask;
			function->access(function, &access);
			break;
		}
	}
	return access.value;
}

/* The end of the stream means that QEMU has exited. */
static void receive(int fd, void *data, size_t size)
{
	if (size && recv(fd, data, size, MSG_WAITALL) != (ssize_t)size)
		exit(EXIT_SUCCESS);
}

void proxy_serve(struct function *function)
{
	struct message message, reply = { .command = RESULT, .size = sizeof(reply.data.result) };

	receive(function->fd, &message, offsetof(struct message, data));
	if (message.size > sizeof(message.data))
		errx(EXIT_FAILURE, "a proxy message of %zu bytes is too long", message.size);
	receive(function->fd, &message.data, message.size);

	switch (message.command) {
	case SYNC_MEMORY:
	case SET_IRQFD:
		return;
	case CONFIG_WRITE:
		write_config(function, message.data.config.address, message.data.config.value,
			     message.data.config.length);
		break;
	case CONFIG_READ:
		reply.data.result = function->hidden ? 0xffffffff :
			get_config(function, message.data.config.address,
				   message.data.config.length);
		break;
	case BAR_WRITE:
	case BAR_READ:
		reply.data.result = access_bar(function, &message);
		break;
	case RESET:
		break;
	default:
		errx(EXIT_FAILURE, "unknown proxy command %d", message.command);
	}
	send(function->fd, &reply, offsetof(struct message, data) + reply.size, MSG_NOSIGNAL);
}

void proxy_init(struct function *function)
{
	int bar;

	set_config(function, PCI_VENDOR_ID, function->id);
	set_config(function, PCI_SUBSYSTEM_VENDOR_ID, function->subsystem);
	set_config(function, PCI_CLASS_REVISION, function->class << 8);
	for (bar = 0; bar < BARS; bar++)
		set_config(function, PCI_BASE_ADDRESS_0 + 4 * bar,
			   function->bar_size[bar] & BAR_IO);
	function->config[PCI_INTERRUPT_PIN] = 1;
}

static void write_through_qemu(const struct function *function, u32 address, u32 value)
{
	qemu_qtest("outl 0xcf8 %#x", 0x80000000 | function->slot << 11 | address);
	qemu_qtest("outl 0xcfc %#x", value);
}

/* Does the firmware's job, before the guest runs. */
void proxy_place(struct function *function, int bar, u32 address)
{
	write_through_qemu(function, PCI_BASE_ADDRESS_0 + 4 * bar, address);
	write_through_qemu(function, PCI_COMMAND, PCI_COMMAND_IO | PCI_COMMAND_MEMORY);
}

/* As routed by the firmware; Linux keeps to that. */
int proxy_irq(const struct function *function)
{
	return function->config[PCI_INTERRUPT_LINE];
}
