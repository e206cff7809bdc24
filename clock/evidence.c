// SPDX-License-Identifier: GPL-2.0
/* Takes in what the card shows, and holds it against the driver's count. Pure functions. */

#include <linux/kernel.h>

#include "clock/trust.h"

/* The count for the card's present reference. */
static struct gpsisa_count *current_count(struct gpsisa_trust *trust)
{
	return gpsisa_trust_on_gps(trust) ? &trust->gps : &trust->rtc;
}

/* The card's pulses and digits are about to come from another source. The GPS count stays. */
void gpsisa_trust_forget_card(struct gpsisa_trust *trust)
{
	gpsisa_filter_reset(&trust->filter);
	trust->pairing.last = (struct gpsisa_look){};
	gpsisa_pairing_reset(&trust->pairing);
	trust->download_ns = 0;
	trust->rtc = (struct gpsisa_count){};
}

/* The raw clock is about to stand still, so no count will be of any use. */
void gpsisa_trust_forget(struct gpsisa_trust *trust)
{
	gpsisa_trust_forget_card(trust);
	trust->gps = (struct gpsisa_count){};
	trust->waited_ns = 0;
	trust->jump_outcome = GPSISA_JUMP_FORGOTTEN;
}

/* Trusted time must not step: a new offset_ns is slewed to, and a new second ends the trust. */
void gpsisa_trust_set(struct gpsisa_trust *trust, enum gpsisa_setting which, s32 value, s64 now_ns)
{
	s32 change = value - trust->setting[which];

	trust->setting[which] = value;
	if (which == GPSISA_OFFSET_NS) {
		gpsisa_count_slew(&trust->gps, -change, now_ns);
		gpsisa_count_slew(&trust->rtc, -change, now_ns);
	} else if (which == GPSISA_SECOND_OFFSET && change) {
		if (gpsisa_count_gives_time(&trust->gps))
			trust->gps.state = GPSISA_COUNT_EXPIRED;
		gpsisa_pairing_restart(&trust->pairing);
	}
}

void gpsisa_trust_clocksource(struct gpsisa_trust *trust, u8 clocksource)
{
	gpsisa_filter_set_clocksource(&trust->filter, clocksource);
	gpsisa_filter_set_clocksource(&trust->gps.filter, clocksource);
	gpsisa_filter_set_clocksource(&trust->rtc.filter, clocksource);
}

void gpsisa_trust_health(struct gpsisa_trust *trust, const struct gpsisa_health *health)
{
	bool had_fix = gpsisa_trust_on_gps(trust) && gpsisa_trust_has_evidence(trust);
	s64 fix_ns = trust->health.fix_ns;

	if (health->silent || health->reference != trust->health.reference)
		gpsisa_trust_forget_card(trust);
	/* The wait for a first fix record is over, and that for a steady card begins. */
	if (!fix_ns && health->fix_ns)
		trust->waited_ns = 0;
	trust->health = *health;
	if (had_fix && !(gpsisa_trust_on_gps(trust) && gpsisa_trust_has_evidence(trust))) {
		gpsisa_pairing_restart(&trust->pairing);
		gpsisa_count_fix_lost(&trust->gps, fix_ns);
	}
}

enum gpsisa_verdict gpsisa_trust_pulse(struct gpsisa_trust *trust,
				       const struct gpsisa_pulse *pulse, s64 now_ns)
{
	struct gpsisa_count *count = current_count(trust);
	struct gpsisa_pulse marked = *pulse;
	enum gpsisa_verdict verdict;
	u32 epoch;

	/* A notice soon after another may be part of a storm, and must not steer either. */
	marked.freewheeling = pulse->too_soon ||
			      (gpsisa_trust_on_gps(trust) && !gpsisa_trust_has_evidence(trust));
	gpsisa_trust_drop_stale_grid(trust, now_ns);
	epoch = trust->filter.epoch;
	verdict = gpsisa_filter_pulse(&trust->filter, &marked, now_ns);

	/* Until there is a settled grid, only the silence before it tells a pulse from a storm. */
	if (pulse->too_soon && trust->filter.pulses < GPSISA_MIN_PULSES &&
	    verdict != GPSISA_PULSE_REPEAT) {
		gpsisa_filter_reset(&trust->filter);
		verdict = GPSISA_PULSE_STRAY;
	}
	if (trust->filter.epoch != epoch)
		gpsisa_pairing_reset(&trust->pairing);

	if (gpsisa_count_gives_time(count) && verdict != GPSISA_PULSE_REPEAT &&
	    pulse->grade != GPSISA_GRADE_UNTIMED)
		gpsisa_count_pulse(count, pulse);
	return verdict;
}

/* The card's TAI agrees with @count, but its leap count is @leap. */
static void note_leap_count(struct gpsisa_trust *trust, struct gpsisa_count *count, s32 leap,
			    s64 now_ns)
{
	struct gpsisa_jump jump = { .leap = leap - count->label.leap };
	s64 wait_s = gpsisa_trust_on_gps(trust) ? trust->setting[GPSISA_JUMP_WAIT] : 0;

	if (gpsisa_count_jump_lasted(count, jump, now_ns) > wait_s * NSEC_PER_SEC && wait_s >= 0 &&
	    leap >= trust->min_leap) {
		gpsisa_label_set_leap(&count->label, leap);
		trust->jump_outcome = GPSISA_JUMP_WAITED;
	}
}

/* How the time that the card gives to second @index differs from @count. */
struct gpsisa_jump gpsisa_trust_jump(const struct gpsisa_trust *trust,
				     const struct gpsisa_count *count, s64 index)
{
	time64_t utc = trust->pairing.utc + index + gpsisa_trust_second_offset(trust);

	return gpsisa_count_compare(count, gpsisa_filter_edge(&trust->filter, index), utc,
				    trust->pairing.leap);
}

static void check_digits(struct gpsisa_trust *trust, struct gpsisa_count *count,
			 const struct gpsisa_look *look, const struct gpsisa_match *match)
{
	s32 offset = gpsisa_trust_second_offset(trust);
	const struct gpsisa_reading *reading = &look->reading;
	s64 edge_ns = gpsisa_filter_edge(&trust->filter, match->index);
	enum gpsisa_agreement agreement;
	s64 index, residual_ns;

	index = gpsisa_count_nearest(count, edge_ns, &residual_ns) - offset;
	if (!count->label.disputed)
		count->disputed_ns = look->to_ns;
	if (match->proven)
		agreement = gpsisa_label_check(&count->label, index, reading);
	else
		agreement = gpsisa_label_screen(&count->label, index, reading);
	gpsisa_count_note(count, agreement, index, look->to_ns);

	if (agreement == GPSISA_AGREES || !count->label.disputed)
		count->pending = (struct gpsisa_jump){};
	if (agreement == GPSISA_OTHER_LEAP_COUNT)
		note_leap_count(trust, count, reading->leap, look->to_ns);
	else if (agreement == GPSISA_DISAGREES)
		count->jump = gpsisa_trust_jump(trust, count, match->index);
}

struct gpsisa_match gpsisa_trust_look(struct gpsisa_trust *trust, const struct gpsisa_look *look)
{
	struct gpsisa_count *count = current_count(trust);
	struct gpsisa_look shown = *look;
	struct gpsisa_match match;

	/* An upload carries no leap count, so the RTC may show any. */
	if (!gpsisa_trust_on_gps(trust))
		shown.reading.leap = max_t(s32, shown.reading.leap, trust->min_leap);
	if (look->download)
		trust->download_ns = look->to_ns;

	match = gpsisa_pairing_look(&trust->pairing, &trust->filter, &shown);
	if (!gpsisa_trust_has_evidence(trust))
		gpsisa_pairing_restart(&trust->pairing);
	else if (match.proven && count->state == GPSISA_COUNT_CONTRADICTED)
		gpsisa_count_jump_lasted(count, gpsisa_trust_jump(trust, count, match.index),
					 look->to_ns);
	else if (trust->filter.pulses && gpsisa_count_gives_time(count) &&
		 (match.proven || look->download))
		check_digits(trust, count, &shown, &match);
	return match;
}
