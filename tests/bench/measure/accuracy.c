// SPDX-License-Identifier: GPL-2.0
/* Errors against the truth, in nanoseconds: of the stamps, of the clocks, and in holdover. */
#include <linux/ptp_clock.h>
#include <math.h>

#include "measure.h"

/* A sample stays this clear of the pulse, so that it is plain which second it is in. */
#define MARGIN_NS (5 * MILLISECOND)

#define START_WITHIN_NS	2000
#define START_SAMPLES	4	/* a second */

/* Sleeps from @truth to a random instant of the next second. */
static void await_sample(const struct truth *truth)
{
	long long phase_ns = MARGIN_NS + drand48() * (SECOND - 2 * MARGIN_NS);

	sleep_ns(truth->pulse_raw_ns + SECOND + phase_ns - clock_ns(CLOCK_MONOTONIC_RAW));
}

static double *new_series(int count)
{
	double *series = calloc(count, sizeof(*series));

	if (!series)
		err(1, "calloc");
	return series;
}

static double system_error(const struct truth *truth)
{
	long long tai_less_utc = truth->tai_ns / SECOND - truth->utc;
	long long before_ns = clock_ns(CLOCK_MONOTONIC_RAW);
	long long real_ns = clock_ns(CLOCK_REALTIME);
	long long raw_ns = (before_ns + clock_ns(CLOCK_MONOTONIC_RAW)) / 2;

	return real_ns + tai_less_utc * SECOND - true_tai_ns(truth, raw_ns);
}

static double ptp_error(int ptp, const struct truth *truth)
{
	struct ptp_sys_offset_precise cross = {};

	ask(ptp, PTP_SYS_OFFSET_PRECISE, &cross);
	return cross.device.sec * SECOND + cross.device.nsec -
	       true_tai_ns(truth, cross.sys_monoraw.sec * SECOND + cross.sys_monoraw.nsec);
}

/* Reads the driver's time and then the truth, and returns the error. */
static double time_error(int card, struct gpsisa_time *time, struct truth *truth)
{
	ask(card, GPSISA_GET_TIME, time);
	*truth = truth_now();
	return time->tai_sec * SECOND + time->nsec - true_tai_ns(truth, time->raw_ns);
}

/* Run it as the driver is loaded: how long until its time stays within START_WITHIN_NS. */
void measure_start(int seconds)
{
	long long start_ns = clock_ns(CLOCK_MONOTONIC_RAW), good_ns = 0;
	int card = open_or_die(CARD, O_RDONLY);
	double worst_share = 0;

	for (int i = 0; i < seconds * START_SAMPLES; i++) {
		struct gpsisa_time time = {};
		double error = INFINITY;

		sleep_ns(SECOND / START_SAMPLES);
		if (!ioctl(card, GPSISA_GET_TIME, &time) && time.flags & GPSISA_TIME_TRUSTED) {
			struct truth truth = truth_now();

			error = llabs(time.tai_sec * SECOND + time.nsec -
				      true_tai_ns(&truth, time.raw_ns));
			worst_share = fmax(worst_share, error / time.error_ns);
		}
		if (error > START_WITHIN_NS)
			good_ns = 0;
		else if (!good_ns)
			good_ns = time.raw_ns;
	}
	figure("seconds", good_ns ? 1.0 * (good_ns - start_ns) / SECOND : INFINITY);
	figure("worst_share", worst_share);
}

/* The series of pulses has those that are not marked late, which the PPS source gets too. */
void measure_driver(int seconds)
{
	int card = open_or_die(CARD, O_RDONLY | O_NONBLOCK), ptp = open_or_die(PTP, O_RDONLY);
	double *pulse = new_series(seconds), *clock = new_series(seconds);
	double *system = new_series(seconds), *estimate = new_series(seconds);
	struct truth truth = truth_now();
	struct gpsisa_event event = {};
	int good = 0, caught = 0;
	struct gpsisa_time time;
	double worst_share = 0;

	for (int i = 0; i < seconds; i++) {
		double error;

		await_sample(&truth);
		error = time_error(card, &time, &truth);
		if (time.state != GPSISA_STATE_LOCKED)
			errx(1, "the lock is lost, for reason %u", time.reason);
		worst_share = fmax(worst_share, fabs(error) / time.error_ns);
		estimate[i] = time.error_ns;
		clock[i] = ptp_error(ptp, &truth);
		system[i] = system_error(&truth);

		event.flags = GPSISA_STAMP_LATE;
		while (read(card, &event, sizeof(event)) > 0)
			;
		if (event.flags & GPSISA_STAMP_LATE)
			continue;
		caught += !!(event.flags & GPSISA_STAMP_POLLED);
		pulse[good++] = event.time.raw_ns - truth.pulse_raw_ns;
	}
	if (!good)
		errx(1, "every pulse was marked late");
	figure("good_share", 1.0 * good / seconds);
	figure("caught_share", 1.0 * caught / seconds);
	figure("worst_share", worst_share);
	describe_series("pulse", pulse, good);
	describe_series("ptp", clock, seconds);
	describe_series("system", system, seconds);
	describe_series("estimate", estimate, seconds);
}

void measure_baseline(int seconds)
{
	int stamp = open_or_die("/sys/module/bench_baseline/parameters/stamp_ns", O_RDONLY);
	double *pulse = new_series(seconds), *system = new_series(seconds);
	struct truth truth = truth_now();

	for (int i = 0; i < seconds; i++) {
		await_sample(&truth);
		truth = truth_now();
		system[i] = system_error(&truth);
		pulse[i] = atoll(text_of(stamp)) - truth.pulse_raw_ns;
	}
	describe_series("pulse", pulse, seconds);
	describe_series("system", system, seconds);
}

/* From the fault until the driver gives up its trust, which must be within @seconds. */
void measure_holdover(int seconds)
{
	double error, worst_share = 0, last_error = 0, last_estimate = 0;
	int held = 0, card = open_or_die(CARD, O_RDONLY);
	struct gpsisa_time time;
	struct truth truth;

	for (;;) {
		error = fabs(time_error(card, &time, &truth));
		if (!(time.flags & GPSISA_TIME_TRUSTED))
			break;
		if (!seconds--)
			errx(1, "the holdover does not end");
		held += time.state == GPSISA_STATE_HOLDOVER;
		worst_share = fmax(worst_share, error / time.error_ns);
		last_error = error;
		last_estimate = time.error_ns;
		await_sample(&truth);
	}
	if (!held)
		errx(1, "there was no holdover");
	figure("seconds", held);
	figure("worst_share", worst_share);
	figure("error", last_error);
	figure("estimate", last_estimate);
}

/* The card has just lost its fix. A loss of trust would last, so it is read every ten seconds. */
void measure_freewheel(int seconds)
{
	double error, worst_share = 0, worst_error = 0, estimate = 0;
	int card = open_or_die(CARD, O_RDONLY), held = 0;
	struct truth truth = truth_now();
	long long first_s = truth.tai_ns / SECOND;
	struct gpsisa_time time;

	while (held < seconds) {
		sleep_ns(fmin(9, seconds - held - 1) * SECOND);
		truth = truth_now();
		await_sample(&truth);
		error = fabs(time_error(card, &time, &truth));
		if (!(time.flags & GPSISA_TIME_TRUSTED))
			break;
		held = truth.tai_ns / SECOND - first_s;
		worst_error = fmax(worst_error, error);
		worst_share = fmax(worst_share, error / time.error_ns);
		estimate = time.error_ns;
	}
	figure("seconds", held);
	figure("error", worst_error);
	figure("card_error", llabs(truth.lag_ns));
	figure("estimate", estimate);
	figure("worst_share", worst_share);
}
