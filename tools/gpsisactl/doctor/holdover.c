// SPDX-License-Identifier: GPL-2.0
/* What the latest outage says about freewheel_ppb. */
#include <math.h>

#include "doctor/doctor.h"
#include "text/format.h"

/* The card's rate changes with temperature, and one outage shows only some of that. */
#define MARGIN		3
/* The maker's "few ms a day". */
#define LEAST_PPB	50
/* A shorter outage is no guide to a day. */
#define LEAST_SPAN_S	60

void check_freewheel(struct doctor *doctor)
{
	int set_ppb = device_setting(&doctor->device, GPSISA_FREEWHEEL_PPB);
	const struct gpsisa_outage *outage = &doctor->device.history.outage;
	double span_s, card_ns, host_ns, enough_ppb;

	device_read_history(&doctor->device);
	span_s = (double)outage->card_span_ns / NSEC_PER_SEC;
	if (!(outage->flags & GPSISA_OUTAGE_CARD_DRIFT) || span_s < LEAST_SPAN_S)
		return;
	card_ns = fabs((double)outage->card_drift_ns);
	host_ns = fabs((double)outage->host_drift_ns);
	enough_ppb = (MARGIN * card_ns + outage->drift_error_ns) / span_s;
	enough_ppb = LEAST_PPB * ceil(enough_ppb / LEAST_PPB);

	if (set_ppb && card_ns - outage->drift_error_ns > set_ppb * span_s) {
		finding(doctor, WARN, "holdover",
			"freewheel_ppb=%d was wrong: in the last outage the card drifted by %s, or %.0f ppb",
			set_ppb, format_span(card_ns).s, card_ns / span_s);
		if (enough_ppb > gpsisa_setting_info(GPSISA_FREEWHEEL_PPB)->max)
			next_step(doctor, "set freewheel_ppb=0: this card cannot be followed");
		else
			next_step(doctor, "set freewheel_ppb=%.0f, or 0", enough_ppb);
		return;
	}
	finding(doctor, PASS, "holdover",
		"in %.0f s without a fix the card drifted by %s and the host by %s, each to within %s",
		span_s, format_span(card_ns).s, format_span(host_ns).s,
		format_span(outage->drift_error_ns).s);
	/* The driver drops a card that parts from the host faster than the host can wander. */
	if (!set_ppb && card_ns + 2 * outage->drift_error_ns < host_ns &&
	    fmax(enough_ppb, (card_ns + host_ns) / span_s) <= GPSISA_WANDER_PPB)
		next_step(doctor, "with freewheel_ppb=%.0f, holdover would follow the card",
			  enough_ppb);
}
