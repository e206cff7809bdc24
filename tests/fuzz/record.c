// SPDX-License-Identifier: GPL-2.0
/* Any nibbles either fail to decode, or give values that can be. */

#include "hw/record.h"
#include "fuzz.h"

#define FLOOR 1767225600

static void check_time(const u8 *nibbles, const struct gpsisa_fields *fields)
{
	u8 again[GPSISA_UPLOAD_NIBBLES];
	struct gpsisa_reading reading;

	assert(!gpsisa_record_time(fields, true, FLOOR, &reading));
	assert(reading.utc >= FLOOR && reading.rollovers <= 3);
	if (gpsisa_record_time(fields, false, FLOOR, &reading))
		return;

	/* An upload is the same digits without the leap count. */
	assert(!gpsisa_record_encode_time(reading.utc, again));
	assert(!memcmp(again, nibbles, 6) && !memcmp(again + 6, nibbles + 8, 6));
}

static void check(enum gpsisa_record record, const u8 *nibbles, const struct gpsisa_fields *fields)
{
	struct gpsisa_snapshot out = {};
	char signature[7];

	switch (record) {
	case GPSISA_REC_TIME:
		check_time(nibbles, fields);
		break;
	case GPSISA_REC_FIX:
		gpsisa_record_fix(fields, &out.fix);
		assert(out.fix.type <= 2 && (out.fix.quality <= 2 || out.fix.quality == 6));
		break;
	case GPSISA_REC_RECEIVER:
		gpsisa_record_receiver(fields, &out.receiver);
		assert(abs(out.receiver.temperature_c) <= 99);
		break;
	case GPSISA_REC_LATITUDE:
	case GPSISA_REC_LONGITUDE:
		gpsisa_record_position(fields, fields, &out.position);
		assert(abs(out.position.latitude) <= 90 * GPSISA_UNITS_PER_DEGREE);
		assert(abs(out.position.longitude) <= 180 * GPSISA_UNITS_PER_DEGREE);
		break;
	case GPSISA_REC_MOTION:
		gpsisa_record_motion(fields, &out.motion);
		assert(out.motion.speed_kmh <= 1851 && out.motion.course_deg <= 359);
		assert(!(out.motion.flags & GPSISA_VALID) == !!fields->unknown);
		break;
	case GPSISA_REC_SIGNATURE:
		gpsisa_record_signature(fields, signature);
		assert(!strncmp(signature, "GPS", 3));
		break;
	default:
		gpsisa_record_add_satellites(fields, &out.satellites);
		assert(out.satellites.count <= 6);
	}
}

int fuzz_one(const u8 *data, size_t size)
{
	enum gpsisa_record record = size ? data[0] % GPSISA_RECORDS : 0;
	size_t i, length = gpsisa_record_length(record);
	/* Of the exact size, so that a read past its end is caught. */
	u8 *nibbles = calloc(length, 1);
	struct gpsisa_fields fields;

	for (i = 0; i < length && i + 1 < size; i++)
		nibbles[i] = data[i + 1] & 0xf;
	if (!gpsisa_record_decode(record, nibbles, &fields))
		check(record, nibbles, &fields);
	free(nibbles);
	return 0;
}
