/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What users see of a card. Each register function returns an ERR_PTR() on
 * failure, and NULL if the interface is not built; unregistering either does nothing.
 */
#ifndef GPSISA_IFACE_H
#define GPSISA_IFACE_H

#include <linux/cdev.h>
#include <linux/device.h>

#include "monitor/monitor.h"

struct gpsisa_ptp;
struct pps_device;

/**
 * struct gpsisa_node - /dev/gpsisaN
 * @cdev: each open file holds its parent device, and so @monitor
 * @monitor: serves its calls
 */
struct gpsisa_node {
	struct cdev cdev;
	struct gpsisa_monitor *monitor;
};

void gpsisa_node_init(struct gpsisa_node *node, struct gpsisa_monitor *monitor);

/* For a device whose driver data is the monitor. */
extern const struct attribute_group *gpsisa_sysfs_groups[];

#ifdef GPSISA_PPS
struct pps_device *gpsisa_pps_register(struct gpsisa_clock *clock);
void gpsisa_pps_unregister(struct pps_device *pps);
void gpsisa_pps_event(struct pps_device *pps, const struct gpsisa_time *time);
#else
static inline struct pps_device *gpsisa_pps_register(struct gpsisa_clock *clock) { return NULL; }
static inline void gpsisa_pps_unregister(struct pps_device *pps) {}
static inline void gpsisa_pps_event(struct pps_device *pps, const struct gpsisa_time *time) {}
#endif

#ifdef GPSISA_PTP
struct gpsisa_ptp *gpsisa_ptp_register(struct gpsisa_clock *clock);
void gpsisa_ptp_unregister(struct gpsisa_ptp *ptp);
#else
static inline struct gpsisa_ptp *gpsisa_ptp_register(struct gpsisa_clock *clock) { return NULL; }
static inline void gpsisa_ptp_unregister(struct gpsisa_ptp *ptp) {}
#endif

#ifdef GPSISA_HWMON
struct device *gpsisa_hwmon_register(struct gpsisa_monitor *mon);
void gpsisa_hwmon_unregister(struct device *hwmon);
#else
static inline struct device *gpsisa_hwmon_register(struct gpsisa_monitor *mon) { return NULL; }
static inline void gpsisa_hwmon_unregister(struct device *hwmon) {}
#endif

#endif
