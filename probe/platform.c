// SPDX-License-Identifier: GPL-2.0
/*
 * Cards on the platform bus: ISA cards, and those of gpsisa_platform.h.
 *
 * Not every distribution's kernel has the ISA bus API, so each io= address
 * becomes a platform device.
 */

#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/module.h>
#include <linux/platform_device.h>

#include "probe/bus.h"
#include "probe/card.h"

#define ISA_NAME	"gpsisa-isa"
#define ISA_CARDS	8
#define ISA_FIRST_PORT	0x100		/* those below are the motherboard's */
#define ISA_LAST_PORT	0xffff
#define ISA_LAST_IRQ	15
/* Since the AT, the pin that cards call IRQ 2 is wired to IRQ 9. */
#define ISA_CASCADE_IRQ	2
#define ISA_PIN_2_IRQ	9
/* The addresses that the jumpers of ISA cards commonly offer. */
#define ISA_LAST_JUMPER	0x3f8
#define ISA_JUMPER_STEP	8
#define QUESTION_SIZE	64

static unsigned int io[ISA_CARDS], io_given;
module_param_hw_array(io, uint, ioport, &io_given, 0444);
MODULE_PARM_DESC(io, "I/O port of each ISA card; there is no default and no scan");

static unsigned int irq[ISA_CARDS], irq_given;
module_param_hw_array(irq, uint, irq, &irq_given, 0444);
MODULE_PARM_DESC(irq, "IRQ of each ISA card; 0 or absent for none");

static struct platform_device *isa_devices[ISA_CARDS];
static int isa_results[ISA_CARDS];

/* Jumper tables give addresses in hexadecimal, and io=300 is decimal. */
static const char *hex_question(unsigned int port, char *text, size_t size)
{
	unsigned int meant;

	snprintf(text, size, "%u", port);
	if (kstrtouint(text, 16, &meant) || meant < ISA_FIRST_PORT || meant > ISA_LAST_JUMPER ||
	    meant % ISA_JUMPER_STEP)
		return "";
	snprintf(text, size, "; io=%u is decimal, was io=0x%x meant?", port, meant);
	return text;
}

int __init gpsisa_isa_check(void)
{
	char question[QUESTION_SIZE];
	unsigned int i, other;

	if (irq_given > io_given) {
		pr_err("irq= lists more cards than io=\n");
		return -EINVAL;
	}
	for (i = 0; i < io_given; i++) {
		if (io[i] < ISA_FIRST_PORT || io[i] > ISA_LAST_PORT) {
			pr_err("io=0x%x: use 0x%x to 0x%x%s\n", io[i], ISA_FIRST_PORT,
			       ISA_LAST_PORT, hex_question(io[i], question, sizeof(question)));
			return -EINVAL;
		}
		for (other = 0; other < i; other++) {
			if (io[other] == io[i]) {
				pr_err("io= lists 0x%x twice\n", io[i]);
				return -EINVAL;
			}
		}
		if (irq[i] > ISA_LAST_IRQ) {
			pr_err("irq=%u: use 1 to %u, or 0 for none\n", irq[i], ISA_LAST_IRQ);
			return -EINVAL;
		}
		if (irq[i] == ISA_CASCADE_IRQ) {
			pr_info("irq=2: a jumper with that number gives IRQ 9, which is used\n");
			irq[i] = ISA_PIN_2_IRQ;
		}
	}
	return 0;
}

static int isa_probe(struct platform_device *pdev)
{
	struct gpsisa_slot slot = { .hint = "io=, and that the BIOS passes this port to ISA" };
	char question[QUESTION_SIZE];

	/* driver_override can offer any device. */
	if (strcmp(pdev->name, ISA_NAME))
		return -ENODEV;

	slot.address = io[pdev->id];
	slot.irq = irq[pdev->id];
	slot.question = hex_question(io[pdev->id], question, sizeof(question));
	isa_results[pdev->id] = gpsisa_card_add(&pdev->dev, &slot);
	return gpsisa_probe_result(isa_results[pdev->id]);
}

static int accessor_probe(struct platform_device *pdev)
{
	struct resource *line = platform_get_resource(pdev, IORESOURCE_IRQ, 0);
	const struct gpsisa_port_ops *ops = dev_get_platdata(&pdev->dev);
	struct gpsisa_slot slot = { .hint = "its accessors" };

	if (strcmp(pdev->name, GPSISA_PLATFORM_NAME) || !ops)
		return -ENODEV;

	slot.ops = *ops;
	if (line) {
		slot.irq = line->start;
		slot.shared = line->flags & IORESOURCE_IRQ_SHAREABLE;
	}
	return gpsisa_card_add(&pdev->dev, &slot);
}

GPSISA_DEFINE_REMOVE(gpsisa_card_remove)

static void platform_card_shutdown(struct platform_device *pdev)
{
	gpsisa_card_shutdown(&pdev->dev);
}

#define CARD_DRIVER(driver_name, probe_function) {		\
	.probe = probe_function,				\
	.remove = gpsisa_card_remove_platform,			\
	.shutdown = platform_card_shutdown,			\
	.driver = {						\
		.name = driver_name,				\
		.pm = &gpsisa_pm_ops,				\
		.probe_type = PROBE_FORCE_SYNCHRONOUS,		\
	},							\
}

static struct platform_driver isa_driver = CARD_DRIVER(ISA_NAME, isa_probe);
static struct platform_driver accessor_driver = CARD_DRIVER(GPSISA_PLATFORM_NAME, accessor_probe);

static int __init add_isa_card(unsigned int i)
{
	struct platform_device *pdev;

	isa_results[i] = -ENODEV;
	pdev = platform_device_register_simple(ISA_NAME, i, NULL, 0);
	if (IS_ERR(pdev))
		return PTR_ERR(pdev);
	isa_devices[i] = pdev;
	return isa_results[i];
}

static void remove_isa_cards(void)
{
	unsigned int i;

	for (i = io_given; i--;)
		platform_device_unregister(isa_devices[i]);
	platform_driver_unregister(&isa_driver);
}

/* Fails if any ISA card does: going on without it would renumber the others. */
int __init gpsisa_platform_register(void)
{
	int ret = platform_driver_register(&isa_driver);
	unsigned int i;

	if (ret)
		return ret;

	for (i = 0; i < io_given && !ret; i++)
		ret = add_isa_card(i);
	ret = ret ?: platform_driver_register(&accessor_driver);
	if (ret)
		remove_isa_cards();
	return ret;
}

void gpsisa_platform_unregister(void)
{
	platform_driver_unregister(&accessor_driver);
	remove_isa_cards();
}
