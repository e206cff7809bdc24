/* SPDX-License-Identifier: GPL-2.0 */
/* The host process that puts card models behind QEMU's I/O ports and IRQ lines. */
#ifndef HOST_H
#define HOST_H

#include "../../tools/sim/model.h"

#define CARDS		9
#define BARS		6
#define BAR_IO		0x1
#define NO_DEVICE	0xff		/* what an empty port reads */

/* One access by the guest. A read leaves its result in value. */
struct access {
	int bar;
	u32 offset;
	bool write;
	u8 value;
};

/* A PCI function, which is an x-pci-proxy-dev to QEMU. */
struct function {
	int slot;
	u32 id;				/* device << 16 | vendor */
	u32 subsystem;			/* likewise */
	u32 class;
	u32 bar_size[BARS];		/* with BAR_IO for ports; QEMU rounds up to 16 */
	void (*access)(struct function *function, struct access *access);

	int fd;
	bool hidden;			/* it decodes, but the guest cannot find it */
	u8 config[256];
};

/* host_qemu.c */
void qemu_start(char **argv);
u64 qemu_qtest(const char *format, ...);
void qemu_run(void);

/* host_proxy.c */
void proxy_init(struct function *function);
void proxy_serve(struct function *function);
void proxy_place(struct function *function, int bar, u32 address);
int proxy_irq(const struct function *function);

/* host_clock.c */
void clock_start(u32 doorbell);
s64 clock_now(void);
void clock_ring_at(s64 when);

/* host_uart.c */
void uart_access(struct access *access, bool *received);
bool uart_irq_level(bool received);

/* host_control.c */
bool control_access(struct access *access);

/* host_machine.c; the list ends with slot 0 */
extern struct function functions[];
struct model *machine_card(unsigned int number);
s64 machine_stray_writes(void);

#endif
