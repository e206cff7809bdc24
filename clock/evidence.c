// SPDX-License-Identifier: GPL-2.0
/* Takes in what the card shows, and holds it against the driver's count. Pure functions. */

#include <linux/kernel.h>
#include <linux/string.h>

#include "clock/trust.h"

/* A receiver that restarts is without a fix for longer than this. */
#define RESTART_NS	(5LL * NSEC_PER_SEC)

/* Whether the digits mean anything. The RTC's turn comes when holdover has ended. */
bool gpsisa_trust_digits_valid(const struct gpsisa_trust *trust)
{
	const struct gpsisa_fix *fix = &trust->health.fix;

	if (!gpsisa_trust_on_gps(trust))
		return trust->health.reference == GPSISA_REFERENCE_RTC &&
		       !gpsisa_local_gives_time(&trust->gps);
	return trust->health.fix_ns && fix->type != GPSISA_FIX_NONE && fix->in_use &&
	       (fix->quality == GPSISA_QUALITY_GPS || fix->quality == GPSISA_QUALITY_DIFFERENTIAL);
}

static void drop_grid(struct gpsisa_trust *trust)
{
	gpsisa_grid_drop(&trust->grid);
	gpsisa_pairing_reset(&trust->pairing);
}

/* A grid that has drifted far enough would give a returning pulse its neighbour's number. */
void gpsisa_trust_drop_stale_grid(struct gpsisa_trust *trust, s64 now_ns)
{
	bool in_use = gpsisa_local_gives_time(&trust->gps) || gpsisa_local_gives_time(&trust->rtc);
	const struct gpsisa_grid *grid = &trust->grid;

	if (grid->pulses && now_ns - grid->seen_ns > GPSISA_PULSES_GONE_NS &&
	    (!in_use || gpsisa_line_error(&grid->fit.line, now_ns) > GPSISA_ERROR_MAX_NS))
		drop_grid(trust);
}

/* The card's pulses and digits are about to come from another source. The GPS count stays. */
void gpsisa_trust_forget_card(struct gpsisa_trust *trust)
{
	trust->pairing.last = (struct gpsisa_read){};
	drop_grid(trust);
	memset(trust->grid.recent, 0, sizeof(trust->grid.recent));
	trust->download_ns = 0;
	trust->rtc = (struct gpsisa_local){};
}

/* The raw clock is about to stand still, so no count will be of any use. A doubt stays. */
void gpsisa_trust_forget(struct gpsisa_trust *trust)
{
	if (gpsisa_is_jump(gpsisa_trust_open_jump(trust)))
		gpsisa_pending_raise(&trust->pending,
				     GPSISA_DOUBT_JUMP | GPSISA_DOUBT_OLD_TIME_LOST,
				     (struct gpsisa_jump){});
	gpsisa_trust_forget_card(trust);
	trust->gps = (struct gpsisa_local){};
	trust->waited_ns = 0;
	trust->reviewed_ns = 0;
	trust->jump_outcome = GPSISA_JUMP_FORGOTTEN;
}

/* Trusted time must not step, so a new offset_ns is slewed to. */
void gpsisa_trust_set(struct gpsisa_trust *trust, enum gpsisa_setting which, s32 value, s64 now_ns)
{
	s32 change = value - trust->setting[which];

	trust->setting[which] = value;
	if (which == GPSISA_OFFSET_NS) {
		gpsisa_local_slew(&trust->gps, -change, now_ns);
		gpsisa_local_slew(&trust->rtc, -change, now_ns);
	} else if (which == GPSISA_SECOND_OFFSET && change) {
		gpsisa_pairing_restart(&trust->pairing);
	}
}

void gpsisa_trust_next_leap(struct gpsisa_trust *trust, const struct gpsisa_next_leap *next,
			    s64 now_ns)
{
	struct gpsisa_local *gps = &trust->gps;

	trust->table_leap = next->leap_seconds;
	trust->table_midnight = gpsisa_next_month(next->utc_sec - 1);
	if (gps->state != GPSISA_LOCAL_NONE)
		gpsisa_label_expect_leap(&gps->label, gpsisa_line_index(&gps->line, now_ns));
}

void gpsisa_trust_clocksource(struct gpsisa_trust *trust, u8 clocksource)
{
	trust->clocksource = clocksource;
	gpsisa_fit_set_clocksource(&trust->grid.fit, clocksource);
	gpsisa_line_set_clocksource(&trust->gps.line, clocksource);
	gpsisa_line_set_clocksource(&trust->gps.locked, clocksource);
	gpsisa_line_set_clocksource(&trust->rtc.line, clocksource);
}

void gpsisa_trust_health(struct gpsisa_trust *trust, const struct gpsisa_health *health)
{
	bool had_fix = gpsisa_trust_on_gps(trust) && gpsisa_trust_digits_valid(trust);
	s64 unread_ns = health->fix_ns - trust->health.fix_ns;

	if (health->silent || health->reference != trust->health.reference)
		gpsisa_trust_forget_card(trust);
	/* The wait for a first fix record is over, and that for a steady card begins. */
	if (unread_ns && !trust->health.fix_ns)
		trust->waited_ns = 0;
	trust->health = *health;

	if (had_fix && !(gpsisa_trust_on_gps(trust) && gpsisa_trust_digits_valid(trust))) {
		gpsisa_pairing_restart(&trust->pairing);
		gpsisa_local_confirm(&trust->gps, GPSISA_FIX_LOST);
	} else if (had_fix && unread_ns) {
		gpsisa_local_confirm(&trust->gps, unread_ns > RESTART_NS ? GPSISA_FIX_UNWATCHED :
									   GPSISA_FIX_HELD);
	}
}

enum gpsisa_verdict gpsisa_trust_pulse(struct gpsisa_trust *trust,
				       const struct gpsisa_pulse *pulse, s64 now_ns)
{
	struct gpsisa_local *local = gpsisa_trust_local(trust);
	struct gpsisa_grid *grid = &trust->grid;
	enum gpsisa_verdict verdict;
	u32 epoch;

	gpsisa_trust_drop_stale_grid(trust, now_ns);
	epoch = grid->epoch;
	verdict = gpsisa_grid_pulse(grid, pulse);
	if (grid->epoch != epoch)
		gpsisa_pairing_reset(&trust->pairing);
	if (gpsisa_local_gives_time(local) && grid->partner_ns &&
	    grid->recent[0].raw_ns == pulse->raw_ns)
		gpsisa_local_pulse(local, pulse, grid->partner_ns);
	if (local->state == GPSISA_LOCAL_CONTRADICTED && gpsisa_grid_steady(grid) &&
	    gpsisa_trust_digits_valid(trust))
		gpsisa_local_refine(local, &grid->fit.line);
	return verdict;
}

/* How the time that the card gives to second @index differs from @local. */
struct gpsisa_jump gpsisa_trust_jump(const struct gpsisa_trust *trust,
				     const struct gpsisa_local *local, s64 index)
{
	time64_t utc = trust->pairing.utc + index + gpsisa_trust_second_offset(trust);

	return gpsisa_local_compare(local, gpsisa_line_edge(&trust->grid.fit.line, index), utc,
				    trust->pairing.leap);
}

static void check_digits(struct gpsisa_trust *trust, struct gpsisa_local *local,
			 const struct gpsisa_read *read, const struct gpsisa_match *match)
{
	s64 edge_ns = gpsisa_line_edge(&trust->grid.fit.line, match->index);
	const struct gpsisa_reading *reading = &read->reading;
	enum gpsisa_agreement agreement;
	s64 index, residual_ns;

	index = gpsisa_line_nearest(&local->line, edge_ns, &residual_ns) - local->second_offset;
	if (match->complete)
		agreement = gpsisa_label_check(&local->label, index, reading);
	else
		agreement = gpsisa_label_screen(&local->label, index, reading);
	gpsisa_local_digits(local, agreement, index, read->to_ns);

	if (agreement == GPSISA_DISAGREES)
		local->jump = gpsisa_trust_jump(trust, local, match->index);
	/* The RTC needs no fix. */
	if (!gpsisa_trust_on_gps(trust))
		gpsisa_local_confirm(local, GPSISA_FIX_HELD);
}

struct gpsisa_match gpsisa_trust_read(struct gpsisa_trust *trust, const struct gpsisa_read *read)
{
	struct gpsisa_local *local = gpsisa_trust_local(trust);
	struct gpsisa_read shown = *read;
	struct gpsisa_match match;

	/* An upload carries no leap count, so the RTC may show any. */
	if (!gpsisa_trust_on_gps(trust))
		shown.reading.leap = max_t(s32, shown.reading.leap, trust->min_leap);
	if (read->download)
		trust->download_ns = read->to_ns;

	match = gpsisa_pairing_read(&trust->pairing, &trust->grid, &shown);
	if (!gpsisa_trust_digits_valid(trust)) {
		gpsisa_pairing_restart(&trust->pairing);
		return match;
	}
	if (trust->grid.pulses && gpsisa_local_gives_time(local) &&
	    (match.complete || read->download))
		check_digits(trust, local, &shown, &match);
	return match;
}
