/* SPDX-License-Identifier: GPL-2.0 */
/* The monitor's reads of the card's digits. */
#ifndef GPSISA_DIGITS_H
#define GPSISA_DIGITS_H

#include "clock/pairing.h"

/* A download with the second read of its last digit, and that read alone. */
#define GPSISA_DOWNLOAD_EXCHANGES	(gpsisa_proto_exchanges(GPSISA_REC_TIME) + 2)
#define GPSISA_PEEK_EXCHANGES		2

struct gpsisa_monitor;

/**
 * struct gpsisa_digits - the reads taken and planned; the monitor's thread owns it
 * @last: the latest read; its to_ns is 0 if there is none
 * @unconfirmed: the line is noisy, and no second read has agreed with @last
 * @finished: no further read is planned in this second
 * @kind: that of the next read
 * @due_ns: when it is due, unless that is the time for a late read
 * @watching: the reads go on through this second, to see the digits step
 * @download_due: the record is still to be downloaded in this second
 * @downloaded: that has been tried
 * @paired: a read has paired the digits with this second's pulse
 * @late_failed: the late read has not, so the next second is watched
 * @answered_ns: how far into this second the card has answered, or 0
 * @late_ns: how far into a second it is known to answer, or 0
 * @measure_from_ns: when the measurement of the delay began, or 0
 * @measure_next_ns: no other begins before this
 */
struct gpsisa_digits {
	struct gpsisa_read last;
	bool unconfirmed;
	bool finished;
	enum gpsisa_read_kind kind;
	s64 due_ns;
	bool watching;
	bool download_due;
	bool downloaded;
	bool paired;
	bool late_failed;
	s64 answered_ns;
	s64 late_ns;
	s64 measure_from_ns;
	s64 measure_next_ns;
};

/* digits.c plans the reads. */
void gpsisa_digits_forget(struct gpsisa_monitor *mon);
void gpsisa_digits_begin_second(struct gpsisa_monitor *mon);
s64 gpsisa_digits_due(const struct gpsisa_monitor *mon);
s64 gpsisa_digits_spare_until(const struct gpsisa_monitor *mon);
s64 gpsisa_digits_deadline(const struct gpsisa_monitor *mon);
int gpsisa_digits_read(struct gpsisa_monitor *mon);

/* read.c takes one, into @mon->digits.last. */
int gpsisa_read_download(struct gpsisa_monitor *mon);
int gpsisa_read_peek(struct gpsisa_monitor *mon, bool download_change);

#endif
