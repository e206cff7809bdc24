// SPDX-License-Identifier: GPL-2.0
/* Reads a card once, and judges its time as serve does. */
#include <errno.h>
#include <sys/ioctl.h>

#include "card/fields.h"
#include "judge/facts.h"

/* The driver's history and the record may date one event this far apart. */
#define SAME_EVENT_SEC 2

/* Brings the rest up to date with the snapshot. */
void facts_judge(struct facts *facts)
{
	device_read_history(facts->device);
	leap_table_refresh(&facts->policy->leaps);
	jump_file_refresh(&facts->policy->jumps, facts->device->number);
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

/*
 * Whether the time rests on a jump that was accepted within the last day, only because it had
 * lasted. Without a record the driver's history tells, unless the leap table has confirmed it.
 */
bool facts_unconfirmed_jump(const struct facts *facts, struct jump_record *jump)
{
	const struct gpsisa_past_jump *last = &facts->device->history.jump;
	const struct jump_record *record = &facts->policy->jumps.record;
	const struct sample *sample = &facts->sample;
	__s64 now_sec = present_sec(&sample->time);

	*jump = *record;
	if (record->status != JUMP_SETTLED)
		return jump_is_unconfirmed(record, now_sec);
	if (last->outcome != GPSISA_JUMP_WAITED ||
	    (!last->jump_ns && leap_table_covers(&facts->policy->leaps, now_sec)))
		return false;
	*jump = (struct jump_record){
		.status = JUMP_UNCONFIRMED,
		.end_sec = past_sec(&sample->time, last->age_ns - last->length_ns),
		.jump_ns = last->jump_ns,
		.jump_leap = last->jump_leap,
	};
	return record->end_sec < jump->end_sec - SAME_EVENT_SEC &&
	       jump_is_unconfirmed(jump, now_sec);
}
