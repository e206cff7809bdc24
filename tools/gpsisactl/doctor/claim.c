// SPDX-License-Identifier: GPL-2.0
/*
 * Whether chronyd tells its clients no less error than the driver estimates. A sample
 * carries no estimate, so one figure on the refclock line must cover every sample.
 */
#include <math.h>
#include <stdlib.h>
#include <sys/param.h>

#include "doctor/daemons.h"
#include "doctor/process.h"
#include "text/format.h"
#include "text/timeparse.h"

#define TOPIC "claim"

/* As the driver has them: how fast its estimate grows in holdover, and where that ends. */
#define HOLDOVER_PPB		2000
#define HOLDOVER_MAX_ERROR_NS	(100 * NSEC_PER_MSEC)

/* Returns 0 if the driver has no such setting. */
static double setting(const struct doctor *doctor, const char *name)
{
	char text[32];

	return read_line(text, sizeof(text), "%s/%s", doctor->sysfs, name) ? atof(text) : 0;
}

/* The card's pulses may stop, so a lower freewheel_ppb is no bound. */
static double largest_estimate_ns(const struct doctor *doctor)
{
	const struct gpsisa_time *time = &doctor->snapshot.time;
	double now_ns = time->flags & GPSISA_TIME_TRUSTED ? time->error_ns : 0;
	double ppb = MAX(setting(doctor, "freewheel_ppb"), HOLDOVER_PPB);
	double end_ns = ppb * setting(doctor, "holdover_limit");

	if (time->state != GPSISA_STATE_HOLDOVER)
		end_ns += now_ns;
	return MAX(now_ns, MIN(end_ns, HOLDOVER_MAX_ERROR_NS));
}

/* Returns 0 if there is none. */
static __u64 max_error_ns(const char *server)
{
	char text[PATH_MAX];
	__u64 ns;

	if (!server || !process_option(server, "--max-error", text) || parse_span(text, &ns))
		return 0;
	return ns;
}

/* @server is the serve that feeds the line, or NULL. */
void check_claim(struct doctor *doctor, double claim_ns, const char *server)
{
	double error_ns = largest_estimate_ns(doctor), limit_ns = max_error_ns(server);
	bool limited = limit_ns && limit_ns < error_ns;

	if (limited)
		error_ns = limit_ns;
	if (round(claim_ns) >= error_ns) {
		finding(doctor, PASS, TOPIC, "chronyd claims an error of %s, which covers holdover",
			format_span(claim_ns).s);
		return;
	}
	finding(doctor, WARN, TOPIC, "chronyd claims an error of %s, but %s %s",
		format_span(claim_ns).s,
		limited ? "serve's --max-error is" : "holdover can last until the estimate is",
		format_span(error_ns).s);
	next_step(doctor, "put 'precision %g' or more on its refclock line, and restart it",
		  ceil(error_ns / 1e5) / 1e4);
	next_step(doctor, "or lower %s; see time-daemons.md",
		  server ? "serve's --max-error to the claim" : "holdover_limit");
}
