/* SPDX-License-Identifier: GPL-2.0 */
/* The card's records: nibbles to values and back. Pure functions, no device. */
#ifndef GPSISA_RECORD_H
#define GPSISA_RECORD_H

#include <linux/time64.h>
#include <linux/types.h>

#include "gpsisa_ioctl.h"

/* The first eight are numbered as their download commands, from 0x90. */
enum gpsisa_record {
	GPSISA_REC_TIME,
	GPSISA_REC_FIX,
	GPSISA_REC_RECEIVER,
	GPSISA_REC_LATITUDE,
	GPSISA_REC_LONGITUDE,
	GPSISA_REC_MOTION,
	GPSISA_REC_SNR1,
	GPSISA_REC_SNR2,
	GPSISA_REC_SIGNATURE,
	GPSISA_REC_FIRMWARE,
	GPSISA_RECORDS
};

#define GPSISA_MAX_NIBBLES	24
#define GPSISA_MAX_FIELDS	12
#define GPSISA_UPLOAD_NIBBLES	12
#define GPSISA_SIGNATURE_LENGTH	6

/* A record's fields, in the order of their nibbles. */
struct gpsisa_fields {
	u32 value[GPSISA_MAX_FIELDS];
	u32 unknown;			/* a bit for each that is out of range, and reads 0 */
};

/**
 * struct gpsisa_reading - what the card's digits say
 * @utc: POSIX time; 23:59:60 repeats 23:59:59
 * @leap: GPS - UTC
 * @rollovers: times that 1024 weeks were added
 * @leap_second: the digits show 23:59:60
 */
struct gpsisa_reading {
	time64_t utc;
	u8 leap;
	u8 rollovers;
	bool leap_second;
};

u8 gpsisa_reading_last_digit(const struct gpsisa_reading *reading);
unsigned int gpsisa_record_length(enum gpsisa_record record);
u8 gpsisa_record_checksum(const u8 *nibbles, unsigned int count);
int gpsisa_record_decode(enum gpsisa_record record, const u8 *nibbles, struct gpsisa_fields *out);
int gpsisa_record_encode_time(time64_t utc, u8 *nibbles);
int gpsisa_parse_date(const char *text, time64_t *midnight);

/* These take fields that gpsisa_record_decode() has accepted, and set the record's flags. */
int gpsisa_record_time(const struct gpsisa_fields *in, bool gps, time64_t floor,
		       struct gpsisa_reading *out);
void gpsisa_record_fix(const struct gpsisa_fields *in, struct gpsisa_fix *out);
void gpsisa_record_receiver(const struct gpsisa_fields *in, struct gpsisa_receiver *out);
void gpsisa_record_position(const struct gpsisa_fields *latitude,
			    const struct gpsisa_fields *longitude, struct gpsisa_position *out);
void gpsisa_record_motion(const struct gpsisa_fields *in, struct gpsisa_motion *out);
void gpsisa_record_add_satellites(const struct gpsisa_fields *in, struct gpsisa_satellites *out);
void gpsisa_record_signature(const struct gpsisa_fields *in, char *out);

#endif
