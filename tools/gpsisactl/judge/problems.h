/* SPDX-License-Identifier: GPL-2.0 */
#ifndef PROBLEMS_H
#define PROBLEMS_H

#include "judge/facts.h"

/* A 3-D fix needs this many. */
#define MIN_SATELLITES		4
#define MIN_SIGNAL_DB		30
/* No source that a daemon follows is this far off; and the clock is in the wrong second. */
#define OFFSET_WARNING_NS	(100 * NSEC_PER_MSEC)
#define OFFSET_CRITICAL_NS	(500 * NSEC_PER_MSEC)

#define COMPARE_AND_ACCEPT "compare with another source; if the card is right, run gpsisactl accept"
#define START_WITNESS "systemctl restart gpsisa-witness@N, for card N; its log says what hinders it"
#define STEP_THE_CLOCK "step the clock with 'chronyc makestep', or restart ntpd with -g"

/* These are also check's exit codes, which are those of the Monitoring Plugins. */
enum severity { PASS, WARN, FAIL, UNKNOWN };

struct thresholds {
	__u64 offset_warning_ns;	/* these two are 0 for none */
	__u64 offset_critical_ns;
	__u8 min_signal_db;
};

struct problem {
	enum severity severity;
	const char *topic;
	char text[400];
	const char *step;	/* what to do about it */
};

/* Each gives PASS if all is well. */
struct problem problem_of_sample(const struct facts *facts);
struct problem problem_of_doubt(const struct facts *facts);
struct problem problem_of_witness(const struct facts *facts);
struct problem problem_of_record(const struct facts *facts);
struct problem problem_of_leap_table(const struct facts *facts);
struct problem problem_of_clock(const struct facts *facts, const struct thresholds *thresholds);
struct problem problem_of_signals(const struct facts *facts, const struct thresholds *thresholds);
struct problem problem_of_errors(__u64 before, __u64 after, int seconds);

unsigned int strong_signals(const struct gpsisa_snapshot *snapshot, unsigned int min_signal_db);

#endif
