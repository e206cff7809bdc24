// SPDX-License-Identifier: GPL-2.0
/* Why the driver has a doubt, with both times, and what can end it. */
#include <math.h>
#include <stdlib.h>

#include "card/fields.h"
#include "text/doubt.h"

#define ACCEPT "'gpsisactl accept'"

static struct text describe_size(__s64 ns)
{
	double days = ns / 86400e9;

	return fabs(days) >= 1 ? format_text("%+.3f days", days) : format_offset(ns);
}

struct text describe_jump(const struct gpsisa_time *time)
{
	if (time->jump_ns && time->jump_leap)
		return format_text("the card's time moved by %s, and its leap count moved by %+d",
				   describe_size(time->jump_ns).s, time->jump_leap);
	if (time->jump_leap)
		return format_text("the card's leap count moved by %+d", time->jump_leap);
	return format_text("the card's time moved by %s",
			   time->jump_ns ? describe_size(time->jump_ns).s : "an unknown amount");
}

/* The card's time, and that of @other, which is @behind_ns behind it. */
static struct text both_times(const struct gpsisa_time *time, const char *other, __s64 behind_ns)
{
	__s64 card_ns = card_utc_sec(time) * NSEC_PER_SEC + time->nsec;

	if (!(time->flags & GPSISA_TIME_STEADY))
		return format_text("the card has no steady time now");
	return format_text("the card says %s, and %s %s", format_instant(card_ns).s, other,
			   format_instant(card_ns - behind_ns).s);
}

static const char *jump_remedy(const struct facts *facts)
{
	__u32 flags = facts->sample.time.flags;

	if (facts->device->history.jump_wait_left_ns > 0)
		return "jump_wait or " ACCEPT " will end this";
	if (flags & GPSISA_DOUBT_REFUTED)
		return flags & GPSISA_DOUBT_OLD_TIME_LOST ?
		       "other sources disagree, so only they or " ACCEPT " end this" :
		       "other sources disagree, so only the card's return or " ACCEPT " ends this";
	if (facts->witness.voters)
		return "unless the NTP sources settle this, only " ACCEPT " can";
	if (flags & GPSISA_DOUBT_OLD_TIME_LOST)
		return "there is no other source, so only " ACCEPT " can end this";
	return "there is no other source, so only the card's return or " ACCEPT " can end this";
}

static struct text sources_remedy(const struct facts *facts, __s64 offset_ns)
{
	__s64 seconds = llround(offset_ns / 1e9);
	__s64 wanted = device_setting(facts->device, GPSISA_SECOND_OFFSET) - seconds;

	if (!seconds || llabs(offset_ns - seconds * NSEC_PER_SEC) > GPSISA_JUMP_MIN_NS)
		return format_text("if they are wrong, only " ACCEPT " can end this");
	if (llabs(wanted) > gpsisa_setting_info(GPSISA_SECOND_OFFSET)->max)
		return format_text("that is too much for second_offset; if they are wrong, only "
				   ACCEPT " can end this");
	return format_text("if the card always is, set second_offset=%lld; if they are wrong, run "
			   ACCEPT, wanted);
}

/* The gravest of GPSISA_DOUBTS. Valid until the next call. */
const char *describe_doubt(const struct facts *facts)
{
	const struct gpsisa_time *time = &facts->sample.time;
	__s64 offset_ns = facts->witness.samples ? facts->witness.offset_ns :
						   facts->policy->record.record.sources_ns;
	static char text[3 * sizeof(struct text) + 64];

	if (time->flags & GPSISA_DOUBT_OLD_TIME_LOST)
		sprintf(text, "%s; %s; %s", describe_jump(time).s,
			both_times(time, "the system clock", -card_offset_ns(time)).s,
			jump_remedy(facts));
	else if (has_jump(time))
		sprintf(text, "%s; %s; %s", describe_jump(time).s,
			both_times(time, "its old time is",
				   utc_jump_ns(time->jump_ns, time->jump_leap)).s,
			jump_remedy(facts));
	else if (time->flags & GPSISA_DOUBT_LEAP_TABLE)
		return leap_table_mismatch(&facts->policy->leaps, time->utc_sec,
					   card_tai_offset(time));
	else if (time->flags & GPSISA_DOUBT_SOURCES)
		sprintf(text, "the card is %s %s the NTP sources; %s; %s", format_span(offset_ns).s,
			offset_ns < 0 ? "behind" : "ahead of",
			both_times(time, "they", offset_ns).s, sources_remedy(facts, offset_ns).s);
	else
		return "gpsisactl witness has not checked the card's time";
	return text;
}
