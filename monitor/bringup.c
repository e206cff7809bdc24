// SPDX-License-Identifier: GPL-2.0
/* Finds the card, keeps its interrupt mask set, and masks it at the end. */

#include "monitor/monitor.h"

#define EMPTY_SLOT	0xff

static int silence(struct gpsisa_monitor *mon)
{
	mon->reply_irq_on = false;
	return gpsisa_proto_silence(&mon->proto);
}

/* The signature alone decides whether this is the card. */
static int find_card(struct gpsisa_monitor *mon)
{
	struct gpsisa_proto *proto = &mon->proto;
	int ret = gpsisa_proto_greet(proto);

	if (ret)
		return ret;
	gpsisa_transcript_begin(proto->link.log, "interrupts off");
	ret = gpsisa_transcript_end(proto->link.log, silence(mon));
	return ret == -EINTR ? ret : gpsisa_proto_identify(proto, &mon->info);
}

/*
 * Find the card, and leave it masked with its IRQ claimed if that works. Fails
 * with -ENXIO at an empty address and -ENODEV at another device.
 */
int gpsisa_bring_up(struct gpsisa_monitor *mon)
{
	struct gpsisa_proto *proto = &mon->proto;
	int ret = gpsisa_proto_lock(proto, GPSISA_NEVER);

	if (ret)
		return ret;

	ret = find_card(mon);
	if (!ret)
		mon->info.irq_status = gpsisa_irqtest_claim(mon);
	else if (ret != -EINTR)
		ret = gpsisa_port_read(mon->port) == EMPTY_SLOT ? -ENXIO : -ENODEV;
	gpsisa_proto_unlock(proto);
	return ret;
}

void gpsisa_shut_down(struct gpsisa_monitor *mon)
{
	if (silence(mon) && !mon->health.silent)
		dev_warn(mon->dev, "the card did not confirm that its interrupts are off\n");
}

/* A card that has been reset has forgotten its mask. One that cannot tell it is sent it anyway. */
int gpsisa_restore_mask(struct gpsisa_monitor *mon, struct gpsisa_fields *answer)
{
	u32 *mask = &answer->value[0];
	int ret;

	*mask = GPSISA_MASK_PULSES;
	ret = gpsisa_proto_get_mask(&mon->proto, mask);
	if (ret ? ret != -EBADRQC : (*mask & GPSISA_MASK_PULSES) == GPSISA_MASK_PULSES)
		return ret;
	*mask = GPSISA_MASK_PULSES;
	return gpsisa_proto_set_mask(&mon->proto, GPSISA_MASK_PULSES);
}
