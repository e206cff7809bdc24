// SPDX-License-Identifier: GPL-2.0
/* The card model's clocks: true time, the card's ticks, and the time it displays. */
#include "model_time.h"

#define MODEL_TAI_MINUS_GPS	19
#define MODEL_DELAY_MAX_S	20
#define MODEL_GPS_ERA		(1024LL * 7 * MODEL_DAY)

static bool model_leap_adds(const struct model *m)
{
	return m->set.leap_form == MODEL_ADD60 || m->set.leap_form == MODEL_ADD00;
}

static int model_leap_step(const struct model *m)
{
	return model_leap_adds(m) ? 1 : -1;
}

/* The TAI second that is 00:00:00 after the leap. */
static s64 model_new_day(const struct model *m)
{
	return m->set.leap_at + MODEL_TAI_MINUS_GPS + m->leap_before + model_leap_step(m);
}

bool model_in_leap(const struct model *m, s64 tai)
{
	return m->set.leap_at && model_leap_adds(m) && tai == model_new_day(m) - 1;
}

s64 model_leap(const struct model *m, s64 tai)
{
	if (m->set.leap_at && (tai >= model_new_day(m) || model_in_leap(m, tai)))
		return m->leap_before + model_leap_step(m);
	return m->leap_before;
}

s64 model_utc(const struct model *m, s64 tai)
{
	return tai - MODEL_TAI_MINUS_GPS - model_leap(m, tai);
}

s64 model_tai_ns(const struct model *m)
{
	return m->tai * MODEL_SECOND +
	       model_div((m->now - m->second_start) * MODEL_SECOND, m->second_length);
}

/* How long after each true second the card's own begins. */
s64 model_lag_ns(const struct model *m)
{
	return m->set.reference == MODEL_GPS ? m->drift_ns : m->set.rtc_phase_ns;
}

/* Exact within the present true second; each new one works it out afresh. */
static s64 model_next_tick(const struct model *m)
{
	s64 into = (m->tick_tai + 1 - m->tai) * MODEL_SECOND + model_lag_ns(m) + m->delay_ns;

	return m->second_start + model_div(into * m->second_length, MODEL_SECOND);
}

static void model_schedule_clocks(struct model *m)
{
	model_schedule(m, MODEL_AT_SECOND, m->second_start + m->second_length);
	model_schedule(m, MODEL_AT_TICK, model_next_tick(m));
}

/* Two parabolas a period, which is within 6% of a sine. */
static s64 model_wander_ppb(const struct model *m)
{
	s64 period = m->set.wander_period_s;
	s64 phase, height;

	if (!m->set.wander_ppb)
		return 0;
	phase = 2 * model_mod(m->seconds_run, period);
	if (phase < period)
		height = phase * (period - phase);
	else
		height = (phase - period) * (phase - 2 * period);
	return div64_s64(4 * height * m->set.wander_ppb, period * period);
}

void model_begin_second(struct model *m)
{
	m->tai++;
	m->seconds_run++;
	m->second_start += m->second_length;
	m->second_length = MODEL_SECOND + m->set.host_ppb + model_wander_ppb(m) +
			   (model_div(m->seconds_run, m->set.step_period_s) & 1) * m->set.step_ppb;
	model_schedule_clocks(m);
}

void model_begin_tick(struct model *m)
{
	m->tick_tai++;
	m->drift_ns += m->set.antenna ? m->set.pull_ppb : m->set.freewheel_ppb;
	model_schedule_clocks(m);
}

/* After a jump of either clock. A tick that was jumped over is not played. */
void model_align_ticks(struct model *m)
{
	m->tick_tai = model_div(model_tai_ns(m) - model_lag_ns(m), MODEL_SECOND);
	model_schedule_clocks(m);
}

/* Moves true time so that the card's next tick comes at the host time @when. */
void model_move_tick(struct model *m, s64 when)
{
	m->second_start += when - model_next_tick(m);
	model_schedule_clocks(m);
}

void model_set_tai_ns(struct model *m, s64 tai_ns)
{
	s64 into = model_mod(tai_ns, MODEL_SECOND);

	m->tai = model_div(tai_ns, MODEL_SECOND);
	m->second_start = m->now - model_div(into * m->second_length, MODEL_SECOND);
	model_align_ticks(m);
}

/* Renames the present second. @leap is the count now, on either side of set.leap_at. */
void model_set_utc(struct model *m, s64 utc, s64 leap)
{
	s64 tai = utc + MODEL_TAI_MINUS_GPS + leap;

	m->leap_before = leap;
	if (m->set.leap_at && utc >= m->set.leap_at)
		m->leap_before -= model_leap_step(m);
	m->tick_tai += tai - m->tai;
	m->tai = tai;
}

s64 model_rtc_utc(const struct model *m)
{
	s64 tai = model_div(model_tai_ns(m) - m->set.rtc_phase_ns, MODEL_SECOND);

	return model_utc(m, tai) + m->set.rtc_offset;
}

void model_set_rtc(struct model *m, s64 utc)
{
	if (m->set.upload_phase) {
		m->set.rtc_phase_ns = model_mod(model_tai_ns(m), MODEL_SECOND);
		model_align_ticks(m);
	}
	m->set.rtc_offset += utc - model_rtc_utc(m);
	m->upload_utc = utc;
	m->upload_raw_ns = m->now - m->slept_ns;
}

/* How long after the tick of second @tai the digits come to name it. */
static s64 model_digit_delay_ns(const struct model *m, s64 tai)
{
	bool swung = model_div(tai, m->set.digit_swing_s) & 1;

	return (m->set.digit_delay_ms + swung * m->set.digit_swing_ms) * 1000000;
}

/* The second that the digits name now: the latest one whose delay has passed. */
s64 model_displayed_tai(const struct model *m)
{
	s64 since_tick, ahead;

	if (m->set.frozen)
		return m->frozen_tai;
	if (!m->set.digit_delay_ms && !m->set.digit_swing_ms)
		return m->tick_tai;

	since_tick = model_tai_ns(m) - m->tick_tai * MODEL_SECOND - model_lag_ns(m);
	ahead = m->set.digit_delay_ms < 0 || m->set.digit_swing_ms < 0 ? MODEL_DELAY_MAX_S : 0;
	while (since_tick - ahead * MODEL_SECOND < model_digit_delay_ns(m, m->tick_tai + ahead))
		ahead--;
	return m->tick_tai + ahead;
}

struct model_display model_display(const struct model *m, s64 tai)
{
	const struct model_settings *set = &m->set;
	struct model_display shown = { .utc = model_utc(m, tai), .leap = m->leap_before };

	if (set->leap_at && tai >= model_new_day(m) + set->leap_count_delay)
		shown.leap += model_leap_step(m);
	if (set->stale_leap >= 0)
		shown.leap = set->stale_leap;

	if (set->reference != MODEL_GPS) {
		shown.utc += set->rtc_offset;
		return shown;
	}

	if (set->stale_leap >= 0)
		shown.utc = tai - MODEL_TAI_MINUS_GPS - set->stale_leap;
	else if (model_in_leap(m, tai) && set->leap_form == MODEL_ADD60)
		shown.sixty = true;
	else if (model_in_leap(m, tai))
		shown.utc++;
	else if (set->leap_at && set->leap_form == MODEL_SKIP00 && tai == model_new_day(m))
		shown.utc--;
	shown.utc += set->shown_offset - set->rollovers * MODEL_GPS_ERA;
	return shown;
}
