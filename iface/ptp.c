// SPDX-License-Identifier: GPL-2.0
/* The read-only PTP clock, in TAI. It fails with ENODATA while the time is not trusted. */

#include <linux/module.h>
#include <linux/ptp_clock_kernel.h>
#include <linux/slab.h>
#include <linux/sysfs.h>

#include "iface/iface.h"

struct gpsisa_ptp {
	struct ptp_clock_info info;
	struct ptp_clock *clock;
	struct gpsisa_clock *source;
};

static int read_trusted(struct ptp_clock_info *info, const struct gpsisa_stamp *when,
			struct timespec64 *tai)
{
	struct gpsisa_time time;

	gpsisa_clock_read(container_of(info, struct gpsisa_ptp, info)->source, when, &time);
	if (!(time.flags & GPSISA_TIME_TRUSTED))
		return -ENODATA;
	*tai = (struct timespec64){ .tv_sec = time.tai_sec, .tv_nsec = time.nsec };
	return 0;
}

static int gpsisa_ptp_gettimex(struct ptp_clock_info *info, struct timespec64 *tai,
			       struct ptp_system_timestamp *system)
{
	struct gpsisa_stamp now;

	ptp_read_system_prets(system);
	now = gpsisa_stamp_now();
	ptp_read_system_postts(system);
	return read_trusted(info, &now, tai);
}

/* The clock is a function of the system's counter, so the cross-timestamp is exact. */
static int gpsisa_ptp_getcrosststamp(struct ptp_clock_info *info,
				     struct system_device_crosststamp *cross)
{
	struct gpsisa_stamp now = gpsisa_stamp_now();
	struct timespec64 tai;
	int ret = read_trusted(info, &now, &tai);

	if (ret)
		return ret;
	cross->device = timespec64_to_ktime(tai);
	return gpsisa_set_crosststamp(cross, now.real_ns, now.raw_ns);
}

static int gpsisa_ptp_adjfine(struct ptp_clock_info *info, long scaled_ppm)
{
	return -EOPNOTSUPP;
}

static int gpsisa_ptp_adjtime(struct ptp_clock_info *info, s64 delta)
{
	return -EOPNOTSUPP;
}

static int gpsisa_ptp_settime(struct ptp_clock_info *info, const struct timespec64 *tai)
{
	return -EOPNOTSUPP;
}

static int gpsisa_ptp_enable(struct ptp_clock_info *info, struct ptp_clock_request *request,
			     int on)
{
	return -EOPNOTSUPP;
}

/*
 * A virtual clock counts this one's nanoseconds in 32 bits, so it would lose whole
 * seconds while the time is not trusted, and never say so. Virtual clocks are for
 * timestamping packets, which the card cannot do. The core has no flag to refuse them,
 * but sysfs lets nobody open a file that has no write permission.
 */
static int refuse_virtual_clocks(struct device *parent, struct ptp_clock *clock)
{
	static const struct attribute n_vclocks = { .name = "n_vclocks" };
	struct device *dev;
	char name[16];
	int ret;

	snprintf(name, sizeof(name), "ptp%d", ptp_clock_index(clock));
	dev = device_find_child_by_name(parent, name);
	if (!dev)
		return -ENODEV;
	ret = sysfs_chmod_file(&dev->kobj, &n_vclocks, 0444);
	put_device(dev);
	/* Before 5.14 there are none. */
	return ret == -ENOENT ? 0 : ret;
}

struct gpsisa_ptp *gpsisa_ptp_register(struct gpsisa_clock *clock)
{
	struct gpsisa_ptp *ptp = kzalloc(sizeof(*ptp), GFP_KERNEL);
	int ret;

	if (!ptp)
		return ERR_PTR(-ENOMEM);

	ptp->source = clock;
	ptp->info = (struct ptp_clock_info){
		.owner = THIS_MODULE,
		/* With less, the core would refuse an adjustment first, and as out of range. */
		.max_adj = S32_MAX,
		.gettimex64 = gpsisa_ptp_gettimex,
		.getcrosststamp = gpsisa_ptp_getcrosststamp,
		.adjfine = gpsisa_ptp_adjfine,
		.adjtime = gpsisa_ptp_adjtime,
		.settime64 = gpsisa_ptp_settime,
		.enable = gpsisa_ptp_enable,
	};
	snprintf(ptp->info.name, sizeof(ptp->info.name), "%s", dev_name(clock->dev));

	ptp->clock = ptp_clock_register(&ptp->info, clock->dev);
	ret = PTR_ERR_OR_ZERO(ptp->clock);
	if (ret)
		goto fail_free;
	ret = refuse_virtual_clocks(clock->dev, ptp->clock);
	if (ret)
		goto fail_unregister;
	return ptp;

fail_unregister:
	ptp_clock_unregister(ptp->clock);
fail_free:
	kfree(ptp);
	return ERR_PTR(ret);
}

void gpsisa_ptp_unregister(struct gpsisa_ptp *ptp)
{
	if (IS_ERR_OR_NULL(ptp))
		return;
	ptp_clock_unregister(ptp->clock);
	kfree(ptp);
}
