// SPDX-License-Identifier: GPL-2.0
/* The card's records: nibbles to values and back. Pure functions, no device. */

#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/math64.h>
#include <linux/string.h>
#include <linux/time.h>

#include "hw/record.h"

#define ROLLOVER_SECONDS	(1024LL * 7 * 86400)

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
	/* A bit for each field that trust needs. Any other may be unknown. */
	u32 required;
	/* What the required fields must satisfy together. */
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

/* The signature alone has the high nibble first. */
static void spell(const u32 *value, char *text)
{
	unsigned int i;

	for (i = 0; i < GPSISA_SIGNATURE_LENGTH; i++)
		text[i] = value[2 * i] << 4 | value[2 * i + 1];
	text[i] = '\0';
}

static bool signature_valid(const u32 *value)
{
	char text[GPSISA_SIGNATURE_LENGTH + 1];

	spell(value, text);
	return !strcmp(text, "GPSISA") || !strcmp(text, "GPSPCI");
}

#define DEC(digits, max)	{ digits, 10, max }
#define NIBBLE			{ 1, 16, 0xf }
#define BYTE			{ 2, 16, 0xff }
#define ALL_FIELDS		(BIT(GPSISA_MAX_FIELDS) - 1)

static const struct layout layouts[GPSISA_RECORDS] = {
	[GPSISA_REC_TIME] = {
		{ DEC(2, 60), DEC(2, 59), DEC(2, 23), DEC(2, 99), DEC(2, 31), DEC(2, 12),
		  DEC(2, 99) }, ALL_FIELDS, time_valid },
	[GPSISA_REC_FIX] = {
		{ DEC(1, 2), DEC(1, 6), DEC(2, 99), DEC(2, 99) },
		BIT(FIX_TYPE) | BIT(FIX_QUALITY) | BIT(IN_USE), fix_valid },
	[GPSISA_REC_RECEIVER] = { { BYTE, DEC(2, 99), DEC(1, 1) } },
	[GPSISA_REC_LATITUDE] = { { DEC(6, 599999), DEC(2, 90), NIBBLE } },
	[GPSISA_REC_LONGITUDE] = { { DEC(6, 599999), DEC(3, 180), NIBBLE } },
	[GPSISA_REC_MOTION] = { { DEC(6, 999999), DEC(1, 1), DEC(4, 1851), DEC(3, 359) } },
	[GPSISA_REC_SNR1] = { { [0 ... 11] = BYTE } },
	[GPSISA_REC_SNR2] = { { [0 ... 11] = BYTE } },
	[GPSISA_REC_SIGNATURE] = { { [0 ... 11] = NIBBLE }, ALL_FIELDS, signature_valid },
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

static bool decode_field(const struct field *field, const u8 *nibbles, u32 *value)
{
	unsigned int digit;

	for (*value = 0, digit = field->digits; digit--;) {
		if (nibbles[digit] >= field->base)
			return false;
		*value = *value * field->base + nibbles[digit];
	}
	return *value <= field->max;
}

/* Fails with -EPROTO if a required field has a digit, a value or a combination that cannot be. */
int gpsisa_record_decode(enum gpsisa_record record, const u8 *nibbles, struct gpsisa_fields *out)
{
	const struct layout *layout = &layouts[record];
	unsigned int i;

	out->unknown = 0;
	for (i = 0; i < GPSISA_MAX_FIELDS; i++) {
		if (!decode_field(&layout->field[i], nibbles, &out->value[i])) {
			out->value[i] = 0;
			out->unknown |= BIT(i);
		}
		nibbles += layout->field[i].digits;
	}
	if (out->unknown & layout->required)
		return -EPROTO;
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

/* Of the seconds. */
u8 gpsisa_reading_last_digit(const struct gpsisa_reading *reading)
{
	s32 digit;

	div_s64_rem(reading->utc + reading->leap_second, 10, &digit);
	return digit;
}

static s32 with_sign(s32 magnitude, bool negative)
{
	return negative ? -magnitude : magnitude;
}

/* @flag if all of @fields are known, or else 0. */
static u32 flag_if_known(const struct gpsisa_fields *in, u32 fields, u32 flag)
{
	return in->unknown & fields ? 0 : flag;
}

/* The flags of a record that has the GPSISA_HAS_* bits in @known, out of those in @all. */
static u32 record_flags(u32 known, u32 all)
{
	return known == all ? GPSISA_VALID : GPSISA_PARTIAL | known;
}

void gpsisa_record_fix(const struct gpsisa_fields *in, struct gpsisa_fix *out)
{
	u32 known = GPSISA_HAS_FIX | flag_if_known(in, BIT(IN_VIEW), GPSISA_HAS_IN_VIEW);

	out->flags = record_flags(known, GPSISA_HAS_FIX | GPSISA_HAS_IN_VIEW);
	out->type = in->value[FIX_TYPE];
	out->quality = in->value[FIX_QUALITY];
	out->in_view = in->value[IN_VIEW];
	out->in_use = in->value[IN_USE];
}

void gpsisa_record_receiver(const struct gpsisa_fields *in, struct gpsisa_receiver *out)
{
	s32 temperature = with_sign(in->value[TEMPERATURE], in->value[BELOW_ZERO]);
	u32 known = flag_if_known(in, BIT(TEMPERATURE) | BIT(BELOW_ZERO), GPSISA_HAS_TEMPERATURE);

	/* A receiver that has not sent its status leaves zeros, for the temperature too. */
	out->status = in->value[STATUS];
	if (out->status)
		known |= GPSISA_HAS_STATUS;
	else if (!temperature)
		known = 0;

	out->flags = record_flags(known, GPSISA_HAS_STATUS | GPSISA_HAS_TEMPERATURE);
	out->temperature_c = known & GPSISA_HAS_TEMPERATURE ? temperature : 0;
}

/* Returns whether the angle is known. Hemisphere 1 is the positive one, and 2 the negative. */
static bool get_angle(const struct gpsisa_fields *in, u32 hemisphere, u32 max_degrees, s32 *angle)
{
	u32 units = in->value[DEGREES] * GPSISA_UNITS_PER_DEGREE + in->value[ARC_MINUTES];

	if (in->unknown || units > max_degrees * GPSISA_UNITS_PER_DEGREE ||
	    (hemisphere != 1 && hemisphere != 2))
		return false;
	*angle = with_sign(units, hemisphere == 2);
	return true;
}

void gpsisa_record_position(const struct gpsisa_fields *latitude,
			    const struct gpsisa_fields *longitude, struct gpsisa_position *out)
{
	u32 east_west = longitude->value[HEMISPHERE];

	/* The maker's own example gives 0xa, which its table lacks, for a western longitude. */
	if (east_west == 0xa)
		east_west = 2;

	out->flags = GPSISA_VALID;
	if (get_angle(latitude, latitude->value[HEMISPHERE], 90, &out->latitude))
		out->flags |= GPSISA_POSITION_LATITUDE;
	if (get_angle(longitude, east_west, 180, &out->longitude))
		out->flags |= GPSISA_POSITION_LONGITUDE;
}

void gpsisa_record_motion(const struct gpsisa_fields *in, struct gpsisa_motion *out)
{
	u32 known = flag_if_known(in, BIT(ALTITUDE) | BIT(BELOW_SEA), GPSISA_HAS_ALTITUDE) |
		    flag_if_known(in, BIT(SPEED), GPSISA_HAS_SPEED) |
		    flag_if_known(in, BIT(COURSE), GPSISA_HAS_COURSE);
	s32 altitude = with_sign(in->value[ALTITUDE], in->value[BELOW_SEA]);

	out->flags = record_flags(known,
				  GPSISA_HAS_ALTITUDE | GPSISA_HAS_SPEED | GPSISA_HAS_COURSE);
	out->altitude_dm = known & GPSISA_HAS_ALTITUDE ? altitude : 0;
	out->speed_kmh = in->value[SPEED];
	out->course_deg = in->value[COURSE];
}

/* Appends one group of six; PRN 0 is an empty slot. */
void gpsisa_record_add_satellites(const struct gpsisa_fields *in, struct gpsisa_satellites *out)
{
	unsigned int i;

	out->flags = GPSISA_VALID;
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
