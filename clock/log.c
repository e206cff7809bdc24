// SPDX-License-Identifier: GPL-2.0
/* The clock's lines in the kernel's log. */

#include <linux/math64.h>

#include "clock/log.h"
#include "include/gpsisa_names.h"

/* A fix that keeps coming and going gets so many lines, and then one in each interval. */
#define BURST_LINES	10
#define INTERVAL_NS	(300LL * NSEC_PER_SEC)

/* A fault and its end never wait. Any other state is logged as soon as there is room. */
static void log_state(struct gpsisa_log *log, struct device *dev, const struct gpsisa_trust *trust)
{
	const char *state = gpsisa_state_name(trust->state);
	const char *reason = gpsisa_reason_name(trust->reason);
	bool fault = trust->state == GPSISA_STATE_FAULT || log->logged == GPSISA_STATE_FAULT;
	s64 now_ns = trust->reviewed_ns;
	char skipped[48] = "";

	log->changes += trust->state != log->state;
	log->state = trust->state;
	if (!log->changes || (!fault && log->busy_ns - now_ns > (BURST_LINES - 1) * INTERVAL_NS))
		return;

	if (log->changes > 1)
		snprintf(skipped, sizeof(skipped), "; %u changes were not logged",
			 log->changes - 1);
	if (!trust->reason || !strcmp(state, reason))
		dev_info(dev, "%s%s\n", state, skipped);
	else
		dev_info(dev, "%s (%s)%s\n", state, reason, skipped);
	if (!fault)
		log->busy_ns = max(log->busy_ns, now_ns) + INTERVAL_NS;
	log->logged = trust->state;
	log->changes = 0;
}

/* Once for each disagreement, when its size has been measured. */
static void log_jump(struct gpsisa_log *log, struct device *dev, const struct gpsisa_count *count)
{
	const struct gpsisa_dispute *dispute = &count->dispute;
	bool contradicted = count->state == GPSISA_COUNT_CONTRADICTED;
	bool jump = contradicted && (dispute->seen_ns || log->jump);
	bool leap = !contradicted && count->label.disputed && (dispute->lasted_ns || log->leap);

	if (jump && !log->jump)
		dev_warn(dev, "the card's time has jumped by %lld us%s; no time is given\n",
			 div_s64(dispute->jump.ns, NSEC_PER_USEC),
			 dispute->jump.ns > 0 ? ", or this machine was paused" : "");
	if (leap && !log->leap)
		dev_warn(dev, "the card's leap count has moved by %d; UTC is withheld\n",
			 dispute->jump.leap);
	log->jump = jump;
	log->leap = leap;
}

/* Call after each review of @trust. */
void gpsisa_log_trust(struct gpsisa_log *log, struct device *dev, const struct gpsisa_trust *trust)
{
	log_state(log, dev, trust);
	log_jump(log, dev, &trust->gps);
}
