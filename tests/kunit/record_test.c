// SPDX-License-Identifier: GPL-2.0
/* What the model encodes, the driver must decode; and nothing that cannot be. */

#include <linux/time.h>

#include "rig.h"
#include "tools/sim/model_record.h"

#define ROUNDS		300
#define FLOOR		mktime64(2026, 1, 1, 0, 0, 0)
#define ERA		(1024LL * 7 * 86400)
#define DEGREE		GPSISA_UNITS_PER_DEGREE

static const u8 *nibbles_of(struct rig *rig, enum gpsisa_record record)
{
	static const u8 commands[] = { 0x90, 0x91, 0x92, 0x93, 0x94, 0x95, 0x96, 0x97, 0x9d, 0x9e };
	unsigned int length = gpsisa_record_length(record);
	const u8 *nibbles = rig->model.record;

	model_build_record(&rig->model, commands[record]);
	KUNIT_ASSERT_EQ(rig->test, rig->model.record_length, length + 1);
	KUNIT_ASSERT_EQ(rig->test, gpsisa_record_checksum(nibbles, length), nibbles[length]);
	return nibbles;
}

static struct gpsisa_fields decode(struct rig *rig, enum gpsisa_record record)
{
	const u8 *nibbles = nibbles_of(rig, record);
	struct gpsisa_fields fields;

	KUNIT_ASSERT_EQ(rig->test, gpsisa_record_decode(record, nibbles, &fields), 0);
	return fields;
}

static struct gpsisa_reading read_time(struct rig *rig, bool gps, time64_t floor)
{
	struct gpsisa_fields fields = decode(rig, GPSISA_REC_TIME);
	struct gpsisa_reading reading;

	KUNIT_ASSERT_EQ(rig->test, gpsisa_record_time(&fields, gps, floor, &reading), 0);
	return reading;
}

static void gps_time(struct kunit *test)
{
	struct gpsisa_reading reading;
	struct rig *rig = test->priv;
	int i, leap, rollovers;
	time64_t utc;

	for (i = 0; i < ROUNDS; i++) {
		utc = FLOOR + rig_random(rig, 0, ERA - 1);
		leap = rig_random(rig, 0, 99);
		rollovers = rig_random(rig, 0, 2);
		rig_set(rig, "time=%lld leap=%d rollovers=%d", utc, leap, rollovers);
		reading = read_time(rig, true, FLOOR);
		KUNIT_ASSERT_EQ(test, reading.utc, utc);
		KUNIT_ASSERT_EQ(test, reading.leap, leap);
		KUNIT_ASSERT_EQ(test, reading.rollovers, rollovers);
	}
}

static time64_t any_rtc_time(struct rig *rig)
{
	return mktime64(2000, 1, 1, 0, 0, 0) + rig_random(rig, 0, 36524) * 86400LL +
	       rig_random(rig, 0, 86399);
}

static void rtc_time(struct kunit *test)
{
	struct rig *rig = test->priv;
	time64_t utc;
	int i;

	for (i = 0; i < ROUNDS; i++) {
		utc = any_rtc_time(rig);
		rig_set(rig, "reference=rtc time=%lld", utc);
		KUNIT_ASSERT_EQ(test, read_time(rig, false, FLOOR).utc, utc);
	}
}

static void upload_digits(struct kunit *test)
{
	struct rig *rig = test->priv;
	u8 *digits = rig->model.upload;
	time64_t utc, taken;
	int i;

	rig->model.upload_length = 13;
	for (i = 0; i < ROUNDS; i++) {
		utc = any_rtc_time(rig);
		KUNIT_ASSERT_EQ(test, gpsisa_record_encode_time(utc, digits), 0);
		digits[12] = gpsisa_record_checksum(digits, 12);
		KUNIT_ASSERT_TRUE(test, model_decode_upload(&rig->model, &taken));
		KUNIT_ASSERT_EQ(test, taken, utc);
	}
	KUNIT_EXPECT_EQ(test, gpsisa_record_encode_time(946684799, digits), -ERANGE);
	KUNIT_EXPECT_EQ(test, gpsisa_record_encode_time(4102444800, digits), -ERANGE);
}

static void fix_and_receiver(struct kunit *test)
{
	static const int qualities[] = { 0, 1, 2, 6 };
	struct rig *rig = test->priv;
	const struct model_settings *set = &rig->model.set;
	struct gpsisa_receiver receiver;
	struct gpsisa_fields fields;
	struct gpsisa_fix fix;
	int i;

	for (i = 0; i < ROUNDS; i++) {
		rig_set(rig, "fix=%d quality=%d in_view=%d in_use=%d status=%d temperature=%d",
			rig_random(rig, 0, 2), qualities[i % 4], rig_random(rig, 0, 99),
			rig_random(rig, 0, 99), rig_random(rig, 0, 255), rig_random(rig, -99, 99));
		fields = decode(rig, GPSISA_REC_FIX);
		gpsisa_record_fix(&fields, &fix);
		KUNIT_ASSERT_EQ(test, fix.type, set->fix);
		KUNIT_ASSERT_EQ(test, fix.quality, set->quality);
		KUNIT_ASSERT_EQ(test, fix.in_view, set->in_view);
		KUNIT_ASSERT_EQ(test, fix.in_use, set->in_use);

		fields = decode(rig, GPSISA_REC_RECEIVER);
		gpsisa_record_receiver(&fields, &receiver);
		KUNIT_ASSERT_EQ(test, receiver.status, set->status);
		KUNIT_ASSERT_EQ(test, receiver.temperature_c, set->temperature);
	}
}

static struct gpsisa_position read_position(struct rig *rig)
{
	struct gpsisa_fields latitude = decode(rig, GPSISA_REC_LATITUDE);
	struct gpsisa_fields longitude = decode(rig, GPSISA_REC_LONGITUDE);
	struct gpsisa_position position = {};

	gpsisa_record_position(&latitude, &longitude, &position);
	return position;
}

static void position_and_motion(struct kunit *test)
{
	struct rig *rig = test->priv;
	const struct model_settings *set = &rig->model.set;
	struct gpsisa_position position;
	struct gpsisa_motion motion;
	struct gpsisa_fields fields;
	int i;

	for (i = 0; i < ROUNDS; i++) {
		rig_set(rig, "latitude=%d longitude=%d altitude_dm=%d speed=%d course=%d",
			rig_random(rig, -90 * DEGREE, 90 * DEGREE),
			rig_random(rig, -180 * DEGREE, 180 * DEGREE),
			rig_random(rig, -999999, 999999), rig_random(rig, 0, 1851),
			rig_random(rig, 0, 359));
		position = read_position(rig);
		KUNIT_ASSERT_EQ(test, position.latitude, set->latitude);
		KUNIT_ASSERT_EQ(test, position.longitude, set->longitude);

		fields = decode(rig, GPSISA_REC_MOTION);
		gpsisa_record_motion(&fields, &motion);
		KUNIT_ASSERT_EQ(test, motion.altitude_dm, set->altitude_dm);
		KUNIT_ASSERT_EQ(test, motion.speed_kmh, set->speed);
		KUNIT_ASSERT_EQ(test, motion.course_deg, set->course);
	}
}

static void every_hemisphere(struct kunit *test)
{
	static const s8 north[16] = { [1] = 1, [2] = -1 };
	static const s8 east[16] = { [1] = 1, [2] = -1, [0xa] = -1 };
	struct gpsisa_position position;
	int i;

	for (i = 0; i < 16; i++) {
		rig_set(test->priv, "latitude=1 longitude=1 lat_hemisphere=%d lon_hemisphere=%d",
			i, i);
		position = read_position(test->priv);
		KUNIT_EXPECT_EQ(test, position.latitude, north[i]);
		KUNIT_EXPECT_EQ(test, position.longitude, east[i]);
		KUNIT_EXPECT_EQ(test, position.flags, GPSISA_VALID |
						      (north[i] ? GPSISA_POSITION_LATITUDE : 0) |
						      (east[i] ? GPSISA_POSITION_LONGITUDE : 0));
	}
}

static void satellites(struct kunit *test)
{
	struct rig *rig = test->priv;
	s64 *slots = rig->model.set.satellites;
	struct gpsisa_fields fields;
	int i, slot, count;

	for (i = 0; i < ROUNDS; i++) {
		struct gpsisa_satellites sky = {};

		for (slot = 0; slot < MODEL_SATELLITES; slot++)
			slots[slot] = rig_random(rig, 0, 255) << 8 | rig_random(rig, 0, 255);
		fields = decode(rig, GPSISA_REC_SNR1);
		gpsisa_record_add_satellites(&fields, &sky);
		fields = decode(rig, GPSISA_REC_SNR2);
		gpsisa_record_add_satellites(&fields, &sky);

		for (slot = 0, count = 0; slot < MODEL_SATELLITES; slot++) {
			if (slots[slot] < 256)
				continue;
			KUNIT_ASSERT_EQ(test, sky.satellite[count].prn, slots[slot] >> 8);
			KUNIT_ASSERT_EQ(test, sky.satellite[count].snr_db, slots[slot] & 0xff);
			count++;
		}
		KUNIT_ASSERT_EQ(test, sky.count, count);
	}
}

static void every_firmware(struct kunit *test)
{
	struct gpsisa_fields fields;
	int i;

	for (i = 0; i < 256; i++) {
		rig_set(test->priv, "firmware=%d.%d", i / 16, i % 16);
		fields = decode(test->priv, GPSISA_REC_FIRMWARE);
		KUNIT_ASSERT_EQ(test, fields.value[0] * 16 + fields.value[1], i);
	}
}

/* Where the text calls for a decimal digit: 'r' if the record needs it, or else 'u'. */
static const char * const decimals[] = {
	[GPSISA_REC_TIME] = "rrrrrrrrrrrrrr",
	[GPSISA_REC_FIX] = "rruurr",
	[GPSISA_REC_RECEIVER] = "..uuu",
	[GPSISA_REC_LATITUDE] = "uuuuuuuu",
	[GPSISA_REC_LONGITUDE] = "uuuuuuuuu",
	[GPSISA_REC_MOTION] = "uuuuuuuuuuuuuu",
};

/* 'r' if the record is refused, 'u' if a field of it is unknown, and '.' if all is well. */
static char outcome(enum gpsisa_record record, const u8 *nibbles)
{
	struct gpsisa_position position = {};
	struct gpsisa_fields fields, none = {};

	if (gpsisa_record_decode(record, nibbles, &fields))
		return 'r';
	if (record != GPSISA_REC_LATITUDE && record != GPSISA_REC_LONGITUDE)
		return fields.unknown ? 'u' : '.';
	if (record == GPSISA_REC_LATITUDE)
		gpsisa_record_position(&fields, &none, &position);
	else
		gpsisa_record_position(&none, &fields, &position);
	return position.flags == GPSISA_VALID ? 'u' : '.';
}

static char decode_with(struct rig *rig, enum gpsisa_record record, int offset, u8 nibble)
{
	nibbles_of(rig, record);
	rig->model.record[offset] = nibble;
	return outcome(record, rig->model.record);
}

static void invalid_digits(struct kunit *test)
{
	struct rig *rig = test->priv;
	int record, offset, nibble;

	for (record = 0; record < ARRAY_SIZE(decimals); record++)
		for (offset = 0; decimals[record][offset]; offset++)
			for (nibble = 10; nibble < 16; nibble++)
				KUNIT_ASSERT_EQ_MSG(test, decode_with(rig, record, offset, nibble),
						    decimals[record][offset],
						    "record %d, offset %d", record, offset);
	for (offset = 0; offset < 12; offset++)
		KUNIT_EXPECT_EQ(test, decode_with(rig, GPSISA_REC_SIGNATURE, offset, 0xf), 'r');
}

/* The nibbles are written last first, so that the numbers read naturally. */
static const struct boundary {
	enum gpsisa_record record;
	const char *last_good, *first_bad;
} boundaries[] = {
	/* year, month, day, leap count, hours, minutes, seconds */
	{ GPSISA_REC_TIME, "28 02 29 18 00 00 00", "27 02 29 18 00 00 00" },
	{ GPSISA_REC_TIME, "00 02 29 18 00 00 00", "00 02 30 18 00 00 00" },
	{ GPSISA_REC_TIME, "27 04 30 18 00 00 00", "27 04 31 18 00 00 00" },
	{ GPSISA_REC_TIME, "27 12 31 18 00 00 00", "27 12 32 18 00 00 00" },
	{ GPSISA_REC_TIME, "27 12 01 18 00 00 00", "27 13 01 18 00 00 00" },
	{ GPSISA_REC_TIME, "27 01 01 18 00 00 00", "27 00 01 18 00 00 00" },
	{ GPSISA_REC_TIME, "27 01 01 18 23 00 00", "27 01 00 18 23 00 00" },
	{ GPSISA_REC_TIME, "27 01 01 18 23 59 00", "27 01 01 18 24 00 00" },
	{ GPSISA_REC_TIME, "27 01 01 18 00 59 59", "27 01 01 18 00 60 00" },
	{ GPSISA_REC_TIME, "27 06 30 18 23 59 60", "27 06 30 18 23 59 61" },
	{ GPSISA_REC_TIME, "27 06 30 18 23 58 59", "27 06 30 18 23 58 60" },
	{ GPSISA_REC_TIME, "27 06 30 18 22 59 59", "27 06 30 18 22 59 60" },
	{ GPSISA_REC_FIX, "00 00 1 2", "00 00 1 3" },
	{ GPSISA_REC_FIX, "00 00 2 2", "00 00 3 2" },
	{ GPSISA_REC_FIX, "00 00 6 2", "00 00 7 2" },
	{ GPSISA_REC_RECEIVER, "1 99 77", "2 99 77" },
	{ GPSISA_REC_LATITUDE, "1 90 000000", "1 90 000001" },
	{ GPSISA_REC_LATITUDE, "1 10 599999", "1 10 600000" },
	{ GPSISA_REC_LONGITUDE, "1 180 000000", "1 180 000001" },
	{ GPSISA_REC_LONGITUDE, "1 179 599999", "1 179 600000" },
	{ GPSISA_REC_MOTION, "359 0000 0 000000", "360 0000 0 000000" },
	{ GPSISA_REC_MOTION, "000 1851 0 000000", "000 1852 0 000000" },
	{ GPSISA_REC_MOTION, "000 0000 1 999999", "000 0000 2 999999" },
};

static const u8 *spell_out(struct kunit *test, enum gpsisa_record record, const char *text)
{
	unsigned int left = gpsisa_record_length(record);
	u8 *nibbles = ((struct rig *)test->priv)->model.record;

	for (; *text; text++)
		if (*text != ' ')
			nibbles[--left] = *text - '0';
	KUNIT_ASSERT_EQ(test, left, 0);
	return nibbles;
}

static void limits(struct kunit *test)
{
	const struct boundary *b;

	for (b = boundaries; b < boundaries + ARRAY_SIZE(boundaries); b++) {
		bool required = b->record == GPSISA_REC_TIME || b->record == GPSISA_REC_FIX;

		KUNIT_EXPECT_EQ_MSG(test, outcome(b->record, spell_out(test, b->record,
								       b->last_good)),
				    '.', "%s", b->last_good);
		KUNIT_EXPECT_EQ_MSG(test, outcome(b->record, spell_out(test, b->record,
								       b->first_bad)),
				    required ? 'r' : 'u', "%s", b->first_bad);
	}
}

static void second_sixty(struct kunit *test)
{
	const u8 *nibbles = spell_out(test, GPSISA_REC_TIME, "27 06 30 18 23 59 60");
	struct gpsisa_reading reading;
	struct gpsisa_fields fields;

	KUNIT_ASSERT_EQ(test, gpsisa_record_decode(GPSISA_REC_TIME, nibbles, &fields), 0);
	KUNIT_EXPECT_EQ(test, gpsisa_record_time(&fields, true, 0, &reading), 0);
	KUNIT_EXPECT_TRUE(test, reading.leap_second);
	KUNIT_EXPECT_EQ(test, reading.utc, mktime64(2027, 6, 30, 23, 59, 59));
	KUNIT_EXPECT_EQ(test, gpsisa_record_time(&fields, false, 0, &reading), -EPROTO);
}

static struct kunit_case cases[] = {
	KUNIT_CASE(gps_time),
	KUNIT_CASE(rtc_time),
	KUNIT_CASE(upload_digits),
	KUNIT_CASE(fix_and_receiver),
	KUNIT_CASE(position_and_motion),
	KUNIT_CASE(every_hemisphere),
	KUNIT_CASE(satellites),
	KUNIT_CASE(every_firmware),
	KUNIT_CASE(invalid_digits),
	KUNIT_CASE(limits),
	KUNIT_CASE(second_sixty),
	{}
};

static struct kunit_suite record_suite = {
	.name = "gpsisa-record", .init = rig_init, .exit = rig_exit, .test_cases = cases,
};

kunit_test_suite(record_suite);
