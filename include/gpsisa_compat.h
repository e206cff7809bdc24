/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Every difference between the kernels that the driver builds on, 5.10 and later.
 * Distributions backport interfaces, so none is chosen by the version number: Kbuild
 * looks in the headers, and defines the GPSISA_HAVE_* macros.
 */
#ifndef GPSISA_COMPAT_H
#define GPSISA_COMPAT_H

#include <linux/hrtimer.h>
#include <linux/platform_device.h>
#include <linux/preempt.h>
#include <linux/timekeeping.h>

#ifndef in_hardirq
#define in_hardirq() in_irq()
#endif

#ifndef GPSISA_HAVE_HRTIMER_SETUP
#define hrtimer_setup(timer, callback, clock, mode)	\
	do {						\
		struct hrtimer *__timer = (timer);	\
							\
		hrtimer_init(__timer, clock, mode);	\
		__timer->function = (callback);		\
	} while (0)
#endif

/* Defines function_platform(), a platform driver's remove(). It returns nothing from 6.11 on. */
#ifndef GPSISA_HAVE_VOID_REMOVE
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

/* From 7.2 on, snapshots and cross-timestamps can be of other clocks than CLOCK_REALTIME. */
static inline void gpsisa_get_real_and_raw(s64 *real_ns, s64 *raw_ns, u8 *clocksource)
{
	struct system_time_snapshot now;

#ifndef GPSISA_HAVE_SNAPSHOT_SYSTIME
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
#ifndef GPSISA_HAVE_CROSSTSTAMP_SYSTIME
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
