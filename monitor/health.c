// SPDX-License-Identifier: GPL-2.0
/* Tells the clock what the card says of its reference, its fix and its receiver. */

#include "monitor/monitor.h"

/* A card is at fault if it fails to tell its reference so often in a row, and for so long. */
#define FAILURES_TO_FAULT	2
#define SILENCE_TO_FAULT_NS	(2300LL * NSEC_PER_MSEC)

static void tell_clock(struct gpsisa_monitor *mon)
{
	struct gpsisa_input input = { .type = GPSISA_INPUT_HEALTH, .health = mon->health };

	gpsisa_clock_input(mon->clock, &input);
}

/* Asked each second, so this is also how a dead card and its return are noticed. */
int gpsisa_health_reference(struct gpsisa_monitor *mon, struct gpsisa_fields *answer)
{
	struct gpsisa_health *health = &mon->health;
	u32 reference = health->reference;
	bool silent;
	int ret;

	ret = gpsisa_proto_get_reference(&mon->proto, &reference);
	/* The second may have run out before the card could be asked, or while it was silent. */
	if (ret == -EAGAIN && !mon->proto.link.silences)
		return ret;
	if (ret == -EAGAIN)
		ret = -ETIMEDOUT;

	mon->failures = ret ? min(mon->failures + 1, (u32)FAILURES_TO_FAULT) : 0;
	silent = mon->failures == FAILURES_TO_FAULT &&
		 ktime_get_raw_ns() - mon->proto.reference_ns > SILENCE_TO_FAULT_NS;

	if (silent != health->silent || reference != health->reference) {
		*health = (struct gpsisa_health){ .silent = silent, .reference = reference };
		gpsisa_digits_forget(mon);
		tell_clock(mon);
		gpsisa_cache_flush(&mon->cache, ret);
	}
	answer->value[0] = reference;
	return ret;
}

/* Read any record but the time; the fix and the receiver's status bear on trust. */
int gpsisa_health_record(struct gpsisa_monitor *mon, enum gpsisa_record record,
			 struct gpsisa_fields *answer)
{
	int ret = gpsisa_proto_read(&mon->proto, record, answer);
	struct gpsisa_receiver receiver;

	if (ret)
		return ret;

	if (record == GPSISA_REC_FIX) {
		gpsisa_record_fix(answer, &mon->health.fix);
		mon->health.fix_ns = ktime_get_raw_ns();
		tell_clock(mon);
	} else if (record == GPSISA_REC_RECEIVER) {
		gpsisa_record_receiver(answer, &receiver);
		mon->health.status = receiver.status;
		mon->health.status_ns = ktime_get_raw_ns();
		tell_clock(mon);
	}
	return 0;
}
