// SPDX-License-Identifier: GPL-2.0
/*
 * The guest's virtual time, by way of an HPET that the guest is told to leave alone.
 *
 * Its counter gives the time. One of its timers sends its interrupt as a write
 * to a doorbell in a proxied BAR, which holds the guest until this process has
 * answered. So the cards keep -icount time however busy the host is.
 */
#include "host.h"

#define HPET			0xfed00000
#define HPET_CONFIG		(HPET + 0x10)
#define HPET_COUNTER		(HPET + 0xf0)
#define HPET_TIMER_CONFIG(n)	(HPET + 0x100 + 0x20 * (n))
#define HPET_TIMER_COMPARE(n)	(HPET + 0x108 + 0x20 * (n))
#define HPET_TIMER_ADDRESS(n)	(HPET + 0x114 + 0x20 * (n))
#define HPET_ENABLE		0x1
#define HPET_TIMER_ENABLE	0x4
#define HPET_TIMER_BY_MESSAGE	0x4000
#define HPET_TICK_NS		10

#define BELL_TIMER		1
#define BRAKE_TIMER		2

void clock_start(u32 doorbell)
{
	qemu_qtest("writel %#x %#x", HPET_TIMER_ADDRESS(BELL_TIMER), doorbell);
	qemu_qtest("writel %#x %#x", HPET_TIMER_CONFIG(BELL_TIMER),
		   HPET_TIMER_ENABLE | HPET_TIMER_BY_MESSAGE);
	qemu_qtest("writel %#x %#x", HPET_CONFIG, HPET_ENABLE);
}

s64 clock_now(void)
{
	return qemu_qtest("readq %#x", HPET_COUNTER) * HPET_TICK_NS;
}

/*
 * While the doorbell holds an idle guest, QEMU would skip ahead to the next
 * timer. A silent one, a tick later, keeps it from going far.
 */
void clock_ring_at(s64 when)
{
	static s64 armed;
	s64 tick = (when + HPET_TICK_NS - 1) / HPET_TICK_NS;

	if (tick == armed)
		return;
	armed = tick;
	qemu_qtest("writeq %#x %lld", HPET_TIMER_COMPARE(BELL_TIMER), tick);
	qemu_qtest("writeq %#x %lld", HPET_TIMER_COMPARE(BRAKE_TIMER), tick + 1);
}
