// SPDX-License-Identifier: GPL-2.0
/*
 * The benchmark's baseline. It binds to a simulated card in place of the driver,
 * and does what pps-gpio does: stamp the interrupt, and hand that to a PPS source.
 */

#include <linux/interrupt.h>
#include <linux/mod_devicetable.h>
#include <linux/module.h>
#include <linux/pps_kernel.h>

#include "hw/stamp.h"
#include "include/gpsisa_platform.h"

#define UNMASK_SECOND 0x61

static unsigned long long stamp_ns;
module_param(stamp_ns, ullong, 0444);
MODULE_PARM_DESC(stamp_ns, "The latest stamp by CLOCK_MONOTONIC_RAW, which no daemon steers");

static irqreturn_t baseline_interrupt(int irq, void *data)
{
	struct gpsisa_stamp stamp = gpsisa_stamp_now();
	struct pps_event_time time = { .ts_real = ns_to_timespec64(stamp.real_ns) };
	struct pps_device *pps = data;
	const struct gpsisa_port_ops *port = dev_get_platdata(pps->info.dev);

	/* The card holds its line high until it is read. */
	port->read(port->context);
	stamp_ns = stamp.raw_ns;
	pps_event(pps, &time, PPS_CAPTUREASSERT, NULL);
	return IRQ_HANDLED;
}

static void baseline_unregister(void *pps)
{
	pps_unregister_source(pps);
}

static int baseline_probe(struct platform_device *pdev)
{
	const struct gpsisa_port_ops *port = dev_get_platdata(&pdev->dev);
	struct pps_source_info info = {
		.name = KBUILD_MODNAME,
		.mode = PPS_CAPTUREASSERT | PPS_OFFSETASSERT | PPS_CANWAIT | PPS_TSFMT_TSPEC,
		.owner = THIS_MODULE,
		.dev = &pdev->dev,
	};
	int ret, irq = platform_get_irq(pdev, 0);
	struct pps_device *pps;

	if (!port || irq < 0)
		return -ENODEV;
	pps = pps_register_source(&info, PPS_CAPTUREASSERT | PPS_OFFSETASSERT);
	if (IS_ERR(pps))
		return PTR_ERR(pps);

	ret = devm_add_action_or_reset(&pdev->dev, baseline_unregister, pps) ?:
	      devm_request_irq(&pdev->dev, irq, baseline_interrupt, IRQF_NO_THREAD, KBUILD_MODNAME,
			       pps);
	if (!ret)
		port->write(port->context, UNMASK_SECOND);
	return ret;
}

static const struct platform_device_id baseline_ids[] = {
	{ .name = GPSISA_PLATFORM_NAME },
	{}
};

static struct platform_driver baseline_driver = {
	.driver.name = KBUILD_MODNAME,
	.id_table = baseline_ids,
	.probe = baseline_probe,
};
module_platform_driver(baseline_driver);

MODULE_DESCRIPTION("A bare interrupt stamp, to compare gpsisa with");
MODULE_LICENSE("GPL");
