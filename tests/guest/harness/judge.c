// SPDX-License-Identifier: GPL-2.0
/*
 * While a case lets time pass, the judge holds all that the driver hands out
 * against the simulator's truth: by ioctl, as events, by PTP and by PPS.
 */
#include <linux/pps.h>
#include <linux/ptp_clock.h>

#include "harness.h"

#define LOCK_WITHIN	(6 * SECOND)
#define PULSE_WITHIN	(25 * MS)
#define STAMP_WITHIN	(2 * MS)
#define NAMES		16

struct verdicts seen;
int card = -1;
bool time_excused;
/* No multiple of it is a second, so the samples visit every phase. */
__s64 sample_period = 197 * MS;

static int events = -1, ptp = -1, pps = -1;
static __s64 next_sample, pps_events = -1;

/* The true names of recent seconds. */
static struct name {
	__s64 tai, utc;
	bool leap_second;
} names[NAMES];

void judge_begin(void)
{
	card = open_card(O_RDWR);
	events = subscribe(O_RDONLY | O_NONBLOCK, GPSISA_EVENT_SECOND | GPSISA_EVENT_STATE);
	ptp = open("/dev/ptp0", O_RDONLY);
	pps = open("/dev/pps0", O_RDONLY);
	pps_events = -1;
	seen = (struct verdicts){};
}

void judge_end(void)
{
	close(card);
	close(events);
	close(ptp);
	close(pps);
}

/* From now on the records are judged too, once a second. */
void judge_reports(void)
{
	__u32 types = GPSISA_EVENT_SECOND | GPSISA_EVENT_STATE | GPSISA_EVENT_REPORT;

	EXPECT_OK(ioctl(events, GPSISA_SET_EVENTS, &types));
	seen.pulse.sequence = 0;
	pps_events = -1;
}

static void learn_truth(void)
{
	__s64 tai;

	truth_refresh_time();
	tai = truth_of("pulse_tai");
	names[tai % NAMES] = (struct name){ tai, truth_of("utc"), truth_of("in_leap") };
}

static __s64 true_tai_ns(__s64 raw_ns)
{
	__s64 since = raw_ns - truth_of("raw_ns");

	return truth_of("tai_ns") + since - since * truth_of("host_ppb") / SECOND;
}

static void judge_utc(const struct gpsisa_time *time)
{
	const struct name *name = &names[time->tai_sec % NAMES];

	if (!GPSISA_UTC_IS_GOOD(time->flags))
		return;
	if (name->tai == time->tai_sec) {
		EXPECT_EQ(time->utc_sec, name->utc);
		EXPECT(!name->leap_second);
	} else {
		EXPECT_EQ(time->tai_sec - time->utc_sec, truth_of("pulse_tai") - truth_of("utc"));
	}
	EXPECT_EQ(time->tai_sec - time->utc_sec, time->leap_seconds + 19);
}

static __s64 error_in(const struct gpsisa_time *time)
{
	return time->tai_sec * SECOND + time->nsec - true_tai_ns(time->raw_ns);
}

static void judge_time(const struct gpsisa_time *time)
{
	__s64 error = error_in(time);

	if (!(time->flags & GPSISA_TIME_TRUSTED) || time_excused)
		return;
	EXPECT(time->state == GPSISA_STATE_LOCKED || time->state == GPSISA_STATE_HOLDOVER ||
	       (time->state == GPSISA_STATE_RTC && counter("trust_rtc")));
	EXPECT_IN(error, -(__s64)time->error_ns, time->error_ns);
	EXPECT_IN(time->error_ns, 1, 100 * MS);
	judge_utc(time);
}

static void judge_pps(const struct gpsisa_event *pulse, bool good)
{
	struct pps_fdata fetched = {};
	const struct pps_ktime *stamp = &fetched.info.assert_tu;

	pps_events += good && pps_events >= 0;
	/* The source keeps only its latest stamp. */
	if (pps < 0 || now() - pulse->time.raw_ns > 900 * MS)
		return;
	EXPECT_OK(ioctl(pps, PPS_FETCH, &fetched));
	EXPECT_EQ(stamp->sec * SECOND + stamp->nsec == pulse->time.system_ns, good);
	if (pps_events < 0)
		pps_events = fetched.info.assert_sequence;
	EXPECT_EQ(fetched.info.assert_sequence, pps_events);
}

/* Without high-resolution timers, the simulator's interrupt waits for the tick. */
static __s64 stamp_within(void)
{
	struct timespec tick;

	EXPECT_OK(clock_getres(CLOCK_MONOTONIC, &tick));
	return STAMP_WITHIN + tick.tv_nsec;
}

static void judge_pulse(const struct gpsisa_event *pulse)
{
	const struct gpsisa_time *time = &pulse->time;
	bool trusted = time->flags & GPSISA_TIME_TRUSTED;
	bool good = trusted && !(pulse->flags & GPSISA_STAMP_LATE);
	__s64 at = true_tai_ns(time->raw_ns) - truth_of("lag_ns");
	__s64 second = (at + SECOND / 2) / SECOND;

	if (seen.pulse.sequence) {
		EXPECT_EQ(pulse->sequence, seen.pulse.sequence + 1 + pulse->lost);
		if (!time_excused)
			EXPECT_EQ(pulse->lost + 1,
				  (time->raw_ns - seen.pulse.time.raw_ns + SECOND / 2) / SECOND);
	}
	if (!time_excused)
		EXPECT_IN(llabs(at - second * SECOND), 0, good ? stamp_within() : PULSE_WITHIN);
	if (trusted && !time_excused) {
		EXPECT_EQ(time->tai_sec, second);
		judge_utc(time);
	}
	judge_pps(pulse, good);

	seen.pulse = *pulse;
	seen.pulses++;
	seen.good_pulses += good;
	seen.lost += pulse->lost;
}

static void judge_events(void)
{
	struct gpsisa_report report;
	ssize_t got;

	/* Room for one plain event; a report does not fit, and says so. */
	while ((got = read(events, &report, sizeof(report.event))) > 0 ||
	       (errno == EINVAL && (got = read(events, &report, sizeof(report))) > 0)) {
		EXPECT_EQ(got, report.event.size);
		learn_truth();
		if (report.event.type == GPSISA_EVENT_SECOND) {
			judge_pulse(&report.event);
			continue;
		}
		judge_time(&report.event.time);
		if (report.event.type == GPSISA_EVENT_STATE) {
			seen.states |= 1U << report.event.time.state;
		} else {
			expect_true_records(&report.snapshot);
			seen.reports++;
		}
	}
	EXPECT_EQ(errno, EAGAIN);
}

static struct gpsisa_time get_time(void)
{
	struct gpsisa_time time = {};

	/* A card that shows no time leaves only its state to look at. */
	if (ioctl(card, GPSISA_GET_TIME, &time)) {
		struct gpsisa_snapshot snapshot;

		EXPECT_OK(ioctl(card, GPSISA_GET_SNAPSHOT, &snapshot));
		time = snapshot.time;
	}
	return time;
}

static __s64 ptp_ns(struct ptp_clock_time time)
{
	return time.sec * SECOND + time.nsec;
}

static void judge_sample(void)
{
	struct gpsisa_time before = seen.time, time = get_time();
	struct ptp_sys_offset_precise cross = {};
	int err = ptp < 0 ? 0 : error_of(ioctl(ptp, PTP_SYS_OFFSET_PRECISE, &cross));
	bool trusted = time.flags & GPSISA_TIME_TRUSTED;

	learn_truth();
	judge_time(&time);
	if (trusted && before.flags & GPSISA_TIME_TRUSTED && !time_excused)
		EXPECT((time.tai_sec - before.tai_sec) * SECOND + time.nsec - before.nsec >=
		       (time.raw_ns > before.raw_ns));

	/* The state may have changed between the two calls. */
	if (ptp >= 0 && trusted == !!err)
		EXPECT_EQ(!!(get_time().flags & GPSISA_TIME_TRUSTED), !err);
	else if (err)
		EXPECT_EQ(err, ENODATA);
	else if (ptp >= 0 && !time_excused)
		EXPECT_IN(llabs(ptp_ns(cross.device) - true_tai_ns(ptp_ns(cross.sys_monoraw))), 0,
			  time.error_ns + US);

	seen.time = time;
	seen.samples++;
	seen.trusted += trusted;
	seen.squares += trusted ? (double)error_in(&time) * error_in(&time) : 0;
	seen.unsure += trusted && time.flags & GPSISA_TIME_UTC_UNSURE;
	seen.leap_seconds += trusted && time.flags & GPSISA_TIME_LEAP_SECOND;
}

/* Judges what comes until @end, or until a sample shows @state. */
static bool watch(__s64 end, int state)
{
	struct pollfd waiting = { .fd = events, .events = POLLIN };
	struct timespec timeout;
	__s64 left;

	for (next_sample = 0;;) {
		judge_events();
		if (now() >= next_sample || now() >= end) {
			judge_sample();
			next_sample = now() + sample_period;
			if (seen.time.state == state)
				return true;
			if (seen.time.raw_ns >= end)
				return false;
		}
		left = (next_sample < end ? next_sample : end) - now();
		timeout = (struct timespec){ left / SECOND, left % SECOND };
		if (left > 0)
			ppoll(&waiting, 1, &timeout, NULL);
	}
}

void observe(__s64 ns)
{
	watch(now() + ns, -1);
}

/* Until the true time is next this far into a second. */
void observe_until(__s64 into_second)
{
	observe((into_second - truth("tai_ns") % SECOND + SECOND) % SECOND);
}

void await_state(int state, __s64 within)
{
	__s64 end = now() + within;

	pin_monitor(true);
	if (!watch(end, state) || seen.time.raw_ns > end + 10 * MS)
		fail("after %lld ms the state is %u (reason %u); wanted %d within %lld ms",
		     (now() - end + within) / MS, seen.time.state, seen.time.reason, state,
		     within / MS);
	pin_monitor(false);
	judge_events();
}

void await_lock(void)
{
	await_state(GPSISA_STATE_LOCKED, LOCK_WITHIN);
}

/* The lock holds all the while. Returns whether a pulse came that was not marked late. */
bool expect_lock_holds(__s64 ns)
{
	struct verdicts before;

	observe(0);
	seen.states = 0;
	before = seen;
	observe(ns);
	EXPECT_EQ(seen.states, 0);
	EXPECT_EQ(seen.time.state, GPSISA_STATE_LOCKED);
	EXPECT_EQ(seen.trusted - before.trusted, seen.samples - before.samples);
	return seen.good_pulses > before.good_pulses;
}

/* The lock holds all the while, and good pulses come. */
void expect_steady_lock(__s64 ns)
{
	EXPECT(expect_lock_holds(ns));
}

void expect_untrusted(__s64 ns, int state, int reason)
{
	struct verdicts before;

	judge_events();
	before = seen;
	observe(ns);
	EXPECT_EQ(seen.trusted, before.trusted);
	EXPECT_EQ(seen.good_pulses, before.good_pulses);
	EXPECT_EQ(seen.time.state, state);
	EXPECT_EQ(seen.time.reason, reason);
}
