/* SPDX-License-Identifier: GPL-2.0 */
/* The kernel's standard interfaces. Unregistering what was never registered does nothing. */
#ifndef GPSISA_SUBSYS_H
#define GPSISA_SUBSYS_H

#include "gpsisa_card.h"

extern const struct attribute_group *gpsisa_sysfs_groups[];

#ifdef GPSISA_PPS
int gpsisa_pps_register(struct gpsisa_card *card);
void gpsisa_pps_unregister(struct gpsisa_card *card);
void gpsisa_pps_event(struct gpsisa_card *card, const struct gpsisa_time *time);
#else
static inline int gpsisa_pps_register(struct gpsisa_card *card) { return 0; }
static inline void gpsisa_pps_unregister(struct gpsisa_card *card) {}
static inline void gpsisa_pps_event(struct gpsisa_card *card, const struct gpsisa_time *time) {}
#endif

#ifdef GPSISA_PTP
int gpsisa_ptp_register(struct gpsisa_card *card);
void gpsisa_ptp_unregister(struct gpsisa_card *card);
#else
static inline int gpsisa_ptp_register(struct gpsisa_card *card) { return 0; }
static inline void gpsisa_ptp_unregister(struct gpsisa_card *card) {}
#endif

#ifdef GPSISA_HWMON
int gpsisa_hwmon_register(struct gpsisa_card *card);
void gpsisa_hwmon_unregister(struct gpsisa_card *card);
#else
static inline int gpsisa_hwmon_register(struct gpsisa_card *card) { return 0; }
static inline void gpsisa_hwmon_unregister(struct gpsisa_card *card) {}
#endif

#endif
