/* SPDX-License-Identifier: GPL-2.0 */
/* The monitor's reads of the card's digits. */
#ifndef GPSISA_DIGITS_H
#define GPSISA_DIGITS_H

#include "clock/pairing.h"

/* A download with the second read of its last digit, and that read alone. */
#define GPSISA_DOWNLOAD_EXCHANGES	(gpsisa_proto_exchanges(GPSISA_REC_TIME) + 2)
#define GPSISA_PEEK_EXCHANGES		2

struct gpsisa_monitor;

/* What comes next in this second. The last three are those of a second that is watched. */
enum gpsisa_digits_phase {
	GPSISA_DIGITS_EARLY,		/* a download that takes too long to be the late read */
	GPSISA_DIGITS_LATE,		/* one read, as late as the card answers */
	GPSISA_DIGITS_DONE,
	GPSISA_DIGITS_WATCH,		/* reads all through the second, to see the digits step */
	GPSISA_DIGITS_AT_PULSE,		/* one more, just before the next pulse */
	GPSISA_DIGITS_WATCHED,
};

/* This second's read of the whole record. A slow card has one in every other second. */
enum gpsisa_download { GPSISA_DOWNLOAD_DUE, GPSISA_DOWNLOAD_TRIED, GPSISA_DOWNLOAD_SKIPPED };

/* The reads that were taken, and the plan. The monitor's thread owns it. */
struct gpsisa_digits {
	struct gpsisa_read last;	/* its to_ns is 0 if there is none */
	bool unconfirmed;		/* the line is noisy, and no read has agreed with @last */
	enum gpsisa_digits_phase phase;
	enum gpsisa_download download;
	s64 due_ns;			/* of the next read, unless that is the late one */
	bool paired;			/* a read has paired the digits with this second's pulse */
	bool late_failed;		/* the late read has not, so the next second is watched */
	s64 answered_ns;		/* how far into this second the card has answered, or 0 */
	s64 late_ns;			/* how far into a second it is known to answer, or 0 */
	s64 measure_from_ns;		/* when the measurement of the delay began, or 0 */
	s64 measure_next_ns;		/* no other begins before this */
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
