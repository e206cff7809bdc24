// SPDX-License-Identifier: GPL-2.0
/*
 * usage: observe SECONDS
 * Reads every interface once a second, and holds what each gives as good against the simulator's
 * true time. Prints a line for each: its name, and in how many seconds it was right and wrong.
 * The driver may be reloaded meanwhile.
 */
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <string.h>
#include <sys/ioctl.h>

#include "gpsisa_ioctl.h"
#include "ntp.h"

/* What carries no estimate must be this near. */
#define LIMIT		0.1
#define TAI_MINUS_UTC	37

/* True UTC less CLOCK_MONOTONIC_RAW, as of this second. */
static long long offset_ns;

static long long true_ns(void)
{
	return clock_ns(CLOCK_MONOTONIC_RAW) + offset_ns;
}

/* Each returns how far off a good time is as a share of what is allowed; NAN if there is none. */
static double read_ioctl(void)
{
	int fd = open("/dev/gpsisa0", O_RDONLY);
	struct gpsisa_time time = { };

	ioctl(fd, GPSISA_GET_TIME, &time);
	close(fd);
	if (!GPSISA_UTC_IS_GOOD(time.flags))
		return NAN;
	return (time.utc_sec * NSEC_PER_SEC + time.nsec - time.raw_ns - offset_ns) /
	       (time.flags & GPSISA_TIME_FROM_RTC ? LIMIT * 1e9 : time.error_ns + 1000.0);
}

static double read_ptp(void)
{
	int fd = open("/dev/ptp0", O_RDONLY);
	struct timespec tai;
	int failed = fd < 0 || clock_gettime(~(unsigned int)fd << 3 | 3, &tai);

	close(fd);
	if (failed)
		return NAN;
	return ((tai.tv_sec - TAI_MINUS_UTC) * NSEC_PER_SEC + tai.tv_nsec - true_ns()) / 1e9 /
	       LIMIT;
}

static double read_pps(void)
{
	static long long last = -1;
	FILE *file = fopen("/sys/class/pps/pps0/assert", "r");
	long long nsec, sequence = 0, before = last;

	if (file && (fscanf(file, "%*d.%lld#%lld", &nsec, &sequence) != 2 || fclose(file)))
		sequence = 0;
	last = sequence;
	if (!sequence || sequence == before || before < 0)
		return NAN;
	/* The system clock may be slewed by a twelfth between the stamp and now. */
	nsec += true_ns() - clock_ns(CLOCK_REALTIME);
	return remainder(nsec / 1e9, 1) / (2 * LIMIT);
}

/* A sentence may name the second before this one. */
static double read_nmea(void)
{
	static int fd = -1;
	int hour, minute, second;
	char text[4096] = "", *rmc, status;

	if (fd < 0)
		fd = open("/run/gpsisa/nmea", O_RDONLY | O_NONBLOCK | O_NOCTTY);
	rmc = read(fd, text, sizeof(text) - 1) > 0 ? strstr(text, "$GPRMC,") : NULL;
	if (!rmc || sscanf(rmc, "$GPRMC,%2d%2d%2d,%c", &hour, &minute, &second, &status) != 4)
		return NAN;
	return remainder(hour * 3600 + minute * 60 + second + 0.9 - true_ns() / 1e9, 86400);
}

static double read_ntp(void)
{
	struct ntp_reply reply = ntp_ask(123);

	return reply.synchronised ? reply.error / LIMIT : NAN;
}

int main(int argc, char **argv)
{
	struct {
		const char *name;
		double (*read)(void);
		int right, wrong;
	} all[] = {
		{ "ioctl", read_ioctl, 0, 0 }, { "ptp", read_ptp, 0, 0 }, { "pps", read_pps, 0, 0 },
		{ "nmea", read_nmea, 0, 0 }, { "ntp", read_ntp, 0, 0 },
	}, *one, *end = all + sizeof(all) / sizeof(*all);

	if (argc != 2)
		errx(2, "usage: observe SECONDS");
	read_pps();
	offset_ns = true_offset_ns();
	for (int left = atoi(argv[1]); left > 0; left--) {
		/* Late in each true second, when its sentences have come. */
		poll(NULL, 0, 1000 - (true_ns() / 1000000 + 200) % 1000);
		offset_ns = true_offset_ns();
		for (one = all; one < end; one++) {
			double share = fabs(one->read());

			one->right += share <= 1;
			one->wrong += share > 1;
		}
		poll(NULL, 0, 100);
	}
	for (one = all; one < end; one++)
		printf("%s %d %d\n", one->name, one->right, one->wrong);
	return 0;
}
