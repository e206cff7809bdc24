// SPDX-License-Identifier: GPL-2.0
/* The RFC 2783 pulse source. It cannot mark a pulse, so it gets only good ones. */

#include <linux/module.h>
#include <linux/pps_kernel.h>

#include "iface/iface.h"

struct pps_device *gpsisa_pps_register(struct gpsisa_clock *clock)
{
	struct pps_source_info info = {
		.mode = PPS_CAPTUREASSERT | PPS_OFFSETASSERT | PPS_CANWAIT | PPS_TSFMT_TSPEC,
		.owner = THIS_MODULE,
		.dev = clock->dev,
	};

	snprintf(info.name, sizeof(info.name), "%s", dev_name(clock->dev));
	return pps_register_source(&info, PPS_CAPTUREASSERT | PPS_OFFSETASSERT);
}

void gpsisa_pps_unregister(struct pps_device *pps)
{
	if (!IS_ERR_OR_NULL(pps))
		pps_unregister_source(pps);
}

void gpsisa_pps_event(struct pps_device *pps, const struct gpsisa_time *time)
{
	struct pps_event_time stamp = {
		.ts_real = ns_to_timespec64(time->system_ns),
#ifdef CONFIG_NTP_PPS
		.ts_raw = ns_to_timespec64(time->raw_ns),
#endif
	};

	pps_event(pps, &stamp, PPS_CAPTUREASSERT, NULL);
}
