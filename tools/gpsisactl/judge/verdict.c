// SPDX-License-Identifier: GPL-2.0
/* What the witness makes of a time in doubt. The sources come before the system clock. */
#include "card/fields.h"
#include "judge/verdict.h"

static bool is_refuted(const struct jump_record *record, const struct gpsisa_time *pulse,
		       const struct sources_vote *vote)
{
	if (has_jump(pulse) || jump_is_unsettled(record))
		return sources_refute(vote);
	return record->size_unsure ? sources_disagree(vote) : sources_keep_old(vote);
}

/* The card has kept to the time of @pulse for @steady_sec. */
enum verdict verdict_find(const struct jump_record *record, const struct gpsisa_time *pulse,
			  const struct sources_vote *vote, __s64 steady_sec, int jump_wait)
{
	enum clock_view clock = jump_clock_view(record, pulse);
	bool waited = steady_sec >= SOURCES_WAIT_SEC;

	if (sources_confirm(vote))
		return CONFIRMED;
	if (is_refuted(record, pulse, vote))
		return REFUTED;
	if (!jump_is_unsettled(record))
		return NO_VERDICT;
	if (clock == CLOCK_SHOWS_BACK && (waited || !vote->reachable))
		return BACK;
	if (clock == CLOCK_SUGGESTS_BACK && waited && jump_wait >= 0)
		return SEEMS_BACK;
	return record->status == JUMP_REFUTED && sources_agree(vote) ? REOPENED : NO_VERDICT;
}

void verdict_apply(enum verdict verdict, struct jump_record *record, __s64 utc_sec, __s64 boot_sec)
{
	if (record->status == JUMP_SETTLED)
		return;
	if (verdict == CONFIRMED)
		jump_end(record, JUMP_SETTLED, utc_sec);
	else if (verdict == REFUTED)
		jump_refute(record, boot_sec);
	else if (verdict == REOPENED && record->status == JUMP_REFUTED)
		record->status = JUMP_OPEN;
	else if (verdict == BACK && jump_is_unsettled(record))
		jump_undo(record, utc_sec);
	else if (verdict == SEEMS_BACK && jump_is_unsettled(record))
		jump_excuse(record, utc_sec, true);
}
