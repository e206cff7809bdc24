/* SPDX-License-Identifier: GPL-2.0 */
#ifndef DEVICE_H
#define DEVICE_H

#include <stdnoreturn.h>

#include "gpsisa_ioctl.h"
#include "include/gpsisa_settings.h"
#include "text/format.h"

#define SYSFS_CLASS	"/sys/class/gpsisa"
#define SYSFS_MODULE	"/sys/module/gpsisa"

struct device {
	const char *path;
	int fd;
	int number;			/* the N of gpsisaN */
	struct gpsisa_info info;
	struct gpsisa_history history;
};

/* These return 0 or a negative errno. */
int device_open(struct device *device, const char *path, int flags);
int device_subscribe(struct device *device, __u32 events);
int device_read_time(struct device *device, struct gpsisa_time *time);
int device_read(struct device *device, struct gpsisa_report *record);
int device_read_newest(struct device *device, struct gpsisa_report *record);

void device_read_history(struct device *device);
struct text device_path(const struct device *device, const char *name);
__s64 device_attribute(const struct device *device, const char *name);
__s64 device_binding(const struct device *device);
int device_setting(const struct device *device, enum gpsisa_setting setting);

bool device_is_missing(int error);
void device_close(struct device *device);
const char *device_advice(const struct device *device, int error);
const char *accept_refusal(int error);
noreturn void device_fail(const struct device *device, int error);

#endif
