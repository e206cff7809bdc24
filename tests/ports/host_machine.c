// SPDX-License-Identifier: GPL-2.0
/* The machine of the port tests: which cards it has, and how they are wired. */
#include <err.h>
#include <stdlib.h>
#include <time.h>

#include "control.h"
#include "host.h"

#define ISA_BASE	0x300
#define DOORBELL	0xfed10000
#define IRQS		16

#define CLASS_OTHER	0x088000
#define CLASS_SERIAL	0x070002

enum {
	ISA_BUS, PCI_PLAIN, PCI_SECOND_BAR, PCI_OFFSET, PLX_IO, PLX_MEMORY, PCI_MEMORY, PLX_ALONE,
	PLX_BY_ID, AMCC_ALONE, AMCC_SECOND_BAR, PLX_MEMORY_ALONE, UART
};

enum { ISA_PORTS_BAR, ISA_DOORBELL_BAR };

static struct card {
	int function, bar;
	u32 offset;
	int isa_irq;
	struct model model;
} cards[CARDS] = {
	{ .function = ISA_BUS, .offset = 0x00, .isa_irq = 7 },
	{ .function = ISA_BUS, .offset = 0x10 },
	{ .function = ISA_BUS, .offset = 0x20, .isa_irq = 6 },
	{ .function = PCI_PLAIN },
	{ .function = PCI_SECOND_BAR, .bar = 1 },
	{ .function = PCI_OFFSET, .bar = 2, .offset = 4 },
	{ .function = PLX_IO, .bar = 2 },
	{ .function = PLX_MEMORY, .bar = 2 },
	{ .function = PCI_MEMORY },
};

/* Writes that reached no card's port, such as those to a bridge's registers. */
static s64 stray_writes;

/* The UART receives a byte for each of this card's foreign interrupts. */
static bool *const uart_received = &cards[3].model.neighbour;

/* QEMU misses a level that rose before the guest set the pin up, so a PCI one is said @again. */
static void drive_line(int irq, bool level, bool again)
{
	static bool levels[IRQS];

	if (!irq || (levels[irq] == level && !(level && again)))
		return;
	levels[irq] = level;
	qemu_qtest("set_irq_in /machine/i440fx/ioapic unnamed-gpio-in %d %d", irq, level);
}

static void drive_lines(void)
{
	bool pci_levels[IRQS] = {}, isa[IRQS] = {};
	struct card *card;
	int irq;

	pci_levels[proxy_irq(&functions[UART]) % IRQS] = uart_irq_level(*uart_received);
	for (card = cards; card < cards + CARDS; card++) {
		bool level = model_irq_level(&card->model);

		if (card->function != ISA_BUS) {
			pci_levels[proxy_irq(&functions[card->function]) % IRQS] |= level;
			continue;
		}
		isa[card->isa_irq] = true;
		if (card->model.neighbour)
			drive_line(card->isa_irq, true, false);
		card->model.neighbour = false;
		drive_line(card->isa_irq, level, false);
	}
	for (irq = 0; irq < IRQS; irq++)
		if (!isa[irq])
			drive_line(irq, pci_levels[irq], true);
}

static s64 catch_up(void)
{
	s64 now = clock_now();
	int i;

	for (i = 0; i < CARDS; i++)
		model_advance(&cards[i].model, now);
	drive_lines();
	return now;
}

static void look_ahead(void)
{
	s64 next = MODEL_NEVER;
	int i;

	drive_lines();
	for (i = 0; i < CARDS; i++)
		if (model_next_event(&cards[i].model) < next)
			next = model_next_event(&cards[i].model);
	clock_ring_at(next);
}

static void access_card(struct function *function, struct access *access)
{
	struct card *card;

	for (card = cards; card < cards + CARDS; card++) {
		if (&functions[card->function] != function || card->bar != access->bar ||
		    card->offset != access->offset)
			continue;
		if (access->write)
			model_write(&card->model, catch_up(), access->value);
		else
			access->value = model_read(&card->model, catch_up());
		look_ahead();
		return;
	}
	stray_writes += access->write;
}

s64 machine_stray_writes(void)
{
	return stray_writes;
}

/* As it is now, or NULL if there is no such card. */
struct model *machine_card(unsigned int number)
{
	catch_up();
	return number < CARDS ? &cards[number].model : NULL;
}

static void access_isa_bus(struct function *function, struct access *access)
{
	if (access->bar == ISA_DOORBELL_BAR) {
		catch_up();
		look_ahead();
	} else if (ISA_BASE + access->offset == CONTROL_PORT) {
		if (control_access(access))
			look_ahead();
	} else {
		access_card(function, access);
	}
}

static void access_uart(struct function *function, struct access *access)
{
	uart_access(access, uart_received);
	drive_lines();
}

/* Slots four apart share an interrupt line. The cards' IDs are made up. */
struct function functions[] = {
	[ISA_BUS] = { .slot = 0x0f, .id = 0x56771234, .class = CLASS_OTHER,
		      .bar_size = { 64 | BAR_IO, 4096 }, .access = access_isa_bus },
	[PCI_PLAIN] = { .slot = 0x10, .id = 0x56781234, .class = CLASS_OTHER,
			.bar_size = { 16 | BAR_IO }, .access = access_card },
	[PCI_SECOND_BAR] = { .slot = 0x14, .id = 0x56781234, .class = CLASS_OTHER,
			     .bar_size = { 4096, 16 | BAR_IO }, .access = access_card },
	[PCI_OFFSET] = { .slot = 0x15, .id = 0x56791234, .class = CLASS_OTHER,
			 .bar_size = { 4096, 16 | BAR_IO, 16 | BAR_IO }, .access = access_card },
	[PLX_IO] = { .slot = 0x11, .id = 0x90501234, .subsystem = 0x00011234, .class = CLASS_OTHER,
		     .bar_size = { 128, 128 | BAR_IO, 16 | BAR_IO }, .access = access_card },
	[PLX_MEMORY] = { .slot = 0x12, .id = 0x90501234, .subsystem = 0x00021234,
			 .class = CLASS_OTHER, .bar_size = { 128, 128 | BAR_IO, 4096 },
			 .access = access_card },
	[PCI_MEMORY] = { .slot = 0x13, .id = 0x567a1234, .class = CLASS_OTHER,
			 .bar_size = { 256 }, .access = access_card },
	[PLX_ALONE] = { .slot = 0x16, .id = 0x90511234, .class = CLASS_OTHER,
			.bar_size = { 128, 128 | BAR_IO }, .access = access_card },
	[PLX_BY_ID] = { .slot = 0x19, .id = 0x567810b5, .class = CLASS_OTHER,
			.bar_size = { 4096, 16 | BAR_IO }, .access = access_card },
	[AMCC_ALONE] = { .slot = 0x1a, .id = 0x567810e8, .class = CLASS_OTHER,
			 .bar_size = { 64 | BAR_IO }, .access = access_card },
	[AMCC_SECOND_BAR] = { .slot = 0x1b, .id = 0x567910e8, .class = CLASS_OTHER,
			      .bar_size = { 64 | BAR_IO, 16 | BAR_IO }, .access = access_card },
	[PLX_MEMORY_ALONE] = { .slot = 0x17, .id = 0x90521234, .class = CLASS_OTHER,
			       .bar_size = { 128 }, .access = access_card },
	[UART] = { .slot = 0x18, .id = 0x00021b36, .class = CLASS_SERIAL,
		   .bar_size = { 8 | BAR_IO }, .access = access_uart },
	{}
};

int main(int argc, char **argv)
{
	struct function *function;
	char why[MODEL_WHY_SIZE];
	struct card *card;

	if (argc < 2)
		errx(2, "usage: %s QEMU [ARGUMENT...]", argv[0]);
	for (function = functions; function->slot; function++)
		proxy_init(function);
	for (card = cards; card < cards + CARDS; card++) {
		model_init(&card->model, 0, time(NULL) * MODEL_SECOND);
		if (card->function != ISA_BUS && model_configure(&card->model, 0, "bus=pci", why))
			errx(EXIT_FAILURE, "%s", why);
		card->model.plugged = true;
	}

	qemu_start(argv + 1);
	proxy_place(&functions[ISA_BUS], ISA_PORTS_BAR, ISA_BASE);
	proxy_place(&functions[ISA_BUS], ISA_DOORBELL_BAR, DOORBELL);
	functions[ISA_BUS].hidden = true;
	clock_start(DOORBELL);
	look_ahead();
	qemu_run();
	return EXIT_SUCCESS;
}
