// SPDX-License-Identifier: GPL-2.0
/* The maker's worked examples byte for byte, and every fault at every byte of every exchange. */

#include <linux/time.h>

#include "rig.h"

static const struct step upload_example[] = {
	{ 0xa0, 0xa0 }, { 0x26, 0x00 }, { 0x22, 0x01 }, { 0x21, 0x02 }, { 0x21, 0x03 },
	{ 0x24, 0x04 }, { 0x20, 0x05 }, { 0x28, 0x06 }, { 0x21, 0x07 }, { 0x22, 0x08 },
	{ 0x20, 0x09 }, { 0x20, 0x0a }, { 0x20, 0x0b }, { 0x2b, 0x0c }, { 0xa1, 0xa1 },
};

static const struct step longitude_example[] = {
	{ 0x94, 0x94 }, { 0xe0, 0xc6 }, { 0xe1, 0xd6 }, { 0xe2, 0xc1 }, { 0xe3, 0xd1 },
	{ 0xe4, 0xc0 }, { 0xe5, 0xd3 }, { 0xe6, 0xc0 }, { 0xe7, 0xd9 }, { 0xe8, 0xc0 },
	{ 0xe9, 0xda }, { 0xea, 0xc0 },
};

static const struct step isa_example[] = {
	{ 0x9e, 0x9e }, { 0xe0, 0xc4 }, { 0xe1, 0xd7 }, { 0xe2, 0xc5 }, { 0xe3, 0xd0 },
	{ 0xe4, 0xc5 }, { 0xe5, 0xd3 }, { 0xe6, 0xc4 }, { 0xe7, 0xd9 }, { 0xe8, 0xc5 },
	{ 0xe9, 0xd3 }, { 0xea, 0xc4 }, { 0xeb, 0xd1 }, { 0xec, 0xce },
};

static const struct step pci_example[] = {
	{ 0x9e, 0x9e }, { 0xe0, 0xc4 }, { 0xe1, 0xd7 }, { 0xe2, 0xc5 }, { 0xe3, 0xd0 },
	{ 0xe4, 0xc5 }, { 0xe5, 0xd3 }, { 0xe6, 0xc5 }, { 0xe7, 0xd0 }, { 0xe8, 0xc4 },
	{ 0xe9, 0xd3 }, { 0xea, 0xc4 }, { 0xeb, 0xd9 }, { 0xec, 0xcf },
};

static const char * const faults[] = {
	"flip", "garble", "drop", "late", "repeat", "error40", "error41", "error42", "error43",
	"notice_over_reply", "reply_over_notice", "pulse_over_reply", "reply_over_pulse",
};

/* A test runs with the lock held; KUnit's exit hook has a thread of its own, and cannot drop it. */
static void with_lock(struct kunit *test, void (*run)(struct kunit *test, struct rig *rig))
{
	struct rig *rig = test->priv;

	KUNIT_ASSERT_EQ(test, gpsisa_proto_lock(&rig->proto, GPSISA_NEVER), 0);
	run(test, rig);
	gpsisa_proto_unlock(&rig->proto);
}

#define LOCKED_CASE(name)						\
	static void name##_body(struct kunit *test, struct rig *rig);	\
	static void name(struct kunit *test)				\
	{								\
		with_lock(test, name##_body);				\
	}								\
	static void name##_body(struct kunit *test, struct rig *rig)

static void expect_played(struct rig *rig, unsigned int steps)
{
	KUNIT_EXPECT_EQ(rig->test, rig->steps_left, 0);
	KUNIT_EXPECT_EQ(rig->test, rig->port.writes, steps);
}

static int upload(struct rig *rig, time64_t utc)
{
	u8 digits[GPSISA_UPLOAD_NIBBLES];

	return gpsisa_record_encode_time(utc, digits) ?:
	       gpsisa_proto_upload(&rig->proto, digits, 0);
}

LOCKED_CASE(example_1_upload)
{
	rig_play(rig, upload_example, ARRAY_SIZE(upload_example));
	KUNIT_EXPECT_EQ(test, upload(rig, mktime64(2000, 2, 18, 4, 11, 26)), 0);
	expect_played(rig, ARRAY_SIZE(upload_example));
}

LOCKED_CASE(example_2_longitude)
{
	struct gpsisa_fields longitude, no_latitude = {};
	struct gpsisa_position position = {};

	rig_play(rig, longitude_example, ARRAY_SIZE(longitude_example));
	KUNIT_EXPECT_EQ(test, gpsisa_proto_read(&rig->proto, GPSISA_REC_LONGITUDE, &longitude), 0);
	expect_played(rig, ARRAY_SIZE(longitude_example));
	gpsisa_record_position(&no_latitude, &longitude, &position);
	KUNIT_EXPECT_EQ(test, position.longitude, -(90 * GPSISA_UNITS_PER_DEGREE + 301166));
}

static void expect_signature(struct rig *rig, const struct step *script, const char *wanted)
{
	struct gpsisa_fields fields;
	char signature[8];

	rig->proto.signature_command = 0x9e;
	rig_play(rig, script, ARRAY_SIZE(isa_example));
	KUNIT_EXPECT_EQ(rig->test, 0,
			gpsisa_proto_read(&rig->proto, GPSISA_REC_SIGNATURE, &fields));
	expect_played(rig, ARRAY_SIZE(isa_example));
	gpsisa_record_signature(&fields, signature);
	KUNIT_EXPECT_STREQ(rig->test, signature, wanted);
}

LOCKED_CASE(example_3_signatures)
{
	expect_signature(rig, isa_example, "GPSISA");
	expect_signature(rig, pci_example, "GPSPCI");
}

/* Every fault but a real pulse leaves the record as it was; that one moves the time on. */
static void download_with_fault(struct rig *rig, enum gpsisa_record record, const char *fault,
				int at, const struct gpsisa_fields *wanted)
{
	struct gpsisa_fields got = {};
	int ret;

	rig_calm(rig);
	rig_set(rig, "time=2000000000 phase_step_ns=%lld fault=%s fault_at=%d",
		-(model_tai_ns(&rig->model) % NSEC_PER_SEC), fault, at);
	ret = gpsisa_proto_read(&rig->proto, record, &got);
	if (record == GPSISA_REC_TIME && got.value[0] == wanted->value[0] + 1)
		got.value[0]--;
	if (ret || rig->model.set.fault || memcmp(&got, wanted, sizeof(got)))
		KUNIT_FAIL(rig->test, "record %d with %s at %d gives %d", record, fault, at, ret);
}

static void download_with_faults(struct kunit *test, struct rig *rig)
{
	struct gpsisa_fields wanted;
	int record, fault, at;

	rig_set(rig, "late_us=60000");
	for (record = 0; record < GPSISA_RECORDS; record++) {
		rig_set(rig, "time=2000000000");
		KUNIT_EXPECT_EQ(test, gpsisa_proto_read(&rig->proto, record, &wanted), 0);
		KUNIT_EXPECT_EQ(test, gpsisa_proto_set_mask(&rig->proto, GPSISA_MASK_SECOND), 0);
		for (fault = 0; fault < ARRAY_SIZE(faults); fault++)
			for (at = 0; at < gpsisa_proto_exchanges(record); at++)
				download_with_fault(rig, record, faults[fault], at, &wanted);
	}
}

LOCKED_CASE(faults_in_downloads)
{
	download_with_faults(test, rig);
}

LOCKED_CASE(faults_in_downloads_with_echo)
{
	rig_set(rig, "echo=1 reply_us=50");
	KUNIT_EXPECT_EQ(test, gpsisa_proto_greet(&rig->proto), 0);
	KUNIT_EXPECT_TRUE(test, rig->proto.link.echoes);
	download_with_faults(test, rig);
}

LOCKED_CASE(faults_in_uploads)
{
	time64_t utc = mktime64(2010, 1, 1, 0, 0, 0);
	int fault, at;

	rig_set(rig, "reference=rtc");
	KUNIT_EXPECT_EQ(test, gpsisa_proto_set_mask(&rig->proto, GPSISA_MASK_SECOND), 0);
	for (fault = 0; fault < ARRAY_SIZE(faults); fault++) {
		for (at = 0; at < ARRAY_SIZE(upload_example); at++) {
			utc += 7654321;
			rig_set(rig, "fault=%s fault_at=%d", faults[fault], at);
			if (upload(rig, utc) || rig->model.set.fault ||
			    rig->model.upload_utc != utc)
				KUNIT_FAIL(test, "%s at %d", faults[fault], at);
		}
	}
}

/* Each of these replies is of the same class as the one before it. */
static bool short_commands_work(struct rig *rig)
{
	u32 reference = GPSISA_REFERENCE_GPS, mask = 3;
	struct gpsisa_proto *proto = &rig->proto;
	struct gpsisa_fields fields;
	u8 digit = 0xff;

	return !gpsisa_proto_set_mask(proto, 1) && !gpsisa_proto_set_mask(proto, 3) &&
	       !gpsisa_proto_get_mask(proto, &mask) && mask == 3 &&
	       !gpsisa_proto_set_reply_irq(proto, false) &&
	       !gpsisa_proto_peek_second(proto, &digit) && digit < 10 &&
	       !gpsisa_proto_read(proto, GPSISA_REC_FIRMWARE, &fields) &&
	       !gpsisa_proto_get_reference(proto, &reference) && reference == GPSISA_REFERENCE_GPS;
}

LOCKED_CASE(faults_in_short_commands)
{
	int fault, at;

	for (fault = 0; fault < ARRAY_SIZE(faults); fault++) {
		for (at = 0; at < 15; at++) {
			rig_calm(rig);
			rig_set(rig, "fault=%s fault_at=%d", faults[fault], at);
			if (!short_commands_work(rig) || rig->model.set.fault)
				KUNIT_FAIL(test, "%s at %d", faults[fault], at);
		}
	}
}

/* The firmware record ends in 0xc2, which is also how the card names its RTC. */
LOCKED_CASE(stale_byte_is_no_reply)
{
	u32 reference = GPSISA_REFERENCE_RTC;
	struct gpsisa_fields fields;

	rig_set(rig, "reply_us=200 firmware=1.3");
	KUNIT_EXPECT_EQ(test, gpsisa_proto_read(&rig->proto, GPSISA_REC_FIRMWARE, &fields), 0);
	KUNIT_EXPECT_EQ(test, gpsisa_port_read(&rig->port), 0xc2);
	rig->proto.link.nap_ns = 0;
	KUNIT_EXPECT_EQ(test, gpsisa_proto_get_reference(&rig->proto, &reference), 0);
	KUNIT_EXPECT_EQ(test, reference, GPSISA_REFERENCE_GPS);
}

/* Two equal errors cancel in the checksum: 1.3 arrives as 5.7. */
LOCKED_CASE(noise_needs_two_reads)
{
	static const struct step script[] = {
		{ 0x9e, 0x9e }, { 0xe0, 0xc1 }, { 0xe1, 0xd2 }, { 0xe2, 0xc2 },
		{ 0x9e, 0x9e }, { 0xe0, 0xc5 }, { 0xe1, 0xd7 }, { 0xe2, 0xc2 },
		{ 0x9e, 0x9e }, { 0xe0, 0xc1 }, { 0xe1, 0xd3 }, { 0xe2, 0xc2 },
		{ 0x9e, 0x9e }, { 0xe0, 0xc1 }, { 0xe1, 0xd3 }, { 0xe2, 0xc2 },
	};
	struct gpsisa_fields fields;

	rig_play(rig, script, ARRAY_SIZE(script));
	KUNIT_EXPECT_EQ(test, gpsisa_proto_read(&rig->proto, GPSISA_REC_FIRMWARE, &fields), 0);
	expect_played(rig, ARRAY_SIZE(script));
	KUNIT_EXPECT_EQ(test, fields.value[0] * 10 + fields.value[1], 13);
	KUNIT_EXPECT_EQ(test, rig->proto.counters.checksum_errors, 1);
}

LOCKED_CASE(each_error_has_its_errno)
{
	static const int errnos[] = { -EBADRQC, -EBADMSG, -EBUSY, -ENODATA };
	struct step script[16];
	int code, i;

	for (code = 0; code < ARRAY_SIZE(errnos); code++) {
		for (i = 0; i < ARRAY_SIZE(script); i += 2) {
			script[i] = (struct step){ 0xa0, 0x40 + code };
			script[i + 1] = (struct step){ 0x8f, 0x8f };
		}
		rig->proto.link.resync = false;
		rig_play(rig, script, ARRAY_SIZE(script));
		KUNIT_EXPECT_EQ(test, upload(rig, 1000000000), errnos[code]);
	}
}

LOCKED_CASE(retries_are_bounded)
{
	struct gpsisa_fields fields;

	rig_set(rig, "flip_ppm=300000");
	KUNIT_EXPECT_LT(test, gpsisa_proto_read(&rig->proto, GPSISA_REC_SNR1, &fields), 0);
	KUNIT_EXPECT_LE(test, rig->port.writes, 8 * 27);

	rig_set(rig, "dead=1");
	rig->port.writes = 0;
	KUNIT_EXPECT_EQ(test, gpsisa_proto_read(&rig->proto, GPSISA_REC_FIX, &fields), -ETIMEDOUT);
	/* One each time-out, for the 600 ms that outlast busy firmware. */
	KUNIT_EXPECT_EQ(test, rig->port.writes, 12);
}

LOCKED_CASE(silence_ends_at_the_deadline)
{
	s64 deadline_ns = ktime_get_raw_ns() + 120 * NSEC_PER_MSEC;
	struct gpsisa_fields fields;

	rig_set(rig, "dead=1");
	rig->proto.link.deadline_ns = deadline_ns;
	KUNIT_EXPECT_EQ(test, gpsisa_proto_read(&rig->proto, GPSISA_REC_FIX, &fields), -EAGAIN);
	KUNIT_EXPECT_LT(test, (s64)ktime_get_raw_ns(), deadline_ns + 2 * NSEC_PER_MSEC);
}

/*
 * The two groups of satellites have one layout, so no checksum tells them apart. A
 * busy span that swallows the command for the second must not bring the first again.
 */
LOCKED_CASE(echo_is_no_proof_of_a_command)
{
	struct gpsisa_fields first, second;
	int lost, start_us;

	rig_set(rig, "echo=1 reply_us=1000 satellites=1:1/0:0/0:0/0:0/0:0/0:0/7:7");
	KUNIT_EXPECT_EQ(test, gpsisa_proto_greet(&rig->proto), 0);
	KUNIT_EXPECT_TRUE(test, rig->proto.link.echoes);

	for (lost = 0; lost < 2; lost++) {
		for (start_us = -22000; start_us < 5000; start_us += 500) {
			rig_set(rig, "busy_ms=0");
			KUNIT_EXPECT_EQ(test, 0,
					gpsisa_proto_read(&rig->proto, GPSISA_REC_SNR1, &first));
			rig_calm(rig);
			/* A span of 20 ms that begins start_us from now. */
			rig_set(rig, "busy_ms=20 busy_at_ms=100 busy_writes=%s phase_step_ns=%lld",
				lost ? "lost" : "wait", (100000 - start_us) * NSEC_PER_USEC -
				model_mod(model_tai_ns(&rig->model), NSEC_PER_SEC));
			if (gpsisa_proto_read(&rig->proto, GPSISA_REC_SNR2, &second) ||
			    second.value[0] != 7)
				KUNIT_FAIL(test, "busy from %d us, lost %d", start_us, lost);
		}
	}
}

static unsigned int pulses_after(struct rig *rig, u8 byte)
{
	struct gpsisa_stamp stamp = gpsisa_stamp_now();
	struct gpsisa_pulse pulse;

	rig->shown = byte;
	gpsisa_port_interrupt(&rig->port, &stamp);
	return gpsisa_port_take_pulse(&rig->port, &pulse) ? pulse.bits : 0;
}

static void only_new_notices_are_pulses(struct kunit *test)
{
	struct rig *rig = test->priv;

	rig_play(rig, upload_example, 0);
	KUNIT_EXPECT_EQ(test, pulses_after(rig, 0x51), 1);
	KUNIT_EXPECT_EQ(test, pulses_after(rig, 0x51), 0);
	KUNIT_EXPECT_EQ(test, pulses_after(rig, 0x53), 2);
	KUNIT_EXPECT_EQ(test, pulses_after(rig, 0x8f), 0);
	KUNIT_EXPECT_EQ(test, pulses_after(rig, 0x58), 0);
	KUNIT_EXPECT_EQ(test, pulses_after(rig, 0x59), 1);
	KUNIT_EXPECT_EQ(test, pulses_after(rig, 0xd1), 0);
	KUNIT_EXPECT_EQ(test, pulses_after(rig, 0x55), 0);
}

static struct kunit_case cases[] = {
	KUNIT_CASE(example_1_upload),
	KUNIT_CASE(example_2_longitude),
	KUNIT_CASE(example_3_signatures),
	KUNIT_CASE_SLOW(faults_in_downloads),
	KUNIT_CASE_SLOW(faults_in_downloads_with_echo),
	KUNIT_CASE_SLOW(faults_in_uploads),
	KUNIT_CASE_SLOW(faults_in_short_commands),
	KUNIT_CASE(stale_byte_is_no_reply),
	KUNIT_CASE(noise_needs_two_reads),
	KUNIT_CASE(each_error_has_its_errno),
	KUNIT_CASE(retries_are_bounded),
	KUNIT_CASE(silence_ends_at_the_deadline),
	KUNIT_CASE_SLOW(echo_is_no_proof_of_a_command),
	KUNIT_CASE(only_new_notices_are_pulses),
	{}
};

static struct kunit_suite proto_suite = {
	.name = "gpsisa-proto", .init = rig_init, .exit = rig_exit, .test_cases = cases,
};

kunit_test_suite(proto_suite);
