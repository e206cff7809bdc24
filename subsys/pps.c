// SPDX-License-Identifier: GPL-2.0
/* The RFC 2783 pulse source. It cannot mark a pulse, so it gets only good ones. */

#include <linux/module.h>
#include <linux/pps_kernel.h>

#include "subsys/subsys.h"

int gpsisa_pps_register(struct gpsisa_card *card)
{
	struct pps_source_info info = {
		.mode = PPS_CAPTUREASSERT | PPS_OFFSETASSERT | PPS_CANWAIT | PPS_TSFMT_TSPEC,
		.owner = THIS_MODULE,
		.dev = &card->dev,
	};
	struct pps_device *pps;

	snprintf(info.name, sizeof(info.name), "%s", dev_name(&card->dev));
	pps = pps_register_source(&info, PPS_CAPTUREASSERT | PPS_OFFSETASSERT);
	if (IS_ERR(pps))
		return PTR_ERR(pps);
	card->pps = pps;
	return 0;
}

void gpsisa_pps_unregister(struct gpsisa_card *card)
{
	if (card->pps)
		pps_unregister_source(card->pps);
}

void gpsisa_pps_event(struct gpsisa_card *card, const struct gpsisa_time *time)
{
	struct pps_event_time stamp = {
		.ts_real = ns_to_timespec64(time->system_ns),
#ifdef CONFIG_NTP_PPS
		.ts_raw = ns_to_timespec64(time->raw_ns),
#endif
	};

	pps_event(card->pps, &stamp, PPS_CAPTUREASSERT, NULL);
}
