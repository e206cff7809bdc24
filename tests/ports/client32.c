// SPDX-License-Identifier: GPL-2.0
/*
 * A 32-bit client that makes every call. It checks what it can by itself, and
 * prints the rest under the card model's keys, to be compared with the truth.
 */
#include <assert.h>
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "../../gpsisa_ioctl.h"

#define POISON		0xa5
#define EXPECT(truth)	expect(truth, __LINE__)

static_assert(sizeof(long) == 4, "build this with -m32");

static int fd;

static void expect(int truth, int line)
{
	if (!truth)
		errx(EXIT_FAILURE, "the check at line %d failed (errno %d)", line, errno);
}

/* The driver must write the size that this program knows, and no more. */
static void get(unsigned int request, void *result)
{
	unsigned char buffer[sizeof(struct gpsisa_snapshot) + 1];

	memset(buffer, POISON, sizeof(buffer));
	if (ioctl(fd, request, buffer))
		err(EXIT_FAILURE, "ioctl %#x", request);
	EXPECT(buffer[_IOC_SIZE(request) - 1] == 0 && buffer[_IOC_SIZE(request)] == POISON);
	memcpy(result, buffer, _IOC_SIZE(request));
}

static void print_records(const struct gpsisa_snapshot *all)
{
	const struct gpsisa_satellite *satellite = all->satellites.satellite;
	__u32 i;

	EXPECT(all->reference == GPSISA_REFERENCE_GPS);
	EXPECT(GPSISA_UTC_IS_GOOD(all->time.flags) && all->time.state == GPSISA_STATE_LOCKED);
	EXPECT(all->time.tai_sec == all->time.utc_sec + all->time.leap_seconds + 19);
	EXPECT(all->fix.flags & all->receiver.flags & all->position.flags & all->motion.flags &
	       all->satellites.flags & GPSISA_VALID);

	printf("leap=%u\nfix=%u\nquality=%u\nin_view=%u\nin_use=%u\n", all->time.leap_seconds,
	       all->fix.type, all->fix.quality, all->fix.in_view, all->fix.in_use);
	printf("status=0x%02x\ntemperature=%d\n", all->receiver.status,
	       all->receiver.temperature_c);
	printf("latitude=%d\nlongitude=%d\n", all->position.latitude, all->position.longitude);
	printf("altitude_dm=%d\nspeed=%u\ncourse=%u\nsatellites=", all->motion.altitude_dm,
	       all->motion.speed_kmh, all->motion.course_deg);
	for (i = 0; i < all->satellites.count; i++)
		printf("%s%u:%u", i ? "/" : "", satellite[i].prn, satellite[i].snr_db);
	putchar('\n');
}

static void get_everything(void)
{
	struct gpsisa_snapshot all;
	struct gpsisa_info info;
	__u32 mask;

	get(GPSISA_GET_INFO, &info);
	EXPECT(info.abi_version == GPSISA_ABI_VERSION && info.irq_status == GPSISA_IRQ_WORKING);
	printf("bus=%s\n", strcmp(info.signature, "GPSISA") ? "pci" : "isa");
	printf("firmware=%u.%u\nequipment=%u\nsignature_cmd=%#x\n", info.firmware_major,
	       info.firmware_minor, info.equipment, info.signature_command);
	get(GPSISA_GET_IRQ_MASK, &mask);
	printf("mask=%u\n", mask);

	get(GPSISA_GET_REFERENCE, &all.reference);
	get(GPSISA_GET_TIME, &all.time);
	get(GPSISA_GET_FIX, &all.fix);
	get(GPSISA_GET_RECEIVER, &all.receiver);
	get(GPSISA_GET_POSITION, &all.position);
	get(GPSISA_GET_MOTION, &all.motion);
	get(GPSISA_GET_SATELLITES, &all.satellites);
	print_records(&all);
	get(GPSISA_GET_SNAPSHOT, &all);
	print_records(&all);

	EXPECT(ioctl(fd, _IO(GPSISA_IOC_MAGIC, 0x3f)) == -1 && errno == ENOTTY);
}

static void subscribe(__u32 events)
{
	__u32 now;

	EXPECT(!ioctl(fd, GPSISA_SET_EVENTS, &events));
	get(GPSISA_GET_EVENTS, &now);
	EXPECT(now == events);
}

static void read_event(struct gpsisa_event *event, __u32 type, ssize_t size)
{
	struct pollfd readable = { .fd = fd, .events = POLLIN };

	EXPECT(poll(&readable, 1, 3000) == 1 && read(fd, event, size) == size);
	EXPECT(event->size == (__u32)size && event->type == type && !event->lost);
}

static void read_events(void)
{
	struct gpsisa_event first, second;
	struct gpsisa_digit_delay delay;
	struct gpsisa_report report;

	subscribe(GPSISA_EVENT_SIMULATED);
	EXPECT(!ioctl(fd, GPSISA_SIMULATE_IRQ));
	read_event(&first, GPSISA_EVENT_SIMULATED, sizeof(first));

	subscribe(GPSISA_EVENT_REPORT);
	read_event(&report.event, GPSISA_EVENT_REPORT, sizeof(report));
	print_records(&report.snapshot);

	/* The test sets a delay of whole tenths of a second. */
	get(GPSISA_MEASURE_DIGITS, &delay);
	printf("digit_delay_ms=%u\n", delay.max_us / 100000 * 100);
	EXPECT(delay.min_us <= delay.max_us / 100000 * 100000);

	subscribe(GPSISA_EVENT_SECOND);
	read_event(&first, GPSISA_EVENT_SECOND, sizeof(first));
	read_event(&second, GPSISA_EVENT_SECOND, sizeof(second));
	EXPECT(second.sequence == first.sequence + 1);
	EXPECT(second.time.utc_sec == first.time.utc_sec + 1);
	EXPECT(llabs(second.time.raw_ns - first.time.raw_ns - 1000000000) < 1000000);
	/* Last, so that the truth is still in this second when they are compared. */
	printf("utc=%lld\npulse_tai=%lld\n", second.time.utc_sec, second.time.tai_sec);
}

int main(int argc, char **argv)
{
	if (argc != 2 && argc != 3)
		errx(2, "usage: client32 DEVICE [SECONDS_TO_SET]");
	fd = open(argv[1], O_RDWR);
	if (fd < 0)
		err(EXIT_FAILURE, "%s", argv[1]);

	if (argc == 3) {
		struct gpsisa_set_time wanted = { .utc_sec = strtoll(argv[2], NULL, 10) };

		if (ioctl(fd, GPSISA_SET_TIME, &wanted))
			err(EXIT_FAILURE, "GPSISA_SET_TIME");
	} else {
		get_everything();
		read_events();
	}
	return EXIT_SUCCESS;
}
