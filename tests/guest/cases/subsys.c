// SPDX-License-Identifier: GPL-2.0
/* PPS, PTP, hwmon, sysfs and the tracepoints. */
#include <dirent.h>
#include <glob.h>
#include <linux/pps.h>
#include <linux/ptp_clock.h>
#include <sys/timex.h>

#include "harness.h"

#define TRACING "/sys/kernel/tracing/"
/* The dynamic clock behind an open file; see clock_gettime(2). */
#define FILE_CLOCK(fd) ((clockid_t)(~(unsigned int)(fd) << 3 | 3))

static void pps_source(void)
{
	struct pps_fdata fetched = { .timeout.sec = 2 };
	int fd = open("/dev/pps0", O_RDWR);

	EXPECT(!strcmp(read_text("/sys/class/pps/pps0/name"), "gpsisa0"));
	EXPECT_ERRNO(ioctl(fd, PPS_FETCH, &fetched), ETIMEDOUT);
	await_lock();
	EXPECT_OK(ioctl(fd, PPS_FETCH, &fetched));
	EXPECT_IN(truth("tai_ns") % SECOND, 0, 10 * MS);
}

static void ptp_clock(void)
{
	struct ptp_sys_offset_extended offsets = { .n_samples = 1 };
	struct timex rate = { .modes = ADJ_FREQUENCY, .freq = 1 << 16 };
	struct timex step = { .modes = ADJ_SETOFFSET, .time.tv_sec = 1 };
	int fd = open("/dev/ptp0", O_RDWR);
	struct ptp_clock_caps caps;
	struct timespec tai;

	EXPECT(!strcmp(read_text("/sys/class/ptp/ptp0/clock_name"), "gpsisa0"));
	EXPECT_ERRNO(clock_gettime(FILE_CLOCK(fd), &tai), ENODATA);
	await_lock();
	observe_until(500 * MS);

	EXPECT_OK(clock_gettime(FILE_CLOCK(fd), &tai));
	EXPECT_EQ(tai.tv_sec, truth("utc") + 37);
	EXPECT_OK(ioctl(fd, PTP_SYS_OFFSET_EXTENDED, &offsets));
	EXPECT_EQ(offsets.ts[0][1].sec, tai.tv_sec);
	EXPECT_IN(clock_ns(CLOCK_REALTIME) / SECOND - offsets.ts[0][0].sec, 0, 1);
	EXPECT_OK(ioctl(fd, PTP_CLOCK_GETCAPS, &caps));
	EXPECT(caps.cross_timestamping);

	EXPECT_ERRNO(clock_settime(FILE_CLOCK(fd), &tai), EOPNOTSUPP);
	EXPECT_ERRNO(clock_adjtime(FILE_CLOCK(fd), &rate), EOPNOTSUPP);
	EXPECT_ERRNO(clock_adjtime(FILE_CLOCK(fd), &step), EOPNOTSUPP);
	EXPECT_ERRNO(ioctl(fd, PTP_ENABLE_PPS, 1), EOPNOTSUPP);
	expect_steady_lock(2 * SECOND);
}

static void temperature(void)
{
	glob_t found;

	EXPECT_EQ(glob(SYSFS "hwmon*/", 0, NULL, &found), 0);
	EXPECT_OK(chdir(found.gl_pathv[0]));
	EXPECT(!strcmp(read_text("name"), "gpsisa"));
	EXPECT_EQ(atoi(read_text("temp1_input")), -7000);
}

static void attributes(void)
{
	EXPECT(!strcmp(read_text(SYSFS "state"), "acquiring"));
	EXPECT(!strcmp(read_text(SYSFS "reference"), "gps"));
	EXPECT(!strcmp(read_text(SYSFS "signature"), "GPSISA"));
	EXPECT(!strcmp(read_text(SYSFS "firmware"), "1.3"));
	EXPECT(!strcmp(read_text(SYSFS "capture"), "irq"));
	await_lock();
	EXPECT(!strcmp(read_text(SYSFS "reason"), "none"));
	observe_until(300 * MS);
	EXPECT_EQ(counter("port_writes"), truth("writes"));
	EXPECT_EQ(counter("pulses"), truth("pulses"));

	EXPECT_ERRNO(write_text(SYSFS "holdover_limit", "soon"), EINVAL);
	EXPECT_ERRNO(write_text(SYSFS "holdover_limit", "-1"), ERANGE);
	EXPECT_ERRNO(write_text(SYSFS "holdover_limit", "86401"), ERANGE);
	EXPECT_ERRNO(write_text(SYSFS "trust_rtc", "2"), ERANGE);
	EXPECT_ERRNO(write_text(SYSFS "offset_ns", "10000001"), ERANGE);
	EXPECT_EQ(counter("holdover_limit"), 300);
}

static void documented(void)
{
	const char *abi = read_text("/Documentation/ABI/sysfs-class-gpsisa");
	DIR *directory = opendir(SYSFS);
	struct dirent *entry;
	char what[300];

	while ((entry = readdir(directory))) {
		if (entry->d_type != DT_REG || strstr("dev uevent", entry->d_name))
			continue;
		context("%s", entry->d_name);
		snprintf(what, sizeof(what), "/gpsisaN/%s\n", entry->d_name);
		EXPECT(strstr(abi, what));
	}
}

static void state_wakes_poll(void)
{
	struct pollfd waiting = { .fd = open(SYSFS "state", O_RDONLY), .events = POLLPRI };
	char state[32] = "";

	EXPECT_OK(read(waiting.fd, state, sizeof(state)));
	EXPECT_EQ(poll(&waiting, 1, 6000), 1);
	EXPECT_EQ(pread(waiting.fd, state, sizeof(state), 0), strlen("locked\n"));
	EXPECT_EQ(poll(&waiting, 1, 3000), 0);
}

static void offset(void)
{
	await_lock();
	observe(5 * SECOND);
	time_excused = true;
	EXPECT_OK(write_text(SYSFS "offset_ns", "700000"));
	observe(SECOND);
	observe_until(500 * MS);
	EXPECT_IN(seen.pulse.time.raw_ns - truth("pulse_raw_ns"), -702 * US, -650 * US);
	EXPECT_IN(seen.time.nsec - (seen.time.raw_ns - truth("pulse_raw_ns")), 650 * US, 702 * US);
}

static void tracepoints(void)
{
	const char *trace;

	EXPECT_OK(write_text(TRACING "events/gpsisa/enable", "1"));
	await_lock();
	trace = read_text(TRACING "trace");
	EXPECT(strstr(trace, "card=0 write=0x90") && strstr(trace, "card=0 read=0x51"));
	EXPECT(strstr(trace, "gpsisa_pulse: card=0 ") && strstr(trace, " good\n"));
	EXPECT(strstr(trace, "card=0 state=locked reason=none"));
}

const struct test_case subsys_cases[] = {
	{ "the PPS source is silent until the lock", pps_source, "" },
	{ "the PTP clock keeps TAI, and is read-only", ptp_clock, "" },
	{ "hwmon has the temperature", temperature, "temperature=-7" },
	{ "sysfs shows the card, and refuses bad settings", attributes, "", "capture=irq" },
	{ "every attribute is documented", documented, "" },
	{ "a change of state wakes poll() on sysfs", state_wakes_poll, "" },
	{ "offset_ns moves the stamps and the time", offset, "" },
	{ "bytes, pulses and states are traced", tracepoints, "" },
	{}
};

static void without_subsystems(void)
{
	await_lock();
	expect_steady_lock(2 * SECOND);
	EXPECT(!exists("/dev/pps0") && !exists("/dev/ptp0") && !exists("/sys/class/hwmon/hwmon0"));
}

const struct test_case bare_cases[] = {
	{ "built without PPS, PTP and hwmon, the driver still locks", without_subsystems, "" },
	{}
};
