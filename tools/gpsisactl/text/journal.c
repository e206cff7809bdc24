// SPDX-License-Identifier: GPL-2.0
/* serve's log lines about the card. They are the only history that outlasts the driver. */
#include "card/fields.h"
#include "judge/problems.h"
#include "text/describe.h"
#include "text/history.h"
#include "text/journal.h"
#include "text/names.h"

static __u32 ended_outages(const struct gpsisa_outage *outage)
{
	return outage->count - !!(outage->flags & GPSISA_OUTAGE_ONGOING);
}

void journal_new_card(struct journal *journal, struct device *device)
{
	device_read_history(device);
	journal->outages = ended_outages(&device->history.outage);
}

void journal_no_card(struct journal *journal, const struct device *device, int error)
{
	journal->card.subject = device->path;
	log_change(&journal->card, "%s (waiting for it)", device_advice(device, error));
}

static void log_outage(struct journal *journal, const struct device *device)
{
	const struct gpsisa_outage *outage = &device->history.outage;

	if (ended_outages(outage) > journal->outages && !(outage->flags & GPSISA_OUTAGE_ONGOING))
		log_line("%s: the outage is over; it %s", device->path, describe_outage(outage).s);
	journal->outages = ended_outages(outage);
}

static void log_state(struct journal *journal, const struct facts *facts)
{
	const struct gpsisa_time *time = &facts->sample.time;
	const char *state = gpsisa_state_name(time->state), *reason = reason_text(time->reason);
	const char *verb = facts->sample.status == SAMPLE_GOOD ? "serving" : "withholding";
	struct problem problem = problem_of_sample(facts);

	if (!problem.severity && facts->sample.status == SAMPLE_GOOD)
		problem = problem_of_doubt(facts);
	if (!problem.severity)
		log_change(&journal->card, "%s (%s); %s the time", state, reason, verb);
	else
		log_change(&journal->card, "%s%s; %s the time%s %s", state,
			   time->reason ? format_text(" (%s)", reason).s : "", verb,
			   facts->sample.status == SAMPLE_GOOD ? "; warning:" : ":", problem.text);
}

/* Expiry goes by the card's date, since the system clock may not have been set yet. */
static void log_leap_table(struct journal *journal, const struct facts *facts)
{
	const struct leap_table *table = &facts->policy->leaps;
	const struct gpsisa_time *time = &facts->sample.time;
	struct text expiry = format_date(table->expires_sec);

	journal->leaps.subject = table->path;
	if (!table->count)
		log_change(&journal->leaps,
			   "%s; using the card's leap count, and giving no leap warning",
			   table->problem);
	else if (!(time->flags & GPSISA_TIME_TRUSTED))
		return;
	else if (time->utc_sec >= table->expires_sec)
		log_change(&journal->leaps, "expired on %.10s; giving no leap warning", expiry.s);
	else if (table->expires_sec == LEAP_NEVER_EXPIRES)
		log_change(&journal->leaps, "does not expire, as leap seconds have ended");
	else
		log_change(&journal->leaps, "valid until %.10s", expiry.s);
}

/* @error is from reading the card's time. */
void journal_second(struct journal *journal, const struct facts *facts, int error)
{
	journal->card.subject = facts->device->path;
	log_leap_table(journal, facts);
	log_outage(journal, facts->device);
	if (error)
		log_change(&journal->card, "withholding the time: %s",
			   device_advice(facts->device, error));
	else
		log_state(journal, facts);
}
