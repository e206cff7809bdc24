// SPDX-License-Identifier: GPL-2.0
/* What an operator should hear of beyond the driver's state: one rule for check and doctor. */
#include <stdarg.h>
#include <stdlib.h>

#include "card/fields.h"
#include "judge/problems.h"
#include "text/describe.h"
#include "text/doubt.h"

#define AWAIT_ALMANAC "wait 15 minutes for the receiver's almanac, and update tzdata"

static const struct problem no_problem;

static __printf(4, 5) struct problem problem(enum severity severity, const char *topic,
					     const char *step, const char *format, ...)
{
	struct problem found = { .severity = severity, .topic = topic, .step = step };
	va_list args;

	va_start(args, format);
	vsnprintf(found.text, sizeof(found.text), format, args);
	va_end(args);
	return found;
}

/* A time that the driver trusts, and serve withholds. */
struct problem problem_of_sample(const struct facts *facts)
{
	const char *text = sample_problem(facts->policy, &facts->sample);

	switch (facts->sample.status) {
	case SAMPLE_GOOD:
	case SAMPLE_UNTRUSTED:
		return no_problem;
	case SAMPLE_MONTH_END:
		return problem(WARN, "withheld", "wait a few seconds", "%s", text);
	case SAMPLE_LEAP_MISMATCH:
		return problem(FAIL, "leap table", AWAIT_ALMANAC, "%s", text);
	case SAMPLE_ON_RECORD:
		return problem(FAIL, "jump", START_WITNESS, "%s", text);
	default:
		return problem(FAIL, "withheld", "see that the card has a fix", "%s",
			       text);
	}
}

struct problem problem_of_doubt(const struct facts *facts)
{
	const struct gpsisa_time *time = &facts->sample.time;
	const struct gpsisa_past_jump *last = &facts->device->history.jump;
	struct gpsisa_time size = { .jump_ns = last->jump_ns, .jump_leap = last->jump_leap };

	if (has_jump(time))
		return problem(FAIL, "jump", COMPARE_AND_ACCEPT, "%s",
			       describe_doubt(facts));
	if (time->flags & GPSISA_DOUBT_LEAP_TABLE)
		return problem(FAIL, "leap table", AWAIT_ALMANAC, "%s",
			       describe_doubt(facts));
	if (time->flags & GPSISA_DOUBT_SOURCES)
		return problem(FAIL, "sources", "compare both with a third source",
			       "%s", describe_doubt(facts));
	if (time->reason == GPSISA_REASON_NO_WITNESS)
		return problem(FAIL, "witness", START_WITNESS, "%s",
			       describe_doubt(facts));
	if (!facts_unconfirmed_jump(facts))
		return no_problem;
	return problem(WARN, "jump", COMPARE_AND_ACCEPT,
		       "a jump was accepted that no other source has confirmed: %s",
		       describe_jump(&size).s);
}

struct problem problem_of_witness(const struct facts *facts)
{
	if (!facts->witness.problem[0])
		return no_problem;
	return problem(WARN, "witness", "see journalctl -u 'gpsisa-witness@*'",
		       "the witness %s", facts->witness.problem);
}

struct problem problem_of_record(const struct facts *facts)
{
	const struct record_file *file = &facts->policy->record;

	if (!file->problem[0])
		return no_problem;
	return problem(WARN, "state file",
		       "it stands for a jump, and goes when that ends", "%.200s %s", file->path,
		       file->problem);
}

struct problem problem_of_leap_table(const struct facts *facts)
{
	const struct leap_table *table = &facts->policy->leaps;

	if (!table->count)
		return problem(WARN, "leap table",
			       "install tzdata, or install it again",
			       "the leap table %.200s %s", table->path, table->problem);
	if (present_sec(&facts->sample.time) < table->expires_sec)
		return no_problem;
	return problem(WARN, "leap table",
		       "update tzdata, or the next leap second will come unannounced",
		       "the leap table %.200s expired on %.10s", table->path,
		       format_date(table->expires_sec).s);
}

static bool exceeds(__s64 offset_ns, __u64 limit_ns)
{
	return limit_ns && (__u64)llabs(offset_ns) > limit_ns;
}

struct problem problem_of_clock(const struct facts *facts, const struct thresholds *thresholds)
{
	__s64 offset_ns = system_offset_ns(&facts->sample.time);
	bool critical = exceeds(offset_ns, thresholds->offset_critical_ns);

	/* A system clock cannot show 23:59:60. */
	if (!sample_fits_ntp(&facts->sample) ||
	    !(critical || exceeds(offset_ns, thresholds->offset_warning_ns)))
		return no_problem;
	return problem(critical ? FAIL : WARN, "clock",
		       "check the card against another source once, then " STEP_THE_CLOCK,
		       "the system clock is %s", describe_offset(offset_ns).s);
}

unsigned int strong_signals(const struct gpsisa_snapshot *snapshot, unsigned int min_signal_db)
{
	unsigned int count = 0;

	for (__u32 i = 0; i < satellite_count(snapshot); i++)
		count += snapshot->satellites.satellite[i].snr_db >= min_signal_db;
	return count;
}

struct problem problem_of_signals(const struct facts *facts, const struct thresholds *thresholds)
{
	const struct gpsisa_snapshot *s = &facts->snapshot;
	unsigned int strong = strong_signals(s, thresholds->min_signal_db);

	if (!has_fix(s) || !(s->satellites.flags & GPSISA_VALID) || strong >= MIN_SATELLITES)
		return no_problem;
	return problem(WARN, "signals",
		       "a fix needs four; check the cable, and give the antenna more sky",
		       "weak signals: %u at %u dB or more", strong, thresholds->min_signal_db);
}

/* @before and @after are from counters_errors(). */
struct problem problem_of_errors(__u64 before, __u64 after, int seconds)
{
	if (after <= before)
		return no_problem;
	return problem(WARN, "errors",
		       "gpsisactl metrics shows which counter grows; reseat the card",
		       "rising errors: %llu in %d s", after - before, seconds);
}
