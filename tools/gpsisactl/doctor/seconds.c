// SPDX-License-Identifier: GPL-2.0
/* Checks that the card's time has the right second: its digits, jumps, and the system clock. */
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
#define SECOND_OFFSET_MAX	10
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
		finding(doctor, has_fix(&doctor->snapshot) ? FAIL : SKIP, "digits",
			"they were not seen to step between two pulses");
		if (has_fix(&doctor->snapshot))
			next_step(doctor, "if this stays, send the file from doctor --report");
	} else {
		finding(doctor, SKIP, "digits", "not measured: %s", errno == EBADF ?
			"run as root" : device_advice(&doctor->device, -errno));
	}
}

void check_jump(struct doctor *doctor)
{
	if (!has_jump(&doctor->snapshot.time))
		return;
	finding(doctor, FAIL, "jump", "%s", describe_jump(&doctor->snapshot.time).s);
	next_step(doctor,
		  "compare with another source; if the card is right, run gpsisactl accept");
}

/* chronyd tells the kernel its error even where it leaves STA_UNSYNC set. */
static bool system_clock_in_sync(void)
{
	struct timex state = { };

	return adjtimex(&state) >= 0 &&
	       (!(state.status & STA_UNSYNC) || state.maxerror * 1000LL < IN_SYNC_NS);
}

static long long present_offset(const struct doctor *doctor)
{
	char line[16];

	return read_line(line, sizeof(line), "%s/second_offset", doctor->sysfs) ? atoll(line) : 0;
}

void check_clock(struct doctor *doctor)
{
	const struct gpsisa_time *time = &doctor->snapshot.time;
	__s64 offset = system_offset_ns(time), seconds = llround((double)offset / NSEC_PER_SEC);
	bool keeps_tai = seconds == time->tai_sec - time->utc_sec;
	bool whole = seconds && llabs(offset - seconds * NSEC_PER_SEC) < IN_SYNC_NS;
	bool card_suspect = whole && !keeps_tai && system_clock_in_sync();
	long long wanted = present_offset(doctor) + seconds;

	if (!GPSISA_UTC_IS_GOOD(time->flags))
		return;
	finding(doctor, card_suspect ? FAIL : seconds ? WARN : PASS, "clock",
		"the system clock is %s %s the card%s", format_span(offset).s,
		offset < 0 ? "behind" : "ahead of",
		card_suspect ? ", and is marked as in sync" : "");

	if (keeps_tai)
		next_step(doctor,
			  "it keeps TAI: add 'tai' to chrony's line, or give phc2sys -O -%lld",
			  seconds);
	else if (card_suspect && llabs(wanted) <= SECOND_OFFSET_MAX)
		next_step(doctor,
			  "if another source keeps it right, and the leap count is right, load with second_offset=%lld",
			  wanted);
	else if (card_suspect)
		next_step(doctor,
			  "that is too much for second_offset; do not use the card until you know which is right");
	else if (seconds)
		next_step(doctor,
			  "check the card against another source once, then let the time daemon step the clock");
}
