// SPDX-License-Identifier: GPL-2.0
/* PCI cards. Their IDs are not public, so they bind by pci_id=, new_id or driver_override. */

#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/interrupt.h>
#include <linux/module.h>
#include <linux/pci.h>

#include "probe/bus.h"
#include "probe/card.h"

/* The sizes of the register blocks of PLX bridges. */
#define BRIDGE_MIN_SIZE	128
#define BRIDGE_MAX_SIZE	512

static char *pci_id;
module_param(pci_id, charp, 0444);
MODULE_PARM_DESC(pci_id,
		 "ID of the PCI cards, as vvvv:dddd, or vvvv:dddd:ssss:ssss with the subsystem");

static int pci_bar = -1;
module_param_hw(pci_bar, int, other, 0444);
MODULE_PARM_DESC(pci_bar, "BAR that holds the port (default: the first that is not a bridge's own)");

static unsigned int pci_offset;
module_param_hw(pci_offset, uint, ioport, 0444);
MODULE_PARM_DESC(pci_offset, "Offset of the port in that BAR (default: 0)");

static struct pci_device_id ids[2];

/* Takes vvvv:dddd, with or without brackets. Returns the rest of @text, or NULL. */
static const char * __init parse_pair(const char *text, u32 *vendor, u32 *device)
{
	bool brackets = *text == '[';
	int length = 0;

	text += brackets;
	if (sscanf(text, "%8x:%8x%n", vendor, device, &length) != 2 || *vendor >= U16_MAX ||
	    *device > U16_MAX)
		return NULL;
	text += length;
	return brackets && *text++ != ']' ? NULL : text;
}

static bool __init parse_id(const char *text, struct pci_device_id *id)
{
	*id = (struct pci_device_id){ PCI_DEVICE(0, 0) };
	text = parse_pair(text, &id->vendor, &id->device);
	if (text && (*text == ':' || *text == '['))
		text = parse_pair(text + (*text == ':'), &id->subvendor, &id->subdevice);
	return text && !*text && id->vendor;
}

int __init gpsisa_pci_check(void)
{
	if (pci_bar < -1 || pci_bar >= PCI_STD_NUM_BARS) {
		pr_err("pci_bar=%d: use 0 to %d\n", pci_bar, PCI_STD_NUM_BARS - 1);
		return -EINVAL;
	}
	if (pci_id && !parse_id(pci_id, &ids[0])) {
		pr_err("pci_id=%s: use vvvv:dddd, or vvvv:dddd:ssss:ssss with the subsystem, from lspci -vnn\n",
		       pci_id);
		return -EINVAL;
	}
	return 0;
}

/* The first BAR from @bar on that has one of @types, or -ENODEV. */
static int next_bar(struct pci_dev *pdev, int bar, unsigned long types)
{
	for (; bar < PCI_STD_NUM_BARS; bar++)
		if (pci_resource_flags(pdev, bar) & types)
			return bar;
	return -ENODEV;
}

static bool bridge_sized(struct pci_dev *pdev, int bar, unsigned long type)
{
	resource_size_t size = pci_resource_len(pdev, bar);

	return pci_resource_flags(pdev, bar) & type && size >= BRIDGE_MIN_SIZE &&
	       size <= BRIDGE_MAX_SIZE;
}

/*
 * The bridge chips that put ISA designs on PCI keep the first BARs for their own
 * registers, where a stray write can reset the card or reach its EEPROM. A PLX has
 * them in BAR 0 (memory) and BAR 1 (I/O), of which it may leave one out, and is
 * known by that layout since it usually carries the card maker's ID.
 */
static int bridge_bars(struct pci_dev *pdev)
{
	bool memory = bridge_sized(pdev, 0, IORESOURCE_MEM);
	bool io = bridge_sized(pdev, 1, IORESOURCE_IO);
	bool more = next_bar(pdev, 2, IORESOURCE_IO | IORESOURCE_MEM) >= 0;

	if (pdev->vendor == PCI_VENDOR_ID_PLX || (io && (memory || more)) ||
	    (memory && !pci_resource_len(pdev, 1) &&
	     (more || pci_resource_len(pdev, 0) == BRIDGE_MIN_SIZE)))
		return 2;
	return pdev->vendor == PCI_VENDOR_ID_AMCC;
}

static int find_bar(struct pci_dev *pdev)
{
	int bar;

	if (pci_bar >= 0)
		return pci_resource_len(pdev, pci_bar) ? pci_bar : -ENODEV;
	bar = next_bar(pdev, bridge_bars(pdev), IORESOURCE_IO);
	return bar >= 0 ? bar : next_bar(pdev, bridge_bars(pdev), IORESOURCE_MEM);
}

static struct gpsisa_slot slot_in(struct pci_dev *pdev, int bar)
{
	return (struct gpsisa_slot){
		.address = pci_resource_start(pdev, bar) + pci_offset,
		.memory = pci_resource_flags(pdev, bar) & IORESOURCE_MEM,
		.irq = pdev->irq == IRQ_NOTCONNECTED ? 0 : pdev->irq,
		.shared = true,
		.hint = "pci_bar= and pci_offset=",
	};
}

/* A polled card raises its line too, which may be one that has no handler of ours. */
static void disable_line(struct pci_dev *pdev)
{
	u16 command;

	pci_intx(pdev, 0);
	pci_read_config_word(pdev, PCI_COMMAND, &command);
	if (pdev->pin && !(command & PCI_COMMAND_INTX_DISABLE))
		pci_warn(pdev, "this card is older than PCI 2.3 and cannot mask its interrupt; if the kernel disables an IRQ, move the card to a slot with a line of its own\n");
}

static int pci_card_probe(struct pci_dev *pdev, const struct pci_device_id *id)
{
	int ret, bar = find_bar(pdev);
	struct gpsisa_slot slot;

	if (bar < 0) {
		pci_err(pdev, "%s; check pci_id= and pci_bar=\n",
			pci_bar < 0 && bridge_bars(pdev) ? "no BAR but a bridge's own" :
							   "no such I/O BAR or memory BAR");
		return -ENODEV;
	}
	if (pci_offset >= pci_resource_len(pdev, bar)) {
		pci_err(pdev, "pci_offset=%u is outside BAR %d, %pR\n", pci_offset, bar,
			&pdev->resource[bar]);
		return -ENODEV;
	}

	ret = pcim_enable_device(pdev);
	if (ret)
		return ret;

	slot = slot_in(pdev, bar);
	ret = gpsisa_card_add(&pdev->dev, &slot);
	if (ret)
		return gpsisa_probe_result(ret);

	if (!gpsisa_card_has_irq(&pdev->dev))
		disable_line(pdev);
	return 0;
}

static void pci_card_remove(struct pci_dev *pdev)
{
	gpsisa_card_remove(&pdev->dev);
}

static void pci_card_shutdown(struct pci_dev *pdev)
{
	gpsisa_card_shutdown(&pdev->dev);
}

static struct pci_driver card_driver = {
	.name = KBUILD_MODNAME,
	.probe = pci_card_probe,
	.remove = pci_card_remove,
	.shutdown = pci_card_shutdown,
	.driver = { .pm = &gpsisa_pm_ops, .probe_type = PROBE_FORCE_SYNCHRONOUS },
};

/* A card left interrupting would hold a line high that is opened for another. */
static void __init silence_cards(void)
{
	struct pci_dev *pdev = NULL;

	for_each_pci_dev(pdev) {
		int bar = pci_match_id(ids, pdev) ? find_bar(pdev) : -ENODEV;
		struct gpsisa_slot slot;

		if (bar < 0 || pdev->dev.driver || !pdev->resource[bar].parent ||
		    pci_offset >= pci_resource_len(pdev, bar))
			continue;
		slot = slot_in(pdev, bar);
		gpsisa_card_silence(&slot);
	}
}

int __init gpsisa_pci_register(void)
{
	/* The PCI core refuses every new_id for a driver whose table is there but empty. */
	card_driver.id_table = pci_id ? ids : NULL;
	if (pci_id && !pci_dev_present(ids))
		pr_warn("no PCI device has the ID %s; see lspci -nn\n", pci_id);
	else if (pci_id)
		silence_cards();
	return pci_register_driver(&card_driver);
}

void gpsisa_pci_unregister(void)
{
	pci_unregister_driver(&card_driver);
}
