/* SPDX-License-Identifier: GPL-2.0 */
/* Finds out which pulse the card's digits belong to. */
#ifndef GPSISA_PAIRING_H
#define GPSISA_PAIRING_H

#include "clock/grid.h"
#include "hw/record.h"

/* Any delay of the digits up to this gets a lock. */
#define GPSISA_DELAY_MAX_NS	(970 * NSEC_PER_MSEC)

/* Where in its second the monitor aimed a read. */
enum gpsisa_read_kind {
	GPSISA_READ_ANY,	/* anywhere */
	GPSISA_READ_LATE,	/* as late as the card allows, in place of watching for the step */
	GPSISA_READ_AT_PULSE,	/* as near before the next pulse as it could */
};

/* One read of the digits. */
struct gpsisa_read {
	struct gpsisa_reading reading;	/* what they showed */
	s64 from_ns;			/* at some instant from here */
	s64 to_ns;			/* to here */
	enum gpsisa_read_kind kind;
	bool download;			/* the whole record was read, not just the last digit */
};

/* What a read has shown. In this file, a step is the digits' change to the next second. */
struct gpsisa_match {
	s64 index;	/* the second that it ended in */
	bool stepped;	/* the digits have stepped by one since the read before, in that second */
	bool paired;	/* they belong to that second's pulse, and not to the one before */
	bool complete;	/* they are paired, and were downloaded in that second; set only once */
};

/* What the card calls the seconds of one grid, and the evidence for it. */
struct gpsisa_pairing {
	struct gpsisa_read last;	/* its to_ns is 0 if there is none */
	bool known;			/* @utc and @leap are set */
	time64_t utc;			/* of second 0; may be one too low before a step is seen */
	u8 leap;
	u32 steps;			/* seconds in a row whose step was seen, and fitted @utc */
	u32 all_steps;			/* the same, in a row or not */
	u32 downloads;			/* seconds in which a download fitted @utc */
	s64 first_step_ns;		/* when the first of @steps was seen */
	bool slipped;			/* by a second, while the clock was not locked to them */

	/* The latest second with each of these. */
	s64 step_index, paired_index, complete_index, download_index;
};

void gpsisa_pairing_confirm(struct gpsisa_pairing *pairing);
void gpsisa_pairing_reset(struct gpsisa_pairing *pairing);
void gpsisa_pairing_restart(struct gpsisa_pairing *pairing);
struct gpsisa_match gpsisa_pairing_read(struct gpsisa_pairing *pairing,
					const struct gpsisa_grid *grid,
					const struct gpsisa_read *read);
bool gpsisa_pairing_steady(const struct gpsisa_pairing *pairing, s64 index);
bool gpsisa_pairing_recovered(const struct gpsisa_pairing *pairing);

#endif
