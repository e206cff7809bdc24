// SPDX-License-Identifier: GPL-2.0
/* Measures what the driver has to assume of a card, and sees whether it locks. */
#include <errno.h>
#include <math.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <time.h>

#include "card/fields.h"
#include "doctor/doctor.h"
#include "text/capture.h"
#include "text/format.h"
#include "text/names.h"

#define PULSES			8
#define PULSE_WAIT_MS		2500
#define JITTER_LIMIT_NS		1e6
#define REPLY_LIMIT_NS		(21 * NSEC_PER_MSEC)	/* the card's 20 ms, and ours */

/* The RMS distance of the stamps from the steady rate that fits them best. */
static double jitter_ns(const __s64 *stamps, int count)
{
	double sx = 0, sy = 0, sxx = 0, sxy = 0, syy = 0;

	for (int i = 0; i < count; i++) {
		double x = round((double)(stamps[i] - stamps[0]) / NSEC_PER_SEC);
		double y = stamps[i] - stamps[0] - x * NSEC_PER_SEC;

		sx += x;
		sy += y;
		sxx += x * x;
		sxy += x * y;
		syy += y * y;
	}
	sxx -= sx * sx / count;
	sxy -= sx * sy / count;
	syy -= sy * sy / count;
	return sqrt(fmax(0, syy - (sxx ? sxy * sxy / sxx : 0)) / (count - 2));
}

static const char *pulses_step(const struct gpsisa_snapshot *snapshot)
{
	if (!has_fix(snapshot))
		return "they start at the first fix; see to the antenna";
	if (snapshot->time.state == GPSISA_STATE_NO_REFERENCE)
		return "the card has no time to mark; follow the steps above";
	return "reload without irq=; if pulses then come, the IRQ line is faulty";
}

static bool check_pulses(struct doctor *doctor)
{
	struct pollfd pollfd = { .fd = doctor->device.fd, .events = POLLIN };
	struct gpsisa_report record;
	__s64 stamps[PULSES], good_stamps[PULSES];
	int count = 0, good = 0;
	double jitter;

	device_subscribe(&doctor->device, GPSISA_EVENT_SECOND);
	while (count < PULSES && poll(&pollfd, 1, PULSE_WAIT_MS) > 0 &&
	       !device_read(&doctor->device, &record)) {
		stamps[count++] = record.event.time.raw_ns;
		if (!(record.event.flags & GPSISA_STAMP_LATE))
			good_stamps[good++] = record.event.time.raw_ns;
	}
	if (count < PULSES) {
		finding(doctor, FAIL, "pulses", count ? "they come and go" : "the card sends none");
		next_step(doctor, "%s", pulses_step(&doctor->snapshot));
		return false;
	}
	/* The driver does not use late stamps, but if most are late they are what there is. */
	jitter = good > PULSES / 2 ? jitter_ns(good_stamps, good) : jitter_ns(stamps, count);
	/* Up to 2 ms may be the card's own, which check_capture() then names. */
	finding(doctor, jitter > JITTER_LIMIT_NS ? WARN : PASS, "pulses",
		"jitter %s RMS over %d pulses, %d stamped late",
		format_span(jitter).s, count, count - good);
	if (jitter > JITTER_LIMIT_NS)
		next_step(doctor, "look for a driver that keeps interrupts off for long");
	return true;
}

static void measure_reply(struct doctor *doctor)
{
	struct gpsisa_info *info = &doctor->device.info;

	ioctl(doctor->device.fd, GPSISA_GET_INFO, info);
	finding(doctor, info->reply_ns > REPLY_LIMIT_NS ? WARN : PASS, "reply time", "%s",
		format_span(info->reply_ns).s);
	if (info->reply_ns > REPLY_LIMIT_NS)
		next_step(doctor, "the driver assumes 20 ms at most; please report this");
}

static const char *lock_step(__u32 reason)
{
	switch (reason) {
	case GPSISA_REASON_LEAP_COUNT:
		return "wait up to 13 minutes for the satellites to send the count";
	case GPSISA_REASON_SETTLING:
	case GPSISA_REASON_LEAP_WINDOW:
	case GPSISA_REASON_DIGITS:
		return "wait a minute; if this stays, send the file from doctor --report";
	case GPSISA_REASON_TIME_JUMP:
	case GPSISA_REASON_SOURCES:
	case GPSISA_REASON_LEAP_TABLE:
	case GPSISA_REASON_NO_WITNESS:
		return "follow the steps below";
	case GPSISA_REASON_NO_PULSES:
		return "follow any steps above; if this stays, send the file from doctor --report";
	case GPSISA_REASON_HOST_CLOCK:
		return "boot with another clocksource=, such as hpet or acpi_pm";
	case GPSISA_REASON_UNREADABLE:
		return "follow any steps above; else reseat the card, and check its address";
	default:
		return "follow the steps above";
	}
}

static void check_lock(struct doctor *doctor)
{
	const struct gpsisa_time *time = &doctor->snapshot.time;

	/* The pulses took long enough for a card that was still settling. */
	if (ioctl(doctor->device.fd, GPSISA_GET_SNAPSHOT, &doctor->snapshot)) {
		finding(doctor, FAIL, "state", "%s", device_advice(&doctor->device, -errno));
	} else if (time->state == GPSISA_STATE_LOCKED) {
		finding(doctor, PASS, "state", "locked");
	} else {
		finding(doctor, time->flags & GPSISA_TIME_TRUSTED ? WARN : FAIL, "state", "%s: %s",
			gpsisa_state_name(time->state), reason_text(time->reason));
		next_step(doctor, "%s", lock_step(time->reason));
	}
}

static void check_capture(struct doctor *doctor)
{
	struct capture capture = assess_capture(&doctor->device.info, &doctor->snapshot.time);

	finding(doctor, PASS, "capture", "%s", capture.summary);
	finding(doctor, capture.poor ? WARN : PASS, "accuracy", "limited by %s",
		capture.limit_text);
	if (capture.advice)
		next_step(doctor, "%s", capture.advice);
}

void check_timing(struct doctor *doctor)
{
	if (check_pulses(doctor))
		check_digits(doctor);
	measure_reply(doctor);
	check_lock(doctor);
	check_capture(doctor);
	check_freewheel(doctor);
	check_clock(doctor);
}
