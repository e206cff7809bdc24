/* SPDX-License-Identifier: GPL-2.0 */
/* Every difference between the kernels that the driver builds on, 5.10 and later. */
#ifndef GPSISA_COMPAT_H
#define GPSISA_COMPAT_H

#include <linux/hrtimer.h>
#include <linux/platform_device.h>
#include <linux/preempt.h>
#include <linux/timekeeping.h>
#include <linux/version.h>

/* Whether the kernel is older than major.minor. */
#define GPSISA_BEFORE(major, minor) (KERNEL_VERSION(major, minor, 0) > LINUX_VERSION_CODE)

#ifndef in_hardirq
#define in_hardirq() in_irq()
#endif

#if GPSISA_BEFORE(6, 13)
#define hrtimer_setup(timer, callback, clock, mode)	\
	do {						\
		struct hrtimer *__timer = (timer);	\
							\
		hrtimer_init(__timer, clock, mode);	\
		__timer->function = (callback);		\
	} while (0)
#endif

/* Defines function_platform(), a platform driver's remove(). It returns nothing from 6.11 on. */
#if GPSISA_BEFORE(6, 11)
#define GPSISA_DEFINE_REMOVE(function)					\
	static int function##_platform(struct platform_device *pdev)	\
	{								\
		function(&pdev->dev);					\
		return 0;						\
	}
#else
#define GPSISA_DEFINE_REMOVE(function)					\
	static void function##_platform(struct platform_device *pdev)	\
	{								\
		function(&pdev->dev);					\
	}
#endif

#if GPSISA_BEFORE(6, 4)
#define gpsisa_class_create(name) class_create(THIS_MODULE, name)
#else
#define gpsisa_class_create(name) class_create(name)
#endif

/* From 7.2 on, snapshots and cross-timestamps can be of other clocks than CLOCK_REALTIME. */
static inline void gpsisa_get_real_and_raw(s64 *real_ns, s64 *raw_ns, u8 *clocksource)
{
	struct system_time_snapshot now;

#if GPSISA_BEFORE(7, 2)
	ktime_get_snapshot(&now);
	*real_ns = now.real;
	*raw_ns = now.raw;
#else
	ktime_get_snapshot_id(CLOCK_REALTIME, &now);
	*real_ns = now.systime;
	*raw_ns = now.monoraw;
#endif
	*clocksource = now.cs_was_changed_seq;
}

/* Fills in the system's half of a cross-timestamp. */
static inline int gpsisa_set_crosststamp(struct system_device_crosststamp *cross, s64 real_ns,
					 s64 raw_ns)
{
#if GPSISA_BEFORE(7, 2)
	cross->sys_realtime = real_ns;
#else
	if (cross->clock_id != CLOCK_REALTIME)
		return -EOPNOTSUPP;
	cross->sys_systime = real_ns;
#endif
	cross->sys_monoraw = raw_ns;
	return 0;
}

#endif
