// SPDX-License-Identifier: GPL-2.0
/* The clock's lines in the kernel's log. */

#include <linux/math64.h>

#include "event/log.h"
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
	s64 now_ns = trust->gps.reviewed_ns;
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

/* One line for each move, and one for each jump when its size has been measured. */
static void log_steps(struct gpsisa_log *log, struct device *dev,
		      const struct gpsisa_pending *pending)
{
	const struct gpsisa_jump *jump = &pending->held;

	if (pending->moves != log->moves)
		dev_info_ratelimited(dev, "following a move of the card's time by %lld us%s\n",
				     div_s64(pending->move_ns, NSEC_PER_USEC),
				     pending->move_ns > 0 ? ", which this machine may have lost" :
							    "");
	log->moves = pending->moves;

	if (pending->held_from_ns && !log->jump && jump->ns)
		dev_warn(dev, "the card's time has jumped by %lld us%s; no time is given\n",
			 div_s64(jump->ns, NSEC_PER_USEC),
			 jump->ns > 0 ? ", or this machine was paused" : "");
	else if (pending->held_from_ns && !log->jump)
		dev_warn(dev, "the card's leap count has moved by %d; UTC is withheld\n",
			 jump->leap);
	log->jump = gpsisa_is_jump(*jump) && (log->jump || pending->held_from_ns);
}

/* Call after each review of @trust. */
void gpsisa_log_trust(struct gpsisa_log *log, struct device *dev, const struct gpsisa_trust *trust)
{
	log_state(log, dev, trust);
	log_steps(log, dev, &trust->pending);
}
