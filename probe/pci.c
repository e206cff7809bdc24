// SPDX-License-Identifier: GPL-2.0
/* PCI cards. Their IDs are not public, so they bind by pci_id=, new_id or driver_override. */

#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/interrupt.h>
#include <linux/module.h>
#include <linux/pci.h>

#include "probe/bus.h"
#include "probe/card.h"

static char *pci_id;
module_param(pci_id, charp, 0444);
MODULE_PARM_DESC(pci_id, "Vendor and device of the PCI cards, as vvvv:dddd");

static int pci_bar = -1;
module_param_hw(pci_bar, int, other, 0444);
MODULE_PARM_DESC(pci_bar, "BAR that holds the port (default: the first I/O BAR)");

static unsigned int pci_offset;
module_param_hw(pci_offset, uint, ioport, 0444);
MODULE_PARM_DESC(pci_offset, "Offset of the port in that BAR (default: 0)");

static struct pci_device_id ids[2];

int __init gpsisa_pci_check(void)
{
	unsigned int vendor, device;
	char extra;

	if (pci_bar < -1 || pci_bar >= PCI_STD_NUM_BARS) {
		pr_err("pci_bar=%d: use 0 to %d\n", pci_bar, PCI_STD_NUM_BARS - 1);
		return -EINVAL;
	}
	if (!pci_id)
		return 0;

	if (sscanf(pci_id, "%8x:%8x%c", &vendor, &device, &extra) != 2 ||
	    !vendor || vendor >= U16_MAX || device > U16_MAX) {
		pr_err("pci_id=%s: use vvvv:dddd, as lspci -nn shows it\n", pci_id);
		return -EINVAL;
	}
	ids[0] = (struct pci_device_id){ PCI_DEVICE(vendor, device) };
	return 0;
}

static int find_bar(struct pci_dev *pdev)
{
	int bar;

	for (bar = 0; bar < PCI_STD_NUM_BARS; bar++)
		if (pci_resource_flags(pdev, bar) & IORESOURCE_IO &&
		    (pci_bar < 0 || pci_bar == bar))
			return bar;
	return -ENODEV;
}

static int pci_card_probe(struct pci_dev *pdev, const struct pci_device_id *id)
{
	struct gpsisa_slot slot = { .shared = true, .hint = "pci_bar= and pci_offset=" };
	int ret, bar = find_bar(pdev);

	if (bar < 0) {
		pci_err(pdev, "no such I/O BAR; check pci_id= and pci_bar=\n");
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

	slot.address = pci_resource_start(pdev, bar) + pci_offset;
	slot.irq = pdev->irq == IRQ_NOTCONNECTED ? 0 : pdev->irq;
	ret = gpsisa_card_add(&pdev->dev, &slot);
	if (ret)
		return gpsisa_probe_result(ret);

	/* A polled card raises the line too, and no handler would own up to it. */
	if (!gpsisa_card_has_irq(&pdev->dev))
		pci_intx(pdev, 0);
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

	while ((pdev = pci_get_device(ids[0].vendor, ids[0].device, pdev))) {
		int bar = find_bar(pdev);

		if (!pdev->dev.driver && bar >= 0 && pdev->resource[bar].parent &&
		    pci_offset < pci_resource_len(pdev, bar))
			gpsisa_card_silence(pci_resource_start(pdev, bar) + pci_offset);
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
