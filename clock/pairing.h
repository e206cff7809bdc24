/* SPDX-License-Identifier: GPL-2.0 */
/* Finds out which pulse the card's digits belong to. Pure functions. */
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

/**
 * struct gpsisa_read - one read at the digits
 * @reading: what they showed
 * @from_ns: they did so at some instant from here
 * @to_ns: to here
 * @kind: where it was aimed
 * @download: the whole record was read, and not just the last digit
 */
struct gpsisa_read {
	struct gpsisa_reading reading;
	s64 from_ns;
	s64 to_ns;
	enum gpsisa_read_kind kind;
	bool download;
};

/**
 * struct gpsisa_match - what a read has shown
 * @index: the second that it ended in
 * @stepped: the digits have stepped by one since the read before, within that second
 * @paired: they belong to that second's pulse; otherwise they may be the previous one's
 * @complete: they are paired, and were downloaded in that second; set once a second
 */
struct gpsisa_match {
	s64 index;
	bool stepped;
	bool paired;
	bool complete;
};

/**
 * struct gpsisa_pairing - the card's own count of the seconds on one grid
 * @last: the latest read; its to_ns is 0 if there is none
 * @known: @utc and @leap are set
 * @utc: what the digits call second 0; until they have stepped, it may be one too low
 * @leap: their leap count
 * @steps: seconds in a row in which they were seen to step as @utc says
 * @all_steps: the same, in a row or not
 * @downloads: seconds in which a download agreed with @utc
 * @first_step_ns: when the first of @steps was seen
 * @step_index: the latest second with a step
 * @paired_index: the latest second that was paired
 * @complete_index: the latest second that was complete
 * @download_index: the latest second with a download
 * @unsteady: the step has moved across a pulse, so more steps are needed
 */
struct gpsisa_pairing {
	struct gpsisa_read last;
	bool known;
	time64_t utc;
	u8 leap;
	u32 steps;
	u32 all_steps;
	u32 downloads;
	s64 first_step_ns;
	s64 step_index;
	s64 paired_index;
	s64 complete_index;
	s64 download_index;
	bool unsteady;
};

/* The local clock has the same time, so an earlier slip of the digits is of no concern. */
static inline void gpsisa_pairing_confirm(struct gpsisa_pairing *pairing)
{
	pairing->unsteady = false;
}

void gpsisa_pairing_reset(struct gpsisa_pairing *pairing);
void gpsisa_pairing_restart(struct gpsisa_pairing *pairing);
struct gpsisa_match gpsisa_pairing_read(struct gpsisa_pairing *pairing,
					const struct gpsisa_grid *grid,
					const struct gpsisa_read *read);
bool gpsisa_pairing_steady(const struct gpsisa_pairing *pairing, s64 index);
bool gpsisa_pairing_recovered(const struct gpsisa_pairing *pairing);

#endif
