/* SPDX-License-Identifier: GPL-2.0 */
#ifndef COMMANDS_H
#define COMMANDS_H

#include "judge/problems.h"
#include "outputs/output.h"

#define EXIT_USAGE 2

struct options {
	const char *device;
	const char *operand;	/* the word after the command, or doctor's FILE; or NULL */
	const char *leap_file;	/* these two are NULL unless they were given */
	const char *state;
	const char *output[OUTPUTS_MAX];	/* the value for each of outputs[], or NULL */
	struct output_options output_options;
	struct thresholds thresholds;
	__u64 max_error_ns;	/* 0 for no limit */
	__u64 count;		/* 0 for no limit */
	__u64 duration_ns;
	__u32 events;
	bool json;
	bool report;
	bool position;
	bool apply;
};

static inline struct policy policy_of(const struct options *options)
{
	return (struct policy){
		.max_error_ns = options->max_error_ns,
		.leaps.path = options->leap_file ?: SYSTEM_LEAP_FILE,
		.record.directory = options->state ?: STATE_DIRECTORY,
	};
}

/* Each returns the program's exit status. */
int cmd_status(const struct options *options);
int cmd_watch(const struct options *options);
int cmd_set_time(const struct options *options);
int cmd_accept(const struct options *options);
int cmd_serve(const struct options *options);
int cmd_witness(const struct options *options);
int cmd_check(const struct options *options);
int cmd_metrics(const struct options *options);
int cmd_top(const struct options *options);
int cmd_doctor(const struct options *options);
int cmd_replay(const struct options *options);
int cmd_calibrate(const struct options *options);
int cmd_reload(const struct options *options);

#endif
