// SPDX-License-Identifier: GPL-2.0
/* Remembers the latest outage and the latest jump, for GPSISA_GET_HISTORY. */

#include <linux/kernel.h>

#include "event/history.h"

/* An outage lasts from the loss of a lock, for any reason but a doubt, to the next lock. */
static void note_outage(struct gpsisa_past *past, const struct gpsisa_trust *trust, s64 boot_ns)
{
	struct gpsisa_outage *outage = &past->outage;
	bool locked = trust->state == GPSISA_STATE_LOCKED;

	if (past->state == GPSISA_STATE_LOCKED && !locked &&
	    trust->reason != GPSISA_REASON_TIME_JUMP && trust->gps.state != GPSISA_LOCAL_LOCKED) {
		*outage = (struct gpsisa_outage){
			.count = outage->count + 1,
			.flags = GPSISA_OUTAGE_ONGOING,
			.reason = trust->reason,
		};
		past->outage_from_ns = boot_ns;
	} else if (locked && outage->flags & GPSISA_OUTAGE_ONGOING) {
		struct gpsisa_outage ended = trust->gps.lock.drift;

		ended.count = outage->count;
		ended.reason = outage->reason;
		ended.length_ns = boot_ns - past->outage_from_ns;
		*outage = ended;
	}
}

static void note_jump(struct gpsisa_past *past, const struct gpsisa_trust *trust, s64 boot_ns)
{
	struct gpsisa_past_jump *last = &past->jump;
	struct gpsisa_jump jump = gpsisa_trust_open_jump(trust);
	bool ongoing = last->count && last->outcome == GPSISA_JUMP_ONGOING;

	if (gpsisa_is_jump(jump)) {
		/* One reading with another leap count is not yet a jump. */
		if (!ongoing && !jump.ns && !trust->pending.held_from_ns)
			return;
		if (!ongoing) {
			*last = (struct gpsisa_past_jump){ .count = last->count + 1 };
			past->jump_from_ns = boot_ns;
		}
		last->jump_ns = jump.ns;
		last->jump_leap = jump.leap;
	} else if (ongoing) {
		last->outcome = trust->jump_outcome;
		last->length_ns = boot_ns - past->jump_from_ns;
	}
}

/* Call after each change of @trust. */
void gpsisa_past_note(struct gpsisa_past *past, const struct gpsisa_trust *trust, s64 boot_ns)
{
	note_outage(past, trust, boot_ns);
	note_jump(past, trust, boot_ns);
	if (trust->state != past->state)
		past->state_from_ns = boot_ns;
	past->state = trust->state;
}

/* Returns whether the latest jump was one that only jump_wait had accepted. */
bool gpsisa_past_confirm(struct gpsisa_past *past)
{
	if (past->jump.outcome != GPSISA_JUMP_WAITED)
		return false;
	past->jump.outcome = GPSISA_JUMP_ACCEPTED;
	return true;
}

/* Safe on a @past and a @trust that are being written; the caller then tries again. */
void gpsisa_past_tell(const struct gpsisa_past *past, const struct gpsisa_trust *trust, s64 boot_ns,
		      s64 raw_ns, struct gpsisa_history *history)
{
	*history = (struct gpsisa_history){ .state_ns = boot_ns - past->state_from_ns };
	if (trust->state == GPSISA_STATE_HOLDOVER)
		history->holdover_left_ns =
			max(gpsisa_local_holdover_end(&trust->gps, trust->setting), raw_ns) -
			raw_ns;
	if (gpsisa_trust_doubts(trust) & GPSISA_DOUBT_JUMP)
		history->jump_wait_left_ns = gpsisa_trust_wait_left(trust, raw_ns);

	history->outage = past->outage;
	if (past->outage.count)
		history->outage.age_ns = boot_ns - past->outage_from_ns;
	if (past->outage.flags & GPSISA_OUTAGE_ONGOING)
		history->outage.length_ns = history->outage.age_ns;

	history->jump = past->jump;
	if (past->jump.count)
		history->jump.age_ns = boot_ns - past->jump_from_ns;
	if (past->jump.outcome == GPSISA_JUMP_ONGOING)
		history->jump.length_ns = history->jump.age_ns;
}
