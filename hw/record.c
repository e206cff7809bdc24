// SPDX-License-Identifier: GPL-2.0
/* The card's records: nibbles to values and back. Pure functions, no device. */

#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/string.h>
#include <linux/time.h>

#include "hw/record.h"

#define ROLLOVER_SECONDS	(1024LL * 7 * 86400)
#define SIGNATURE_LENGTH	6

enum { SECOND, MINUTE, HOUR, LEAP, DAY, MONTH, YEAR };
enum { FIX_TYPE, FIX_QUALITY, IN_VIEW, IN_USE };
enum { STATUS, TEMPERATURE, BELOW_ZERO };
enum { ARC_MINUTES, DEGREES, HEMISPHERE };
enum { ALTITUDE, BELOW_SEA, SPEED, COURSE };

/* A number of @digits nibbles, least significant first. */
struct field {
	u8 digits;
	u8 base;
	u32 max;
};

struct layout {
	struct field field[GPSISA_MAX_FIELDS];
	/* What the fields must satisfy together. */
	bool (*valid)(const u32 *value);
};

static bool date_exists(unsigned int year, unsigned int month, unsigned int day)
{
	struct tm tm;

	if (month < 1 || month > 12 || day < 1 || day > 31)
		return false;
	time64_to_tm(mktime64(year, month, day, 0, 0, 0), 0, &tm);
	return tm.tm_mday == day;
}

/* 1980-1999 have the leap years of 2080-2099, so the century does not matter. */
static bool time_valid(const u32 *value)
{
	if (value[SECOND] == 60 && (value[MINUTE] != 59 || value[HOUR] != 23))
		return false;
	return date_exists(2000 + value[YEAR], value[MONTH], value[DAY]);
}

static bool fix_valid(const u32 *value)
{
	return value[FIX_QUALITY] <= GPSISA_QUALITY_DIFFERENTIAL ||
	       value[FIX_QUALITY] == GPSISA_QUALITY_ESTIMATED;
}

static s32 angle(const u32 *value)
{
	return value[DEGREES] * GPSISA_UNITS_PER_DEGREE + value[ARC_MINUTES];
}

static bool latitude_valid(const u32 *value)
{
	return angle(value) <= 90 * GPSISA_UNITS_PER_DEGREE;
}

static bool longitude_valid(const u32 *value)
{
	return angle(value) <= 180 * GPSISA_UNITS_PER_DEGREE;
}

/* The signature alone has the high nibble first. */
static void spell(const u32 *value, char *text)
{
	unsigned int i;

	for (i = 0; i < SIGNATURE_LENGTH; i++)
		text[i] = value[2 * i] << 4 | value[2 * i + 1];
	text[i] = '\0';
}

static bool signature_valid(const u32 *value)
{
	char text[SIGNATURE_LENGTH + 1];

	spell(value, text);
	return !strcmp(text, "GPSISA") || !strcmp(text, "GPSPCI");
}

#define DEC(digits, max)	{ digits, 10, max }
#define NIBBLE			{ 1, 16, 0xf }
#define BYTE			{ 2, 16, 0xff }

static const struct layout layouts[GPSISA_RECORDS] = {
	[GPSISA_REC_TIME] = {
		{ DEC(2, 60), DEC(2, 59), DEC(2, 23), DEC(2, 99), DEC(2, 31), DEC(2, 12),
		  DEC(2, 99) }, time_valid },
	[GPSISA_REC_FIX] = { { DEC(1, 2), DEC(1, 6), DEC(2, 99), DEC(2, 99) }, fix_valid },
	[GPSISA_REC_RECEIVER] = { { BYTE, DEC(2, 99), DEC(1, 1) } },
	[GPSISA_REC_LATITUDE] = { { DEC(6, 599999), DEC(2, 90), NIBBLE }, latitude_valid },
	[GPSISA_REC_LONGITUDE] = { { DEC(6, 599999), DEC(3, 180), NIBBLE }, longitude_valid },
	[GPSISA_REC_MOTION] = { { DEC(6, 999999), DEC(1, 1), DEC(4, 1851), DEC(3, 359) } },
	[GPSISA_REC_SNR1] = { { [0 ... 11] = BYTE } },
	[GPSISA_REC_SNR2] = { { [0 ... 11] = BYTE } },
	[GPSISA_REC_SIGNATURE] = { { [0 ... 11] = NIBBLE }, signature_valid },
	[GPSISA_REC_FIRMWARE] = { { NIBBLE, NIBBLE } },
};

/* In nibbles, without the checksum. */
unsigned int gpsisa_record_length(enum gpsisa_record record)
{
	unsigned int i, length = 0;

	for (i = 0; i < GPSISA_MAX_FIELDS; i++)
		length += layouts[record].field[i].digits;
	return length;
}

u8 gpsisa_record_checksum(const u8 *nibbles, unsigned int count)
{
	u8 sum = 0;

	while (count--)
		sum ^= *nibbles++;
	return sum;
}

/* Fails with -EPROTO on any digit, value or combination that cannot be. */
int gpsisa_record_decode(enum gpsisa_record record, const u8 *nibbles, struct gpsisa_fields *out)
{
	const struct layout *layout = &layouts[record];
	unsigned int i, digit;

	for (i = 0; i < GPSISA_MAX_FIELDS; i++) {
		const struct field *field = &layout->field[i];
		u32 value = 0;

		for (digit = field->digits; digit--;) {
			if (nibbles[digit] >= field->base)
				return -EPROTO;
			value = value * field->base + nibbles[digit];
		}
		if (value > field->max)
			return -EPROTO;
		out->value[i] = value;
		nibbles += field->digits;
	}
	return layout->valid && !layout->valid(out->value) ? -EPROTO : 0;
}

static u8 *put_two_digits(u8 *nibbles, unsigned int value)
{
	*nibbles++ = value % 10;
	*nibbles++ = value / 10;
	return nibbles;
}

/* Fills GPSISA_UPLOAD_NIBBLES nibbles, or fails if the RTC cannot hold the year. */
int gpsisa_record_encode_time(time64_t utc, u8 *nibbles)
{
	struct tm tm;

	if (utc < mktime64(2000, 1, 1, 0, 0, 0) || utc >= mktime64(2100, 1, 1, 0, 0, 0))
		return -ERANGE;

	time64_to_tm(utc, 0, &tm);
	nibbles = put_two_digits(nibbles, tm.tm_sec);
	nibbles = put_two_digits(nibbles, tm.tm_min);
	nibbles = put_two_digits(nibbles, tm.tm_hour);
	nibbles = put_two_digits(nibbles, tm.tm_mday);
	nibbles = put_two_digits(nibbles, tm.tm_mon + 1);
	put_two_digits(nibbles, tm.tm_year - 100);
	return 0;
}

/* YYYY-MM-DD, in the years that the GPS digits can name. */
int gpsisa_parse_date(const char *text, time64_t *midnight)
{
	unsigned int year, month, day;
	char extra;

	if (sscanf(text, "%4u-%2u-%2u%c", &year, &month, &day, &extra) != 3 ||
	    year < 1980 || year > 2079 || !date_exists(year, month, day))
		return -EINVAL;
	*midnight = mktime64(year, month, day, 0, 0, 0);
	return 0;
}

/*
 * A GPS receiver counts weeks modulo 1024, so its date is moved forward until it
 * reaches @floor. The RTC shows what it was told, and has no leap seconds.
 */
int gpsisa_record_time(const struct gpsisa_fields *in, bool gps, time64_t floor,
		       struct gpsisa_reading *out)
{
	const u32 *value = in->value;
	unsigned int century = gps && value[YEAR] >= 80 ? 1900 : 2000;

	out->leap_second = value[SECOND] == 60;
	if (out->leap_second && !gps)
		return -EPROTO;

	out->leap = value[LEAP];
	out->utc = mktime64(century + value[YEAR], value[MONTH], value[DAY], value[HOUR],
			    value[MINUTE], value[SECOND] - out->leap_second);
	for (out->rollovers = 0; gps && out->utc < floor; out->rollovers++)
		out->utc += ROLLOVER_SECONDS;
	return 0;
}

static s32 with_sign(s32 magnitude, bool negative)
{
	return negative ? -magnitude : magnitude;
}

void gpsisa_record_fix(const struct gpsisa_fields *in, struct gpsisa_fix *out)
{
	out->type = in->value[FIX_TYPE];
	out->quality = in->value[FIX_QUALITY];
	out->in_view = in->value[IN_VIEW];
	out->in_use = in->value[IN_USE];
}

void gpsisa_record_receiver(const struct gpsisa_fields *in, struct gpsisa_receiver *out)
{
	out->status = in->value[STATUS];
	out->temperature_c = with_sign(in->value[TEMPERATURE], in->value[BELOW_ZERO]);
}

void gpsisa_record_position(const struct gpsisa_fields *latitude,
			    const struct gpsisa_fields *longitude, struct gpsisa_position *out)
{
	u32 north_south = latitude->value[HEMISPHERE];
	u32 east_west = longitude->value[HEMISPHERE];

	/* The maker's own example gives 0xa, which its table lacks, for a western longitude. */
	if (east_west == 0xa)
		east_west = 2;

	if (north_south == 1 || north_south == 2) {
		out->latitude = with_sign(angle(latitude->value), north_south == 2);
		out->flags |= GPSISA_POSITION_LATITUDE;
	}
	if (east_west == 1 || east_west == 2) {
		out->longitude = with_sign(angle(longitude->value), east_west == 2);
		out->flags |= GPSISA_POSITION_LONGITUDE;
	}
}

void gpsisa_record_motion(const struct gpsisa_fields *in, struct gpsisa_motion *out)
{
	out->altitude_dm = with_sign(in->value[ALTITUDE], in->value[BELOW_SEA]);
	out->speed_kmh = in->value[SPEED];
	out->course_deg = in->value[COURSE];
}

/* Appends one group of six; PRN 0 is an empty slot. */
void gpsisa_record_add_satellites(const struct gpsisa_fields *in, struct gpsisa_satellites *out)
{
	unsigned int i;

	for (i = 0; i < GPSISA_MAX_FIELDS; i += 2) {
		if (!in->value[i])
			continue;
		out->satellite[out->count].prn = in->value[i];
		out->satellite[out->count++].snr_db = in->value[i + 1];
	}
}

/* @out takes seven bytes. */
void gpsisa_record_signature(const struct gpsisa_fields *in, char *out)
{
	spell(in->value, out);
}
