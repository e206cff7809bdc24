// SPDX-License-Identifier: GPL-2.0
/* The receiver's temperature. */

#include <linux/hwmon.h>

#include "iface/iface.h"

static umode_t gpsisa_hwmon_is_visible(const void *data, enum hwmon_sensor_types type, u32 attr,
				       int channel)
{
	return 0444;
}

static int gpsisa_hwmon_read(struct device *dev, enum hwmon_sensor_types type, u32 attr,
			     int channel, long *millidegrees)
{
	struct gpsisa_monitor *mon = dev_get_drvdata(dev);
	struct gpsisa_snapshot snapshot;
	int ret = gpsisa_monitor_snapshot(mon, BIT(GPSISA_REC_RECEIVER), &snapshot);

	if (ret < 0)
		return ret;
	if (!GPSISA_HAS(snapshot.receiver.flags, GPSISA_HAS_TEMPERATURE))
		return -ENODATA;
	*millidegrees = snapshot.receiver.temperature_c * 1000L;
	return 0;
}

static const struct hwmon_ops ops = {
	.is_visible = gpsisa_hwmon_is_visible,
	.read = gpsisa_hwmon_read,
};

static const struct hwmon_channel_info *channels[] = {
	HWMON_CHANNEL_INFO(temp, HWMON_T_INPUT),
	NULL
};

static const struct hwmon_chip_info chip = { .ops = &ops, .info = channels };

struct device *gpsisa_hwmon_register(struct gpsisa_monitor *mon)
{
	return hwmon_device_register_with_info(mon->dev, KBUILD_MODNAME, mon, &chip, NULL);
}

void gpsisa_hwmon_unregister(struct device *hwmon)
{
	if (!IS_ERR_OR_NULL(hwmon))
		hwmon_device_unregister(hwmon);
}
