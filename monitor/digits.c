// SPDX-License-Identifier: GPL-2.0
/*
 * Reads the card's time for the clock.
 *
 * Every download is followed by a second look at its last digit. If that has not
 * changed the record is not torn, and it was showing at the time of that look.
 */

#include <linux/math64.h>

#include "monitor/monitor.h"

#define MAX_READS	4
#define NO_DIGIT	0xff
#define MEASURE_STEP_NS	(5 * NSEC_PER_MSEC)

static s32 modulo(time64_t utc, s32 divisor)
{
	s32 rest;

	div_s64_rem(utc, divisor, &rest);
	return rest;
}

static u8 last_digit(const struct gpsisa_reading *reading)
{
	return reading->leap_second ? 0 : modulo(reading->utc, 10);
}

/* Two reads of a moving time agree if they are as far apart as their instants. */
static bool follows_last(const struct gpsisa_monitor *mon, const struct gpsisa_reading *reading)
{
	s64 elapsed_ms = div_s64(ktime_get_raw_ns() - mon->digits_ns, NSEC_PER_MSEC);

	return mon->digits_ns && reading->leap == mon->digits.leap &&
	       reading->rollovers == mon->digits.rollovers &&
	       abs((reading->utc - mon->digits.utc) * MSEC_PER_SEC - elapsed_ms) < 1100;
}

static bool tell_clock(struct gpsisa_monitor *mon, s64 from_ns)
{
	struct gpsisa_trust *trust = gpsisa_clock_begin(mon->clock);
	bool named = gpsisa_trust_reading(trust, &mon->digits, from_ns, mon->digits_ns);

	gpsisa_clock_commit(mon->clock);
	return named;
}

/* Sets *@named if the reading came late enough in its second to name it. */
int gpsisa_digits_read(struct gpsisa_monitor *mon, bool *named)
{
	bool gps = mon->health.reference == GPSISA_REFERENCE_GPS;
	struct gpsisa_reading reading;
	struct gpsisa_fields fields;
	unsigned int reads;
	bool believed;
	s64 from_ns;
	u8 digit;
	int ret;

	for (reads = 0; reads < MAX_READS; reads++) {
		ret = gpsisa_proto_read(&mon->proto, GPSISA_REC_TIME, &fields) ?:
		      gpsisa_record_time(&fields, gps, mon->config->date_floor, &reading);
		if (ret)
			return ret;

		digit = last_digit(&reading);
		from_ns = ktime_get_raw_ns();
		ret = gpsisa_proto_peek_second(&mon->proto, &digit);
		if (ret)
			return ret;
		if (digit != last_digit(&reading))
			continue;

		believed = !gpsisa_proto_noisy(&mon->proto) || follows_last(mon, &reading);
		mon->digits = reading;
		mon->digits_ns = ktime_get_raw_ns();
		if (believed) {
			*named = tell_clock(mon, from_ns);
			return 0;
		}
	}
	return -EPROTO;
}

/*
 * A slow card cannot deliver the whole time late in a second. So it is read
 * early, and a look at the last digit then tells whether it has moved on.
 */
int gpsisa_digits_peek(struct gpsisa_monitor *mon)
{
	u8 early = last_digit(&mon->digits);
	u8 digit = gpsisa_proto_noisy(&mon->proto) ? NO_DIGIT : early;
	s64 from_ns = ktime_get_raw_ns();
	int ret = gpsisa_proto_peek_second(&mon->proto, &digit);

	if (ret)
		return ret;
	if (digit != early) {
		/* One digit cannot tell midnight from a leap second. */
		if (digit != (early + 1) % 10 || !modulo(mon->digits.utc + 1, 86400))
			return 0;
		mon->digits.utc++;
	}
	mon->digits_ns = ktime_get_raw_ns();
	tell_clock(mon, from_ns);
	return 0;
}

/* Brackets the change of the digits, in microseconds after the pulse. */
int gpsisa_digits_measure(struct gpsisa_monitor *mon, struct gpsisa_fields *answer)
{
	s64 edge_ns = mon->second.edge_ns;
	s64 before_ns, from_ns = ktime_get_raw_ns();
	u8 first = NO_DIGIT, digit;
	int ret;

	if (!mon->second.pulsed)
		return -ENOMSG;
	ret = gpsisa_proto_peek_second(&mon->proto, &first);

	/* If they never change, they had done so by the first look. */
	answer->value[0] = 0;
	answer->value[1] = div_s64(ktime_get_raw_ns() - edge_ns, NSEC_PER_USEC);
	while (!ret && from_ns < edge_ns + GPSISA_LATE_NS + MEASURE_STEP_NS) {
		before_ns = from_ns;
		gpsisa_sleep_until(from_ns + MEASURE_STEP_NS);
		from_ns = ktime_get_raw_ns();
		digit = first;
		ret = gpsisa_proto_peek_second(&mon->proto, &digit);
		if (digit != first) {
			answer->value[0] = div_s64(before_ns - edge_ns, NSEC_PER_USEC);
			answer->value[1] = div_s64(ktime_get_raw_ns() - edge_ns, NSEC_PER_USEC);
			break;
		}
	}
	return ret;
}
