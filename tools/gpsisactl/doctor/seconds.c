// SPDX-License-Identifier: GPL-2.0
/* Checks that the card's time has the right second: its digits, and the system clock. */
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/timex.h>

#include "card/fields.h"
#include "doctor/doctor.h"
#include "text/describe.h"
#include "text/format.h"

#define DIGITS_LIMIT_US		970000
/* A clock in sync is well within this of the truth. */
#define IN_SYNC_NS		(250 * NSEC_PER_MSEC)

void check_digits(struct doctor *doctor)
{
	struct gpsisa_digit_delay delay;

	if (!ioctl(doctor->device.fd, GPSISA_MEASURE_DIGITS, &delay)) {
		finding(doctor, delay.min_us > DIGITS_LIMIT_US ? WARN : PASS, "digits",
			"they change %.1f to %.1f ms after the pulse", delay.min_us / 1e3,
			delay.max_us / 1e3);
		if (delay.min_us > DIGITS_LIMIT_US)
			next_step(doctor, "past 970 ms the lock may not hold; please report this");
	} else if (errno == ENODATA) {
		finding(doctor, has_fix(&doctor->snapshot) ? FAIL : UNKNOWN, "digits",
			"they were not seen to step between two pulses");
		if (has_fix(&doctor->snapshot))
			next_step(doctor, "if this stays, send the file from doctor --report");
	} else {
		finding(doctor, UNKNOWN, "digits", "not measured: %s", errno == EBADF ?
			"run as root" : device_advice(&doctor->device, -errno));
	}
}

/* chronyd may leave STA_UNSYNC set, or clear it while it slews. Its error covers both. */
static bool system_clock_in_sync(void)
{
	struct timex state = { };

	return adjtimex(&state) >= 0 && state.maxerror * 1000LL < IN_SYNC_NS;
}

/* The system clock is in sync, and @seconds ahead of the card. */
static void blame_card(struct doctor *doctor, __s64 offset, __s64 seconds)
{
	long long wanted = device_setting(&doctor->device, GPSISA_SECOND_OFFSET) + seconds;

	finding(doctor, FAIL, "clock", "the system clock is %s, and is marked as in sync",
		describe_offset(offset).s);
	if (llabs(wanted) <= gpsisa_setting_info(GPSISA_SECOND_OFFSET)->max)
		next_step(doctor,
			  "if another source keeps it right, and the leap count is right, set second_offset=%lld",
			  wanted);
	else
		next_step(doctor,
			  "that is too much for second_offset; do not use the card until you know which is right");
}

void check_clock(struct doctor *doctor)
{
	struct facts facts = doctor_facts(doctor);
	const struct gpsisa_time *time = &facts.sample.time;
	struct problem problem = problem_of_clock(&facts, &doctor->thresholds);
	__s64 offset = system_offset_ns(time), seconds = llround((double)offset / NSEC_PER_SEC);
	bool whole = seconds && llabs(offset - seconds * NSEC_PER_SEC) < IN_SYNC_NS;
	bool in_sync = system_clock_in_sync();
	struct text step;

	if (facts.sample.status != SAMPLE_GOOD)
		return;
	doctor->needs_cross_check = time->state == GPSISA_STATE_LOCKED && (!in_sync || whole);
	if (seconds == time->tai_sec - time->utc_sec) {
		step = format_text("it keeps TAI: add 'tai' to chrony's line, or %s -%lld",
				   "give phc2sys -O", seconds);
		problem.step = step.s;
	} else if (whole && in_sync) {
		blame_card(doctor, offset, seconds);
		return;
	}
	/* Until there is a daemon, nothing is meant to keep the clock right. */
	if (problem.severity && !time_daemon_runs())
		problem.severity = WARN;
	if (!report_problem(doctor, problem))
		finding(doctor, PASS, "clock", "the system clock is %s", describe_offset(offset).s);
}
