/* SPDX-License-Identifier: GPL-2.0 */
/* Gives the numbered seconds their TAI and UTC names. Pure functions. */
#ifndef GPSISA_LABEL_H
#define GPSISA_LABEL_H

#include "hw/record.h"

/**
 * struct gpsisa_label - the names
 * @named: the rest is set
 * @tai: of second 0; it only changes when the names are given afresh
 * @leap: GPS - UTC as the digits imply, which near a leap second is not what the card says
 * @inserted: the TAI second last shown as 23:59:60
 * @settled: the latest UTC at which digits, leap count and names all agreed
 * @unsure: the TAI second, 23:59:59 at the end of a month, from which UTC is in doubt
 * @recount: the leap count that the card has shown once in place of @leap, or -1
 * @agreed: readings in a row that bore the names out
 * @odd: readings in a row that did not
 */
struct gpsisa_label {
	bool named;
	s64 tai;
	s32 leap;
	s64 inserted;
	time64_t settled;
	s64 unsure;
	s32 recount;
	u32 agreed;
	u32 odd;
};

void gpsisa_label_follow(struct gpsisa_label *label, s64 index,
			 const struct gpsisa_reading *reading);
bool gpsisa_label_check(struct gpsisa_label *label, s64 index,
			const struct gpsisa_reading *reading, bool informed);
bool gpsisa_label_near_leap(const struct gpsisa_label *label);
void gpsisa_label_name(const struct gpsisa_label *label, s64 index, bool leaps,
		       struct gpsisa_time *time);

#endif
