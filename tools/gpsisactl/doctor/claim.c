// SPDX-License-Identifier: GPL-2.0
/*
 * Whether chronyd tells its clients no less error than the driver estimates. A sample
 * carries no estimate, so the figure on each refclock line must cover all that it gets.
 */
#include <math.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "doctor/daemons.h"
#include "text/format.h"

#define TOPIC "claim"

/* So many steps span a second. */
#define STEPS		9
#define STEP_US		111000

static int compare(const void *first, const void *second)
{
	const double *a = first, *b = second;

	return (*a > *b) - (*a < *b);
}

/*
 * Between pulses the estimate grows as it would in holdover: the faster, the noisier the
 * pulses are. The median leaves out the steps in which a pulse takes effect.
 */
static double growth_ppb(const struct doctor *doctor)
{
	struct gpsisa_time last, now;
	double ppb[STEPS];

	if (ioctl(doctor->device.fd, GPSISA_GET_TIME, &last))
		return 0;
	for (size_t i = 0; i < STEPS; i++, last = now) {
		usleep(STEP_US);
		if (ioctl(doctor->device.fd, GPSISA_GET_TIME, &now) ||
		    !(now.flags & last.flags & GPSISA_TIME_TRUSTED))
			return 0;
		ppb[i] = ((double)now.error_ns - last.error_ns) * 1e9 / (now.raw_ns - last.raw_ns);
	}
	qsort(ppb, STEPS, sizeof(*ppb), compare);
	return ppb[STEPS / 2];
}

/* The card's pulses may stop, so a lower freewheel_ppb is no bound. */
static double largest_estimate_ns(const struct doctor *doctor)
{
	const struct gpsisa_time *time = &doctor->snapshot.time;
	double now_ns = time->flags & GPSISA_TIME_TRUSTED ? time->error_ns : 0;
	int freewheel_ppb = device_setting(&doctor->device, GPSISA_FREEWHEEL_PPB);
	double ppb = fmax(growth_ppb(doctor), GPSISA_WANDER_PPB) + freewheel_ppb +
		     GPSISA_WARMING_PPB - GPSISA_WANDER_PPB;
	double end_ns = ppb * device_setting(&doctor->device, GPSISA_HOLDOVER_LIMIT);

	if (time->state != GPSISA_STATE_HOLDOVER)
		end_ns += now_ns;
	return fmax(now_ns, fmin(end_ns, GPSISA_ERROR_MAX_NS));
}

/* Of one line, which gets no sample whose estimate is above @limit_ns. */
void check_claim(struct doctor *doctor, double claim_ns, double limit_ns)
{
	double error_ns = fmin(largest_estimate_ns(doctor), limit_ns);

	if (round(claim_ns) >= error_ns) {
		finding(doctor, PASS, TOPIC,
			"chronyd claims an error of %s, which covers its samples",
			format_span(claim_ns).s);
		return;
	}
	finding(doctor, WARN, TOPIC, "chronyd claims an error of %s, but %s %s",
		format_span(claim_ns).s, error_ns == limit_ns ? "gets samples of up to" :
		"holdover can last until the estimate is", format_span(error_ns).s);
	next_step(doctor, "put 'precision %g' or more on its refclock line, and restart it",
		  ceil(error_ns / 1e5) / 1e4);
}

/* serve drops the samples that are above it. */
void check_widest_claim(struct doctor *doctor, double claim_ns)
{
	double error_ns = largest_estimate_ns(doctor);

	if (claim_ns >= error_ns)
		return;
	finding(doctor, WARN, TOPIC,
		"chronyd gets no sample above %s, but the estimate can reach %s",
		format_span(claim_ns).s, format_span(error_ns).s);
	next_step(doctor, "give it all the refclock lines of /usr/share/gpsisa/chrony.conf");
}
