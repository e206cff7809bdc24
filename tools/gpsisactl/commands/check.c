// SPDX-License-Identifier: GPL-2.0
/* gpsisactl check: a plugin for Nagios, Icinga and their like. */
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/param.h>
#include <time.h>
#include <unistd.h>

#include "card/counters.h"
#include "card/fields.h"
#include "commands/commands.h"
#include "text/describe.h"
#include "text/format.h"
#include "text/names.h"

/* The error counters are compared over this long. */
#define WATCH_SEC	3
/* A 3-D fix needs this many. */
#define MIN_SATELLITES	4

struct check {
	struct gpsisa_snapshot snapshot;
	struct sample sample;
	__u64 errors, new_errors;
	unsigned int strong;		/* satellites with a good signal */
	enum check_status status;
	char problems[320];
};

static __u64 count_errors(const struct device *device)
{
	__u64 sum = 0, value;

	for (const struct counter *counter = counters; counter->name; counter++)
		if (counter->is_error && counter_read(device, counter->name, &value))
			sum += value;
	return sum;
}

static int measure(struct check *check, const struct device *device)
{
	__u64 before = count_errors(device);

	sleep(WATCH_SEC);
	if (ioctl(device->fd, GPSISA_GET_SNAPSHOT, &check->snapshot))
		return -errno;
	check->errors = count_errors(device);
	check->new_errors = check->errors > before ? check->errors - before : 0;
	return 0;
}

static __printf(3, 4) void problem(struct check *check, enum check_status status,
				   const char *format, ...)
{
	size_t used = strlen(check->problems);
	char text[128];
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	snprintf(check->problems + used, sizeof(check->problems) - used, ", %s", text);
	check->status = MAX(check->status, status);
}

static void judge_time(struct check *check)
{
	const struct sample *sample = &check->sample;

	if (sample->status == SAMPLE_UNTRUSTED)
		problem(check, CHECK_CRITICAL, "no trusted time");
	else if (sample->status == SAMPLE_MONTH_END)
		problem(check, CHECK_WARNING, "%s", sample_problem(sample));
	else if (sample->status != SAMPLE_GOOD)
		problem(check, CHECK_CRITICAL, "%s", sample_problem(sample));
	if (has_jump(&sample->time))
		problem(check, CHECK_WARNING, "%s", describe_jump(&sample->time).s);
	else if (sample->time.state != GPSISA_STATE_LOCKED)
		problem(check, CHECK_WARNING, "%s", reason_text(sample->time.reason));
}

static void judge_receiver(struct check *check, unsigned int min_signal_db)
{
	const struct gpsisa_snapshot *s = &check->snapshot;

	for (__u32 i = 0; i < satellite_count(s); i++)
		check->strong += s->satellites.satellite[i].snr_db >= min_signal_db;
	if (has_fix(s) && s->satellites.flags & GPSISA_VALID && check->strong < MIN_SATELLITES)
		problem(check, CHECK_WARNING, "weak signals: %u at %u dB or more", check->strong,
			min_signal_db);
	if (check->new_errors)
		problem(check, CHECK_WARNING, "rising errors: %llu in %d s", check->new_errors,
			WATCH_SEC);
}

static void print_performance(const struct check *check)
{
	const struct gpsisa_snapshot *s = &check->snapshot;

	printf(" | trusted=%d;;1:;0;1", check->sample.status == SAMPLE_GOOD);
	if (s->time.flags & GPSISA_TIME_TRUSTED)
		printf(" error=%ss offset=%ss", format_seconds(s->time.error_ns).s,
		       format_seconds(system_offset_ns(&s->time)).s);
	if (has_fix_record(s))
		printf(" satellites=%u", s->fix.in_use);
	if (s->satellites.flags & GPSISA_VALID)
		printf(" strong_signals=%u;%d:", check->strong, MIN_SATELLITES);
	if (has_temperature(s))
		printf(" temperature=%d", s->receiver.temperature_c);
	printf(" errors=%lluc\n", check->errors);
}

int cmd_check(const struct options *options)
{
	static const char * const names[] = { "OK", "WARNING", "CRITICAL", "UNKNOWN" };
	struct policy policy = policy_of(options);
	struct check check = { };
	struct device device;
	int error = device_open(&device, options->device, O_RDONLY) ?: measure(&check, &device);

	/* A reader that has gone is a failure to write like any other. */
	signal(SIGPIPE, SIG_IGN);
	if (error) {
		check.status = device_is_missing(error) ? CHECK_CRITICAL : CHECK_UNKNOWN;
		printf("GPSISA %s - %s: %s%s\n", names[check.status], device.path,
		       device_advice(&device, error),
		       check.status == CHECK_CRITICAL ? " | trusted=0;;1:;0;1" : "");
		return check.status;
	}

	leap_table_refresh(&policy.leaps);
	check.sample = sample_judge(&policy, &check.snapshot.time);
	judge_time(&check);
	judge_receiver(&check, options->min_signal_db);

	printf("GPSISA %s - %s%s", names[check.status],
	       gpsisa_state_name(check.sample.time.state), check.problems);
	if (check.sample.status == SAMPLE_GOOD)
		printf(", error %s, system clock %s", format_span(check.sample.time.error_ns).s,
		       format_offset(system_offset_ns(&check.sample.time)).s);
	print_performance(&check);
	return check.status;
}
