// SPDX-License-Identifier: GPL-2.0
/* The card as a source of time: when its seconds begin, what it calls them, and its health. */

#include <linux/kernel.h>
#include <linux/string.h>

#include "clock/label.h"
#include "clock/source.h"

#define SELF_TESTS \
	(GPSISA_RECEIVER_ROM_OK | GPSISA_RECEIVER_OK | GPSISA_RECEIVER_OSCILLATOR_OK)

/* By then the fit would have taken even poor stamps. */
#define UNSTEERED_NS	(GPSISA_PATIENCE_S * (s64)NSEC_PER_SEC + GPSISA_PULSES_GONE_NS)

bool gpsisa_source_has_fix(const struct gpsisa_source *source)
{
	const struct gpsisa_fix *fix = &source->health.fix;

	return gpsisa_source_on_gps(source) && source->health.fix_ns &&
	       fix->type != GPSISA_FIX_NONE && fix->in_use &&
	       (fix->quality == GPSISA_QUALITY_GPS || fix->quality == GPSISA_QUALITY_DIFFERENTIAL);
}

static void drop_grid(struct gpsisa_source *source)
{
	gpsisa_grid_drop(&source->grid);
	gpsisa_pairing_reset(&source->pairing);
}

/* A grid that has drifted far enough would give a returning pulse its neighbour's number. */
void gpsisa_source_drop_stale(struct gpsisa_source *source, bool in_use, s64 now_ns)
{
	const struct gpsisa_grid *grid = &source->grid;

	if (grid->pulses && now_ns - grid->seen_ns > GPSISA_PULSES_GONE_NS &&
	    (!in_use || gpsisa_line_error(&grid->fit.line, now_ns) > GPSISA_ERROR_MAX_NS))
		drop_grid(source);
}

/* The card's pulses and digits are about to come from another reference. */
void gpsisa_source_forget(struct gpsisa_source *source)
{
	source->pairing.last = (struct gpsisa_read){};
	drop_grid(source);
	memset(source->grid.recent, 0, sizeof(source->grid.recent));
	source->download_ns = 0;
}

/* Returns whether the fix has just been lost. */
bool gpsisa_source_health(struct gpsisa_source *source, const struct gpsisa_health *health)
{
	bool had_fix = gpsisa_source_has_fix(source);

	source->health = *health;
	if (!had_fix || gpsisa_source_has_fix(source))
		return false;
	gpsisa_pairing_restart(&source->pairing);
	return true;
}

void gpsisa_source_next_leap(struct gpsisa_source *source, const struct gpsisa_next_leap *next)
{
	source->table_leap = next->leap_seconds;
	source->table_midnight = gpsisa_next_month(next->utc_sec - 1);
}

enum gpsisa_verdict gpsisa_source_pulse(struct gpsisa_source *source,
					const struct gpsisa_pulse *pulse)
{
	u32 epoch = source->grid.epoch;
	enum gpsisa_verdict verdict = gpsisa_grid_pulse(&source->grid, pulse);

	if (source->grid.epoch != epoch)
		gpsisa_pairing_reset(&source->pairing);
	return verdict;
}

/* Digits that are not @valid are shown to users, but are evidence of nothing. */
struct gpsisa_match gpsisa_source_read(struct gpsisa_source *source, struct gpsisa_read read,
				       bool valid)
{
	struct gpsisa_match match;

	/* An upload carries no leap count, so the RTC may show any. */
	if (!gpsisa_source_on_gps(source))
		read.reading.leap = max_t(s32, read.reading.leap, source->min_leap);
	if (read.download)
		source->download_ns = read.to_ns;
	match = gpsisa_pairing_read(&source->pairing, &source->grid, &read);
	if (!valid)
		gpsisa_pairing_restart(&source->pairing);
	return match;
}

static u16 receiver_reason(const struct gpsisa_source *source, s64 now_ns)
{
	const struct gpsisa_health *health = &source->health;

	if (!gpsisa_source_on_gps(source))
		return GPSISA_REASON_RTC;
	if (health->status_ns && health->status && (health->status & SELF_TESTS) != SELF_TESTS)
		return GPSISA_REASON_SELF_TEST;
	if (!health->fix_ns)
		return GPSISA_REASON_SETTLING;
	if (!gpsisa_source_has_fix(source))
		return GPSISA_REASON_NO_FIX;
	return now_ns - health->fix_ns > GPSISA_STALE_NS ? GPSISA_REASON_UNREADABLE : 0;
}

/* The gravest reason for which the card has no time to offer. */
static u16 why_no_time(const struct gpsisa_source *source, bool rtc, s64 now_ns)
{
	const struct gpsisa_grid *grid = &source->grid;
	u16 reason = rtc ? GPSISA_REASON_NONE : receiver_reason(source, now_ns);

	if (source->health.silent)
		return GPSISA_REASON_NO_ANSWER;
	if (source->health.reference == GPSISA_REFERENCE_NONE)
		return GPSISA_REASON_NO_REFERENCE;
	if (reason)
		return reason;
	if (gpsisa_grid_off_rate(grid, now_ns))
		return GPSISA_REASON_HOST_CLOCK;
	if (gpsisa_grid_pulses_gone(grid, now_ns) || now_ns - grid->fit.line.edge_ns > UNSTEERED_NS)
		return GPSISA_REASON_NO_PULSES;
	if (source->download_ns && now_ns - source->download_ns > GPSISA_STALE_NS)
		return GPSISA_REASON_UNREADABLE;
	return GPSISA_REASON_NONE;
}

bool gpsisa_source_digits_steady(const struct gpsisa_source *source, s64 now_ns)
{
	return gpsisa_pairing_steady(&source->pairing,
				     gpsisa_line_index(&source->grid.fit.line, now_ns));
}

/* The card is steady once its pulses and digits have been regular, and the fix has held. */
static u16 why_unsteady(const struct gpsisa_source *source, s64 now_ns)
{
	if (!gpsisa_grid_steady(&source->grid))
		return GPSISA_REASON_NO_PULSES;
	if (!gpsisa_source_digits_steady(source, now_ns))
		return GPSISA_REASON_DIGITS;
	if (gpsisa_source_on_gps(source) &&
	    source->health.fix_ns <= source->pairing.first_step_ns + NSEC_PER_SEC)
		return GPSISA_REASON_UNREADABLE;
	return GPSISA_REASON_NONE;
}

/* Around a month's end, three steps in a row may all carry the wrong leap count. */
bool gpsisa_source_in_leap_window(const struct gpsisa_source *source)
{
	time64_t utc = source->pairing.utc + source->pairing.paired_index;

	if (source->pairing.leap == source->table_leap &&
	    utc + GPSISA_LEAP_EARLY_S < source->table_midnight)
		return false;
	return gpsisa_source_on_gps(source) &&
	       gpsisa_near_month_end(utc, GPSISA_LEAP_EARLY_S, GPSISA_LEAP_LATE_S);
}

struct gpsisa_observation gpsisa_source_observe(const struct gpsisa_source *source, bool rtc,
						s64 now_ns)
{
	struct gpsisa_observation card = { .source = source, .now_ns = now_ns, .rtc = rtc };

	card.reason = why_no_time(source, rtc, now_ns);
	card.unsteady = card.reason ?: why_unsteady(source, now_ns);
	card.leap_window = !card.unsteady && gpsisa_source_in_leap_window(source);
	if (source->pairing.known && source->pairing.leap < source->min_leap)
		card.no_start = GPSISA_REASON_LEAP_COUNT;
	else if (!gpsisa_pairing_recovered(&source->pairing))
		card.no_start = GPSISA_REASON_DIGITS;
	return card;
}
