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
	__u64 sock_claim_ns;
	__u8 ptp_domain;
	bool ptp_trust_nic;
	bool time64;		/* the daemon's time_t has 64 bits */
	bool gpsd;
};

/* Something that serve writes to. No call may wait for long, or end the program. */
struct output {
	const char *option, *argument, *help;	/* the long option that asks for it */
	unsigned int number_max;	/* its value is a number up to this; 0 if it is a path */
	const char *name;		/* for the log */
	bool needs_reports;		/* it uses the card's records beside its time */
	enum output_state (*open)(const char *value, const struct output_options *options,
				  const struct facts *facts);
	/* Called each second, and with an untrusted sample when the card or serve goes. */
	void (*publish)(const struct facts *facts);
	/* These two may be NULL. A report has been judged as a sample is. */
	enum output_state (*report)(const struct gpsisa_snapshot *snapshot);
	void (*close)(void);
};

/* Ends with NULL. */
extern const struct output *const outputs[OUTPUTS_MAX + 1];
extern const struct output sock_output, shm_output, ptp4l_output, nmea_output, metrics_output;

#endif
