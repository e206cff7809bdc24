/* SPDX-License-Identifier: GPL-2.0 */
/* The monitor's looks at the card's digits. */
#ifndef GPSISA_DIGITS_H
#define GPSISA_DIGITS_H

#include "clock/pairing.h"

/* A download with the second look at its last digit, and that look alone. */
#define GPSISA_DOWNLOAD_EXCHANGES	(gpsisa_proto_exchanges(GPSISA_REC_TIME) + 2)
#define GPSISA_PEEK_EXCHANGES		2

struct gpsisa_monitor;

/**
 * struct gpsisa_digits - the looks taken and planned; the monitor's thread owns it
 * @last: the latest look; its to_ns is 0 if there is none
 * @unconfirmed: the line is noisy, and no second read has agreed with @last
 * @finished: no further look is planned in this second
 * @kind: that of the next look
 * @due_ns: when it is due, unless that is the time for a late look
 * @watching: the looks go on through this second, to see the digits step
 * @download_due: the record is still to be downloaded in this second
 * @downloaded: that has been tried
 * @paired: a look has paired the digits with this second's pulse
 * @late_failed: the late look has not, so the next second is watched
 * @answered_ns: how far into this second the card has answered, or 0
 * @late_ns: how far into a second it is known to answer, or 0
 * @measure_from_ns: when the measurement of the delay began, or 0
 * @measure_next_ns: no other begins before this
 */
struct gpsisa_digits {
	struct gpsisa_look last;
	bool unconfirmed;
	bool finished;
	enum gpsisa_look_kind kind;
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

/* digits.c plans the looks. */
void gpsisa_digits_forget(struct gpsisa_monitor *mon);
void gpsisa_digits_begin_second(struct gpsisa_monitor *mon);
s64 gpsisa_digits_due(const struct gpsisa_monitor *mon);
s64 gpsisa_digits_spare_until(const struct gpsisa_monitor *mon);
s64 gpsisa_digits_deadline(const struct gpsisa_monitor *mon);
int gpsisa_digits_look(struct gpsisa_monitor *mon);

/* look.c takes one, into @mon->digits.last. */
int gpsisa_look_download(struct gpsisa_monitor *mon);
int gpsisa_look_peek(struct gpsisa_monitor *mon, bool download_change);

#endif
