// SPDX-License-Identifier: GPL-2.0
/* Reads a card once, and judges its time as serve does. */
#include <errno.h>
#include <sys/ioctl.h>

#include "card/fields.h"
#include "judge/facts.h"

/* For how long a jump that only jump_wait has accepted is warned of. */
#define UNCONFIRMED_NS (86400 * NSEC_PER_SEC)

/* Reads all that bears on the card's time, but the card itself. */
void facts_refresh(struct facts *facts)
{
	struct policy *policy = facts->policy;
	const struct record *record = &policy->record.record;

	device_read_history(facts->device);
	leap_table_refresh(&policy->leaps);
	record_refresh(&policy->record, facts->device->number);
	policy->driver_is_behind = record->doubts &&
				   record->binding != device_binding(facts->device);
	status_read(&facts->witness, facts->device->number);
}

/* Brings the rest up to date with the snapshot. */
void facts_judge(struct facts *facts)
{
	facts_refresh(facts);
	facts->sample = sample_judge(facts->policy, &facts->snapshot.time);
}

/* Returns 0 or a negative errno. */
int facts_read(struct facts *facts)
{
	if (ioctl(facts->device->fd, GPSISA_GET_SNAPSHOT, &facts->snapshot))
		return -errno;
	facts_judge(facts);
	return 0;
}

/* Whether the time rests on a jump that jump_wait accepted within the last day. */
bool facts_unconfirmed_jump(const struct facts *facts)
{
	const struct gpsisa_past_jump *last = &facts->device->history.jump;

	return last->outcome == GPSISA_JUMP_WAITED &&
	       last->age_ns - last->length_ns < UNCONFIRMED_NS;
}
