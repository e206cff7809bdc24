// SPDX-License-Identifier: GPL-2.0
/*
 * Finds out which pulse the card's digits belong to.
 *
 * The digits change some time after each pulse, and the new value is that pulse's
 * time. So a pulse is paired with a value when one read after the pulse shows the
 * value before it, and a later read, before the next pulse, shows the value itself.
 * Digits that change with the pulse can be seen in their old state only just before it.
 */

#include <linux/kernel.h>

#include "clock/label.h"
#include "clock/pairing.h"

#define STEPS_NEEDED		3
#define STEPS_AFTER_SLIP	30
#define DOWNLOADS_NEEDED	3
/* A slow card is read every other second. */
#define PAIRED_LIFE		3
/* Around a leap second the digits repeat or skip a value. */
#define LEAP_SPAN		3

/* Keeps the time that the digits seem to show, but none of the evidence for it. */
void gpsisa_pairing_restart(struct gpsisa_pairing *pairing)
{
	pairing->steps = 0;
	pairing->all_steps = 0;
	pairing->downloads = 0;
	pairing->download_index = S64_MIN;
	pairing->complete_index = S64_MIN;
}

/* The seconds have been numbered afresh. */
void gpsisa_pairing_reset(struct gpsisa_pairing *pairing)
{
	*pairing = (struct gpsisa_pairing){ .last = pairing->last };
	pairing->last.kind = GPSISA_READ_ANY;
	gpsisa_pairing_restart(pairing);
}

/* Whether the pairing can be relied on in second @index, which may yet bring a second step. */
bool gpsisa_pairing_steady(const struct gpsisa_pairing *pairing, s64 index)
{
	u32 needed = STEPS_NEEDED + (pairing->step_index >= index);

	return pairing->steps >= needed && pairing->downloads >= DOWNLOADS_NEEDED &&
	       index - pairing->paired_index <= PAIRED_LIFE;
}

/* The local clock has the same time, so an earlier slip of the digits is of no concern. */
void gpsisa_pairing_confirm(struct gpsisa_pairing *pairing)
{
	pairing->slipped = false;
}

/* Digits that have slipped may be swinging across the pulse. Whether they have since held. */
bool gpsisa_pairing_recovered(const struct gpsisa_pairing *pairing)
{
	return !pairing->slipped || pairing->all_steps >= STEPS_AFTER_SLIP;
}

static bool is_next(const struct gpsisa_reading *old, const struct gpsisa_reading *new)
{
	if (new->leap_second)
		return !old->leap_second && new->utc == old->utc;
	return new->utc == old->utc + 1;
}

/* Whether @read shows the digits as they were at the pulse at @edge_ns, or later. */
static bool since_pulse(const struct gpsisa_read *read, s64 edge_ns, s64 error_ns)
{
	s64 lead_ns = max_t(s64, NSEC_PER_SEC - GPSISA_DELAY_MAX_NS - error_ns, 0);

	return read->from_ns > edge_ns - (read->kind == GPSISA_READ_AT_PULSE ? lead_ns : 0);
}

/* Starts afresh if @reading, in the second of @match, does not fit what is known. */
static void follow_digits(struct gpsisa_pairing *pairing, const struct gpsisa_reading *reading,
			  const struct gpsisa_match *match)
{
	/* Until the digits have been seen to step, they may still show the previous second. */
	s64 ahead = reading->utc - (pairing->utc + match->index);
	s64 misfit = ahead < 0 && !match->stepped ? ahead + 1 : ahead;

	if (pairing->known && reading->leap == pairing->leap) {
		if (!misfit)
			return;
		if (pairing->steps && abs(misfit) == 1 &&
		    !gpsisa_near_month_end(reading->utc, LEAP_SPAN, LEAP_SPAN))
			pairing->slipped = true;
	}
	pairing->known = true;
	pairing->utc = reading->utc - match->index;
	pairing->leap = reading->leap;
	gpsisa_pairing_restart(pairing);
}

/* Steps must be consecutive until there are enough. After that, not each one is watched. */
static void count_step(struct gpsisa_pairing *pairing, s64 index, s64 now_ns)
{
	bool complete = pairing->steps >= STEPS_NEEDED && gpsisa_pairing_recovered(pairing);

	if (index != pairing->step_index + 1 && !complete)
		pairing->steps = 0;
	if (!pairing->steps)
		pairing->first_step_ns = now_ns;
	pairing->steps = min_t(u32, pairing->steps + 1, STEPS_AFTER_SLIP);
	pairing->all_steps = min_t(u32, pairing->all_steps + 1, STEPS_AFTER_SLIP);
	pairing->step_index = index;
}

struct gpsisa_match gpsisa_pairing_read(struct gpsisa_pairing *pairing,
					const struct gpsisa_grid *grid,
					const struct gpsisa_read *read)
{
	const struct gpsisa_line *line = &grid->fit.line;
	const struct gpsisa_read last = pairing->last;
	struct gpsisa_match match = {};
	s64 error_ns;

	pairing->last = *read;
	if (!grid->pulses)
		return match;

	error_ns = gpsisa_fit_window(&grid->fit, read->to_ns);
	match.index = gpsisa_line_index(line, read->to_ns + error_ns);
	match.stepped = last.to_ns && is_next(&last.reading, &read->reading) &&
			since_pulse(&last, gpsisa_line_edge(line, match.index), error_ns);

	follow_digits(pairing, &read->reading, &match);
	if (match.stepped)
		count_step(pairing, match.index, read->to_ns);
	if (read->download && match.index != pairing->download_index) {
		pairing->downloads = min_t(u32, pairing->downloads + 1, DOWNLOADS_NEEDED);
		pairing->download_index = match.index;
	}

	if (read->reading.utc != pairing->utc + match.index || !pairing->steps)
		return match;
	match.paired = pairing->step_index == match.index ||
		       (read->kind == GPSISA_READ_LATE && pairing->steps >= STEPS_NEEDED);
	if (match.paired)
		pairing->paired_index = match.index;
	match.complete = match.paired && pairing->download_index == match.index &&
		       pairing->complete_index != match.index;
	if (match.complete)
		pairing->complete_index = match.index;
	return match;
}
