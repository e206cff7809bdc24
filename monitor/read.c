// SPDX-License-Identifier: GPL-2.0
/* One read of the card's digits: a download of them all, or a peek at the last. */

#include <linux/math64.h>

#include "monitor/monitor.h"

#define MAX_READS	4
/* After longer than this, one digit says too little of the rest. */
#define PEEK_WITHIN_NS	(2500LL * NSEC_PER_MSEC)

static bool is_midnight(time64_t utc)
{
	s32 second;

	div_s64_rem(utc, 86400, &second);
	return !second;
}

/* Two reads of a moving time agree if they are as far apart as their instants. */
static bool follows(const struct gpsisa_read *old, const struct gpsisa_read *new)
{
	s64 elapsed_ms = div_s64(new->to_ns - old->to_ns, NSEC_PER_MSEC);

	return old->to_ns && new->reading.leap == old->reading.leap &&
	       new->reading.rollovers == old->reading.rollovers &&
	       abs((new->reading.utc - old->reading.utc) * MSEC_PER_SEC - elapsed_ms) < 1100;
}

/* Reads the last digit, which is expected to be that of @read, and sets @read's instants. */
static int peek(struct gpsisa_monitor *mon, struct gpsisa_read *read, u8 *digit)
{
	int ret;

	*digit = gpsisa_reading_last_digit(&read->reading);
	read->from_ns = ktime_get_raw_ns();
	ret = gpsisa_proto_peek_second(&mon->proto, digit);
	read->to_ns = ktime_get_raw_ns();
	return ret;
}

/*
 * A peek follows each download. If the last digit has not changed, the record is
 * not torn, and it was showing at the time of that peek.
 */
int gpsisa_read_download(struct gpsisa_monitor *mon)
{
	bool gps = mon->health.reference == GPSISA_REFERENCE_GPS;
	struct gpsisa_read before = mon->digits.last, read = { .download = true };
	struct gpsisa_fields fields;
	unsigned int reads;
	u8 digit;
	int ret;

	for (reads = 0; reads < MAX_READS; reads++) {
		ret = gpsisa_proto_read(&mon->proto, GPSISA_REC_TIME, &fields) ?:
		      gpsisa_record_time(&fields, gps, mon->config->date_floor, &read.reading) ?:
		      peek(mon, &read, &digit);
		if (ret)
			return ret;
		if (digit != gpsisa_reading_last_digit(&read.reading))
			continue;

		/* A slow card may have room for the second of two reads only in a later call. */
		mon->digits.last = read;
		mon->digits.unconfirmed = gpsisa_proto_noisy(&mon->proto) &&
					  !follows(&before, &read);
		if (!mon->digits.unconfirmed)
			return 0;
		before = read;
	}
	return -EPROTO;
}

/*
 * Works the time out from the last digit and the read before. With @download_change
 * a digit that has changed is followed by a download, if there is room for one.
 */
int gpsisa_read_peek(struct gpsisa_monitor *mon, bool download_change)
{
	struct gpsisa_read read = mon->digits.last;
	u8 digit, old = gpsisa_reading_last_digit(&read.reading);
	int ret;

	if (mon->digits.unconfirmed || !read.to_ns ||
	    ktime_get_raw_ns() - read.to_ns > PEEK_WITHIN_NS)
		return gpsisa_read_download(mon);

	ret = peek(mon, &read, &digit);
	if (ret)
		return ret;
	if (digit != old) {
		/* One digit cannot tell midnight from a leap second. */
		bool plain = digit == (old + 1) % 10 && !is_midnight(read.reading.utc + 1);

		if (!plain || (download_change &&
			       gpsisa_link_fits(&mon->proto.link, GPSISA_DOWNLOAD_EXCHANGES)))
			return gpsisa_read_download(mon);
		read.reading.utc++;
	}
	read.download = false;
	mon->digits.last = read;
	return 0;
}
