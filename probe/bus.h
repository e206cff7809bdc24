/* SPDX-License-Identifier: GPL-2.0 */
/* The buses that find cards. The checks are of their module parameters, and log what is wrong. */
#ifndef GPSISA_BUS_H
#define GPSISA_BUS_H

#include <linux/errno.h>

/* The driver core adds a line of its own for most errors, and the cause has been logged. */
static inline int gpsisa_probe_result(int err)
{
	return err == -EBUSY ? -ENODEV : err;
}

int gpsisa_isa_check(void);
int gpsisa_platform_register(void);
void gpsisa_platform_unregister(void);

#ifdef CONFIG_PCI
int gpsisa_pci_check(void);
int gpsisa_pci_register(void);
void gpsisa_pci_unregister(void);
#else
static inline int gpsisa_pci_check(void) { return 0; }
static inline int gpsisa_pci_register(void) { return 0; }
static inline void gpsisa_pci_unregister(void) {}
#endif

#endif
