// SPDX-License-Identifier: GPL-2.0
/* The card model's records, nibble by nibble as the protocol text lays them out. */
#include "model_record.h"
#include "model_time.h"

#define MODEL_UNITS_PER_DEGREE	600000
#define MODEL_DAYS_IN_4_YEARS	1461
#define MODEL_DAYS_TO_2000	10957

/* The year has two digits, so the card can know no rule but every fourth year. */
static u32 model_month_days(u32 year, u32 month)
{
	static const u8 days[] = { 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31 };

	return days[month - 1] + (month == 2 && year % 4 == 0);
}

static u32 model_year_days(u32 year)
{
	return 365 + (year % 4 == 0);
}

static u8 model_checksum(const struct model *m, const u8 *nibbles, unsigned int count)
{
	u8 sum = 0;

	while (count--)
		sum = m->set.checksum == MODEL_SUM ? sum + nibbles[count] : sum ^ nibbles[count];
	return sum & 0xf;
}

static void model_put(struct model *m, u32 nibble)
{
	m->record[m->record_length++] = nibble & 0xf;
}

static void model_put_decimal(struct model *m, u32 value, unsigned int digits)
{
	for (; digits; digits--, value /= 10)
		model_put(m, value % 10);
}

/* A field that the receiver leaves empty has 0xf for each digit. */
static void model_put_field(struct model *m, unsigned int field, u32 value, unsigned int digits)
{
	model_put_decimal(m, value, digits);
	if (m->set.blank >> field & 1)
		memset(m->record + m->record_length - digits, 0xf, digits);
}

static void model_put_sign(struct model *m, s64 value, s64 raw)
{
	model_put(m, raw < 0 ? value < 0 : raw);
}

static void model_put_binary(struct model *m, u32 value)
{
	model_put(m, value);
	model_put(m, value >> 4);
}

static u32 model_magnitude(s64 value)
{
	return value < 0 ? -value : value;
}

static void model_put_time(struct model *m)
{
	struct model_display shown = model_display(m, model_displayed_tai(m));
	s64 utc = shown.utc + m->record_wild;
	u32 second = model_mod(utc, MODEL_DAY);
	u32 day = model_mod(model_div(utc, MODEL_DAY) - MODEL_DAYS_TO_2000,
			    25 * MODEL_DAYS_IN_4_YEARS);
	u32 year = day / MODEL_DAYS_IN_4_YEARS * 4;
	u32 month = 1;

	day %= MODEL_DAYS_IN_4_YEARS;
	while (day >= model_year_days(year))
		day -= model_year_days(year++);
	while (day >= model_month_days(year, month))
		day -= model_month_days(year, month++);

	model_put_decimal(m, second % 60 + shown.sixty, 2);
	model_put_decimal(m, second / 60 % 60, 2);
	model_put_decimal(m, second / 3600, 2);
	model_put_decimal(m, shown.leap, 2);
	model_put_decimal(m, day + 1, 2);
	model_put_decimal(m, month, 2);
	model_put_decimal(m, year, 2);
}

static void model_put_fix(struct model *m)
{
	const struct model_settings *set = &m->set;

	model_put(m, set->antenna ? set->fix : 0);
	model_put(m, set->antenna ? set->quality : 0);
	model_put_field(m, MODEL_BLANK_IN_VIEW, set->antenna ? set->in_view : 0, 2);
	model_put_decimal(m, set->antenna ? set->in_use : 0, 2);
}

static void model_put_angle(struct model *m, unsigned int field, s64 angle, unsigned int digits,
			    s64 hemisphere)
{
	model_put_field(m, field, model_magnitude(angle) % MODEL_UNITS_PER_DEGREE, 6);
	model_put_field(m, field, model_magnitude(angle) / MODEL_UNITS_PER_DEGREE, digits);
	if (hemisphere < 0)
		hemisphere = angle < 0 ? 2 : 1;
	model_put(m, hemisphere);
}

static void model_put_satellites(struct model *m, const s64 *six)
{
	unsigned int i;

	for (i = 0; i < 6; i++) {
		u32 satellite = m->set.antenna ? six[i] : 0;

		model_put_binary(m, satellite >> 8);
		model_put_binary(m, satellite);
	}
}

static void model_put_signature(struct model *m)
{
	const char *name = m->set.bus == MODEL_PCI ? "GPSPCI" : "GPSISA";

	if (m->set.foreign)
		name = "GPSUSB";
	for (; *name; name++) {
		model_put(m, *name >> 4);
		model_put(m, *name);
	}
}

/* Fills m->record as of now. False if @command names no record. */
bool model_build_record(struct model *m, u8 command)
{
	const struct model_settings *set = &m->set;

	m->record_length = 0;
	switch (command) {
	case 0x90:
		model_put_time(m);
		break;
	case 0x91:
		model_put_fix(m);
		break;
	case 0x92:
		model_put_binary(m, set->status);
		model_put_field(m, MODEL_BLANK_TEMPERATURE, model_magnitude(set->temperature), 2);
		model_put_sign(m, set->temperature, set->temperature_sign);
		break;
	case 0x93:
		model_put_angle(m, MODEL_BLANK_LATITUDE, set->latitude, 2, set->lat_hemisphere);
		break;
	case 0x94:
		model_put_angle(m, MODEL_BLANK_LONGITUDE, set->longitude, 3, set->lon_hemisphere);
		break;
	case 0x95:
		model_put_field(m, MODEL_BLANK_ALTITUDE, model_magnitude(set->altitude_dm), 6);
		model_put_sign(m, set->altitude_dm, set->altitude_sign);
		model_put_field(m, MODEL_BLANK_SPEED, set->speed, 4);
		model_put_field(m, MODEL_BLANK_COURSE, set->course, 3);
		break;
	case 0x96:
		model_put_satellites(m, set->satellites);
		break;
	case 0x97:
		model_put_satellites(m, set->satellites + 6);
		break;
	case 0x9d:
	case 0x9e:
		if (command == set->signature_cmd) {
			model_put_signature(m);
		} else {
			model_put(m, set->firmware >> 4);
			model_put(m, set->firmware);
		}
		break;
	default:
		return false;
	}
	model_put(m, model_checksum(m, m->record, m->record_length));
	return true;
}

/* False unless the upload is twelve digits of a real date, any leap count, and their checksum. */
bool model_decode_upload(const struct model *m, s64 *utc)
{
	enum { SECOND, MINUTE, HOUR, DAY, MONTH, YEAR, FIELDS };
	u32 field[FIELDS], days, i, length = 2 * (FIELDS + m->set.upload_leap);

	if (m->upload_length != length + 1 ||
	    m->upload[length] != model_checksum(m, m->upload, length))
		return false;
	for (i = 0; i < FIELDS; i++) {
		if (m->upload[2 * i] > 9 || m->upload[2 * i + 1] > 9)
			return false;
		field[i] = m->upload[2 * i] + 10 * m->upload[2 * i + 1];
	}
	if (field[SECOND] > 59 || field[MINUTE] > 59 || field[HOUR] > 23 ||
	    field[MONTH] < 1 || field[MONTH] > 12 ||
	    field[DAY] < 1 || field[DAY] > model_month_days(field[YEAR], field[MONTH]))
		return false;

	days = MODEL_DAYS_TO_2000 + field[YEAR] * 365 + (field[YEAR] + 3) / 4 + field[DAY] - 1;
	for (i = 1; i < field[MONTH]; i++)
		days += model_month_days(field[YEAR], i);
	*utc = (s64)days * MODEL_DAY + field[HOUR] * 3600 + field[MINUTE] * 60 + field[SECOND];
	return true;
}
