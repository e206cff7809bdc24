// SPDX-License-Identifier: GPL-2.0
/* The ioctls that read the card. */
#include "harness.h"

#define ODD_CARD "firmware=2.11,bus=pci,signature_cmd=0x9e,equipment=1,temperature=-40," \
	"status=0x53,fix=1,quality=2,in_view=12,in_use=3,latitude=-54000000,longitude=108000000," \
	"altitude_dm=-4305,speed=1851,course=359," \
	"satellites=1:0/32:99/0:0/17:16/138:255/6:1/7:2/8:3/0:0/10:5/11:6/12:7"

static void identity(void)
{
	struct gpsisa_info info;

	EXPECT_OK(ioctl(card, GPSISA_GET_INFO, &info));
	EXPECT_EQ(info.abi_version, GPSISA_ABI_VERSION);
	EXPECT(!strcmp(info.signature, "GPSPCI"));
	EXPECT_EQ(info.signature_command, 0x9e);
	EXPECT_EQ(info.firmware_major, 2);
	EXPECT_EQ(info.firmware_minor, 11);
	EXPECT_EQ(info.equipment, GPSISA_EQUIPMENT_GPS);
	EXPECT_EQ(info.irq, truth("irq"));
	EXPECT_EQ(info.irq_status, GPSISA_IRQ_WORKING);
	EXPECT_EQ(info.capture, GPSISA_CAPTURE_IRQ);
	EXPECT_IN(info.reply_ns, 100 * US, 300 * US);
	EXPECT_EQ(counter("card_errors") + counter("checksum_errors"), 0);
}

static void each_record(void)
{
	struct gpsisa_snapshot parts = { .flags = GPSISA_VALID };
	__u32 mask;

	EXPECT_OK(ioctl(card, GPSISA_GET_REFERENCE, &parts.reference));
	EXPECT_OK(ioctl(card, GPSISA_GET_FIX, &parts.fix));
	EXPECT_OK(ioctl(card, GPSISA_GET_RECEIVER, &parts.receiver));
	EXPECT_OK(ioctl(card, GPSISA_GET_POSITION, &parts.position));
	EXPECT_OK(ioctl(card, GPSISA_GET_MOTION, &parts.motion));
	EXPECT_OK(ioctl(card, GPSISA_GET_SATELLITES, &parts.satellites));
	expect_whole(&parts);
	EXPECT_OK(ioctl(card, GPSISA_GET_IRQ_MASK, &mask));
	EXPECT_EQ(mask, GPSISA_MASK_SECOND | GPSISA_MASK_MINUTE);
	EXPECT_EQ(mask, truth("mask"));
}

static void snapshot(void)
{
	struct gpsisa_snapshot all;

	EXPECT_OK(ioctl(card, GPSISA_GET_SNAPSHOT, &all));
	expect_whole(&all);
	EXPECT_EQ(all.time.flags, GPSISA_TIME_VALID | GPSISA_TIME_CARD_VALID);
	EXPECT_IN(all.time.utc_sec, truth("utc") - 1, truth("utc"));
	EXPECT_EQ(all.time.leap_seconds, 18);
	EXPECT_EQ(all.time.state, GPSISA_STATE_ACQUIRING);
}

static struct gpsisa_position position_with(const char *hemispheres)
{
	struct gpsisa_position position;

	sim("%s", hemispheres);
	observe(1100 * MS);
	EXPECT_OK(ioctl(card, GPSISA_GET_POSITION, &position));
	return position;
}

static void hemispheres(void)
{
	struct gpsisa_position position = position_with("lon_hemisphere=0xa lat_hemisphere=0xf");

	EXPECT_EQ(position.flags, GPSISA_VALID | GPSISA_POSITION_LONGITUDE);
	EXPECT_EQ(position.longitude, -54301166);
	EXPECT_EQ(position.latitude, 0);

	position = position_with("lon_hemisphere=0xf lat_hemisphere=1");
	EXPECT_EQ(position.flags, GPSISA_VALID | GPSISA_POSITION_LATITUDE);
	EXPECT_EQ(position.longitude, 0);
}

static void ages(void)
{
	struct gpsisa_motion motion;

	await_lock();
	observe_until(100 * MS);
	EXPECT_OK(ioctl(card, GPSISA_GET_MOTION, &motion));
	EXPECT_EQ(motion.age_ms, 0);
	sim("speed=50");
	pause_for(400 * MS);
	EXPECT_OK(ioctl(card, GPSISA_GET_MOTION, &motion));
	EXPECT_IN(motion.age_ms, 400, 402);
	EXPECT_EQ(motion.speed_kmh, 0);
	pause_for(700 * MS);
	EXPECT_OK(ioctl(card, GPSISA_GET_MOTION, &motion));
	EXPECT_EQ(motion.speed_kmh, 50);
}

static void expect_zero(const void *start, size_t size)
{
	const char *byte = start;

	while (size--)
		EXPECT_EQ(byte[size], 0);
}

#define EXPECT_ZERO(array) ({ typeof(array) *__array = &(array); \
			      expect_zero(__array, sizeof(*__array)); })

static void reserved_space(void)
{
	struct gpsisa_report report;
	struct gpsisa_snapshot *all = &report.snapshot;
	struct gpsisa_info info;

	memset(&info, 0xff, sizeof(info));
	memset(&report, 0xff, sizeof(report));
	EXPECT_OK(ioctl(card, GPSISA_GET_INFO, &info));
	EXPECT_OK(read(card, &report.event, sizeof(report.event)));
	EXPECT_OK(ioctl(card, GPSISA_GET_SNAPSHOT, all));
	EXPECT_EQ(info.padding, 0);
	expect_zero(info.signature + 6, 2);
	EXPECT_ZERO(report.event.reserved);
	EXPECT_EQ(report.event.time.jump_ns | report.event.time.jump_leap, 0);
	EXPECT_ZERO(all->reserved);
	EXPECT_EQ(all->time.jump_ns | all->time.jump_leap, 0);
	EXPECT_ZERO(all->fix.reserved);
	EXPECT_ZERO(all->receiver.reserved);
	EXPECT_ZERO(all->position.reserved);
	EXPECT_ZERO(all->motion.reserved);
	EXPECT_ZERO(all->satellites.reserved);
	expect_zero(all->satellites.satellite + 9, 3 * sizeof(struct gpsisa_satellite));
}

/* Programs that are already built hold these numbers. */
static void numbers(void)
{
	EXPECT_EQ(GPSISA_GET_INFO, 0x8040b940);
	EXPECT_EQ(GPSISA_GET_REFERENCE, 0x8004b941);
	EXPECT_EQ(GPSISA_GET_TIME, 0x8050b942);
	EXPECT_EQ(GPSISA_GET_FIX, 0x8018b943);
	EXPECT_EQ(GPSISA_GET_RECEIVER, 0x8018b944);
	EXPECT_EQ(GPSISA_GET_POSITION, 0x8018b945);
	EXPECT_EQ(GPSISA_GET_MOTION, 0x8018b946);
	EXPECT_EQ(GPSISA_GET_SATELLITES, 0x8030b947);
	EXPECT_EQ(GPSISA_GET_SNAPSHOT, 0x8100b948);
	EXPECT_EQ(GPSISA_GET_IRQ_MASK, 0x8004b949);
	EXPECT_EQ(GPSISA_GET_EVENTS, 0x8004b94a);
	EXPECT_EQ(GPSISA_SET_EVENTS, 0x4004b94b);
	EXPECT_EQ(GPSISA_SIMULATE_IRQ, 0xb94c);
	EXPECT_EQ(GPSISA_SET_TIME, 0x4020b94d);
	EXPECT_EQ(GPSISA_MEASURE_DIGITS, 0x8010b94e);
	EXPECT_EQ(GPSISA_ACCEPT_JUMP, 0xb94f);
	EXPECT_EQ(GPSISA_RAISE_DOUBT, 0x4020b951);
	EXPECT_EQ(GPSISA_END_DOUBT, 0x4020b952);
	EXPECT_EQ(GPSISA_SET_NEXT_LEAP, 0x4018b953);
}

static void unknown_calls(void)
{
	char room[512];

	EXPECT_ERRNO(ioctl(card, _IO(GPSISA_IOC_MAGIC, 0x7f), room), ENOTTY);
	EXPECT_ERRNO(ioctl(card, _IOR(GPSISA_IOC_MAGIC, 0x42, __u32), room), ENOTTY);
	EXPECT_ERRNO(ioctl(card, TCGETS, room), ENOTTY);
	EXPECT_ERRNO(ioctl(card, GPSISA_GET_TIME, NULL), EFAULT);
	EXPECT_ERRNO(write(card, room, 1), EINVAL);
	EXPECT_ERRNO(lseek(card, 0, SEEK_SET), ESPIPE);
}

static void no_time(void)
{
	struct gpsisa_snapshot all;

	EXPECT_ERRNO(ioctl(card, GPSISA_GET_TIME, &all.time), ENODATA);
	EXPECT_OK(ioctl(card, GPSISA_GET_SNAPSHOT, &all));
	EXPECT_EQ(all.reference, GPSISA_REFERENCE_NONE);
	EXPECT_EQ(all.time.flags, 0);
	EXPECT_EQ(all.time.state, GPSISA_STATE_NO_REFERENCE);
	expect_whole(&all);
}

static void out_of_range(void)
{
	struct gpsisa_fix fix;

	EXPECT_ERRNO(ioctl(card, GPSISA_GET_FIX, &fix), EPROTO);
	expect_untrusted(8 * SECOND, GPSISA_STATE_ACQUIRING, GPSISA_REASON_SETTLING);
	EXPECT(counter("protocol_errors"));
}

static void digit_delay(void)
{
	struct gpsisa_digit_delay delay;
	int ms;

	await_lock();
	for (ms = 0; ms <= 700; ms += 350) {
		sim("digit_delay_ms=%d", ms);
		EXPECT_OK(ioctl(card, GPSISA_MEASURE_DIGITS, &delay));
		EXPECT_IN(ms * 1000, delay.min_us, delay.max_us);
		EXPECT_IN(delay.max_us - delay.min_us, 0, 10000);
	}
	sim("pulses=0");
	observe(2 * SECOND);
	EXPECT_ERRNO(ioctl(card, GPSISA_MEASURE_DIGITS, &delay), ENOMSG);
}

const struct test_case record_cases[] = {
	{ "identity, with the signature behind 0x9e", identity, ODD_CARD, "capture=irq" },
	{ "each record by its own call", each_record, "" },
	{ "each record at the ends of its range", each_record, ODD_CARD },
	{ "each record with reply_irq=1", each_record, ODD_CARD, "reply_irq=1" },
	{ "a snapshot before the lock has the card's word, untrusted", snapshot, ODD_CARD },
	{ "0xa is west, and an unknown hemisphere gives no sign", hemispheres, "" },
	{ "records carry their age", ages, "" },
	{ "reserved space is zero", reserved_space, "" },
	{ "the ioctl numbers are as released", numbers },
	{ "unknown calls are refused", unknown_calls, "" },
	{ "0x43 is ENODATA, and the rest is still given", no_time,
	  "reference=none,timeless_error=1" },
	{ "a value out of range is EPROTO, and earns no lock", out_of_range, "quality=4" },
	{ "the delay of the digits is measured", digit_delay, "" },
	{}
};
