// SPDX-License-Identifier: GPL-2.0
/* The guest: its clocks, files, modules, log and processes. */
#include <glob.h>
#include <grp.h>
#include <sched.h>
#include <stdarg.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/utsname.h>

#include "harness.h"

#define NOBODY		65534
#define PLATFORM	"/sys/bus/platform/"

static int kmsg = -1;
static char log_text[1 << 16];
static size_t log_length;

bool realtime_kernel(void)
{
	struct utsname name;

	EXPECT_OK(uname(&name));
	return strstr(name.version, "PREEMPT_RT");
}

__s64 clock_ns(clockid_t clock)
{
	struct timespec ts;

	EXPECT_OK(clock_gettime(clock, &ts));
	return ts.tv_sec * SECOND + ts.tv_nsec;
}

__s64 now(void)
{
	return clock_ns(CLOCK_MONOTONIC_RAW);
}

void pause_for(__s64 ns)
{
	struct timespec left = { ns / SECOND, ns % SECOND };

	while (nanosleep(&left, &left) && errno == EINTR)
		;
}

int open_card(int flags)
{
	int fd = open(DEVICE, flags);

	EXPECT_OK(fd);
	return fd;
}

int subscribe(int flags, __u32 events)
{
	int fd = open_card(flags);

	EXPECT_OK(ioctl(fd, GPSISA_SET_EVENTS, &events));
	return fd;
}

struct gpsisa_info get_info(void)
{
	struct gpsisa_info info;

	EXPECT_OK(ioctl(card, GPSISA_GET_INFO, &info));
	return info;
}

struct gpsisa_history get_history(void)
{
	struct gpsisa_history history;

	EXPECT_OK(ioctl(card, GPSISA_GET_HISTORY, &history));
	return history;
}

void share_card(void)
{
	EXPECT_OK(chmod(DEVICE, 0666));
}

/* Without its last newline, and valid until the next call. */
const char *read_text(const char *path)
{
	static char text[1 << 16];
	int fd = open(path, O_RDONLY);
	ssize_t got, length = 0;

	while ((got = read(fd, text + length, sizeof(text) - 1 - length)) > 0)
		length += got;
	if (got < 0)
		fail("cannot read %s: %s", path, strerror(errno));
	close(fd);
	text[length - (length && text[length - 1] == '\n')] = '\0';
	return text;
}

int write_text(const char *path, const char *format, ...)
{
	int ret, err, fd = open(path, O_WRONLY);
	va_list args;

	if (fd < 0)
		return -1;
	va_start(args, format);
	ret = vdprintf(fd, format, args);
	va_end(args);
	err = errno;
	close(fd);
	errno = err;
	return ret;
}

__s64 counter(const char *name)
{
	char path[100];

	snprintf(path, sizeof(path), SYSFS "%s", name);
	return atoll(read_text(path));
}

bool exists(const char *path)
{
	return !access(path, F_OK);
}

int insert_module(const char *name, const char *parameters)
{
	char path[100];
	int fd, ret;

	snprintf(path, sizeof(path), "/modules/%s.ko", name);
	fd = open(path, O_RDONLY);
	EXPECT_OK(fd);
	ret = syscall(SYS_finit_module, fd, parameters, 0);
	close(fd);
	return ret;
}

int remove_module(const char *name)
{
	return syscall(SYS_delete_module, name, O_NONBLOCK);
}

/* Module parameters may follow @config, after a space. */
int insert_sim(const char *config)
{
	char parameters[1000];

	snprintf(parameters, sizeof(parameters), "config=%s", config);
	return insert_module("gpsisa_sim", parameters);
}

int bind_card(bool bind)
{
	static char name[32];
	glob_t found;

	if (!*name) {
		EXPECT_EQ(glob(PLATFORM "devices/gpsisa.*", 0, NULL, &found), 0);
		snprintf(name, sizeof(name), "%s", basename(found.gl_pathv[0]));
	}
	return write_text(bind ? PLATFORM "drivers/gpsisa/bind" : PLATFORM "drivers/gpsisa/unbind",
			  "%s", name);
}

/* The driver's monitor thread, which has the device's name. */
static pid_t monitor_pid(void)
{
	char name[32];
	glob_t found;
	pid_t pid = 0;
	FILE *file;
	size_t i;

	EXPECT_EQ(glob("/proc/[0-9]*/comm", 0, NULL, &found), 0);
	for (i = 0; i < found.gl_pathc && !pid; i++) {
		file = fopen(found.gl_pathv[i], "r");
		if (!file)
			continue;
		if (fscanf(file, "%31s", name) == 1 && !strcmp(name, basename(DEVICE)))
			pid = atoi(found.gl_pathv[i] + strlen("/proc/"));
		fclose(file);
	}
	globfree(&found);
	EXPECT(pid);
	return pid;
}

/*
 * Under -icount the CPUs take turns on one clock, so a monitor on the second stands still while
 * the first works, whatever their priorities: 40 us for the simulator's timer, which makes a
 * pulse late, and 800 us for one sample of the judge, which costs a look at the digits. So keep
 * the monitor on the first CPU, and with @caller_too the caller. Others call the driver from both.
 */
void pin_monitor(bool caller_too)
{
	cpu_set_t cpus;

	if (sysconf(_SC_NPROCESSORS_ONLN) == 1)
		return;
	CPU_ZERO(&cpus);
	CPU_SET(0, &cpus);
	EXPECT_OK(sched_setaffinity(monitor_pid(), sizeof(cpus), &cpus));
	if (!caller_too)
		memset(&cpus, 0xff, sizeof(cpus));
	EXPECT_OK(sched_setaffinity(0, sizeof(cpus), &cpus));
}

void log_forget(void)
{
	if (kmsg < 0)
		kmsg = open("/dev/kmsg", O_RDONLY | O_NONBLOCK);
	EXPECT_OK(lseek(kmsg, 0, SEEK_END));
	log_length = 0;
}

/* How many of the driver's lines since log_forget() contain @text. */
int log_lines(const char *text)
{
	char record[2048], *line;
	ssize_t got;
	int count = 0;

	while ((got = read(kmsg, record, sizeof(record) - 1)) > 0) {
		record[got] = '\0';
		line = strtok(strchr(record, ';') + 1, "\n");
		if (!line || !strstr(line, "gpsisa") || strstr(line, "taint"))
			continue;
		EXPECT(log_length + got < sizeof(log_text));
		log_length += sprintf(log_text + log_length, "%s", line) + 1;
	}
	for (line = log_text; line < log_text + log_length; line += strlen(line) + 1)
		count += !!strstr(line, text);
	return count;
}

pid_t spawn(void (*run)(void))
{
	pid_t child = fork();

	EXPECT_OK(child);
	if (child)
		return child;
	run();
	exit(EXIT_SUCCESS);
}

void join(pid_t child)
{
	int status;

	EXPECT_OK(waitpid(child, &status, 0));
	EXPECT_EQ(status, 0);
}

void become_nobody(void)
{
	EXPECT_OK(setgroups(0, NULL));
	EXPECT_OK(setgid(NOBODY));
	EXPECT_OK(setuid(NOBODY));
}
