// SPDX-License-Identifier: GPL-2.0
/* gpsisactl check: a plugin for Nagios, Icinga and their like. */
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#include "card/counters.h"
#include "card/fields.h"
#include "commands/commands.h"
#include "text/describe.h"
#include "text/format.h"
#include "text/names.h"

/* The error counters are compared over this long. */
#define WATCH_SEC 3

struct check {
	struct facts facts;
	__u64 errors;
	enum severity status;
	char problems[1024];
};

static void add(struct check *check, enum severity status, const char *text)
{
	size_t used = strlen(check->problems);

	snprintf(check->problems + used, sizeof(check->problems) - used, ", %s", text);
	/* A path may hold a character that would end the line, or begin its performance data. */
	for (char *c = check->problems + used; (c = strpbrk(c, "|\r\n"));)
		*c = '?';
	check->status = MAX(check->status, status);
}

static void add_problem(struct check *check, struct problem problem)
{
	if (problem.severity)
		add(check, problem.severity, problem.text);
}

static void judge(struct check *check, const struct thresholds *thresholds)
{
	const struct facts *facts = &check->facts;
	const struct gpsisa_time *time = &facts->sample.time;

	if (facts->sample.status == SAMPLE_UNTRUSTED)
		add(check, FAIL, "no trusted time");
	add_problem(check, problem_of_sample(facts));
	if (time->state != GPSISA_STATE_LOCKED)
		add(check, WARN, reason_text(time->reason));
	add_problem(check, problem_of_doubt(facts));
	add_problem(check, problem_of_clock(facts, thresholds));
	add_problem(check, problem_of_witness(facts));
	add_problem(check, problem_of_record(facts));
	add_problem(check, problem_of_leap_table(facts));
	add_problem(check, problem_of_signals(facts, thresholds));
}

static void print_performance(const struct check *check, const struct thresholds *thresholds)
{
	const struct gpsisa_snapshot *s = &check->facts.snapshot;
	const struct sample *sample = &check->facts.sample;

	printf(" | trusted=%d;;1:;0;1", sample->status == SAMPLE_GOOD);
	if (s->time.flags & GPSISA_TIME_TRUSTED)
		printf(" error=%ss offset=%ss", format_seconds(s->time.error_ns).s,
		       format_seconds(system_offset_ns(&sample->time)).s);
	if (has_fix_record(s))
		printf(" satellites=%u", s->fix.in_use);
	if (s->satellites.flags & GPSISA_VALID)
		printf(" strong_signals=%u;%d:", strong_signals(s, thresholds->min_signal_db),
		       MIN_SATELLITES);
	if (has_temperature(s))
		printf(" temperature=%d", s->receiver.temperature_c);
	printf(" errors=%lluc\n", check->errors);
}

int cmd_check(const struct options *options)
{
	static const char * const names[] = { "OK", "WARNING", "CRITICAL", "UNKNOWN" };
	struct policy policy = policy_of(options);
	struct device device;
	struct check check = { .facts = { &device, &policy } };
	const struct sample *sample = &check.facts.sample;
	int error = device_open(&device, options->device, O_RDONLY);
	__u64 errors_before = 0;

	if (!error) {
		errors_before = counters_errors(&device);
		sleep(WATCH_SEC);
		error = facts_read(&check.facts);
	}
	/* A reader that has gone is a failure to write like any other. */
	signal(SIGPIPE, SIG_IGN);
	if (error) {
		check.status = device_is_missing(error) ? FAIL : UNKNOWN;
		printf("GPSISA %s - %s: %s%s\n", names[check.status], device.path,
		       device_advice(&device, error),
		       check.status == FAIL ? " | trusted=0;;1:;0;1" : "");
		return check.status;
	}

	check.errors = counters_errors(&device);
	judge(&check, &options->thresholds);
	add_problem(&check, problem_of_errors(errors_before, check.errors, WATCH_SEC));

	printf("GPSISA %s - %s%s", names[check.status], gpsisa_state_name(sample->time.state),
	       check.problems);
	if (sample->status == SAMPLE_GOOD)
		printf(", error %s, system clock %s", format_span(sample->time.error_ns).s,
		       format_offset(system_offset_ns(&sample->time)).s);
	print_performance(&check, &options->thresholds);
	return check.status;
}
