/* SPDX-License-Identifier: GPL-2.0 */
#ifndef OUTPUT_H
#define OUTPUT_H

#include "judge/facts.h"

#define OUTPUTS_MAX 8

enum output_state {
	OUTPUT_ENDED,		/* it was not asked for, or its reader has gone */
	OUTPUT_FAILED,		/* for good; the cause has been logged */
	OUTPUT_RETRYING,	/* the same, but it tries again by itself */
	OUTPUT_WORKING,
};

struct output_options {
	__u8 ptp_domain;
	bool ptp_trust_nic;
	bool time64;		/* the daemon's time_t has 64 bits */
	bool gpsd;
};

/**
 * struct output - something that serve writes to. No call may wait for long, or end the program.
 * @option: the long option that asks for it
 * @argument: the name of that option's value
 * @number_max: the value is a number up to this; 0 if it is a path
 * @name: for the log
 * @help: one line
 * @needs_reports: it uses the records of the card beside its time
 * @open: called once, with the option's value
 * @publish: called each second, and with an untrusted sample when the card or serve goes
 * @report: called with each report from the driver, after the policy; may be NULL
 * @close: may be NULL
 */
struct output {
	const char *option;
	const char *argument;
	unsigned int number_max;
	const char *name;
	const char *help;
	bool needs_reports;
	enum output_state (*open)(const char *value, const struct output_options *options,
				  const struct facts *facts);
	void (*publish)(const struct facts *facts);
	enum output_state (*report)(const struct gpsisa_snapshot *snapshot);
	void (*close)(void);
};

/* Ends with NULL. */
extern const struct output *const outputs[OUTPUTS_MAX + 1];
extern const struct output sock_output, shm_output, ptp4l_output, nmea_output, metrics_output;

#endif
