// SPDX-License-Identifier: GPL-2.0
/* What check warns of, and what has happened since the driver was loaded. */
#include <time.h>

#include "card/counters.h"
#include "card/fields.h"
#include "doctor/doctor.h"
#include "text/describe.h"
#include "text/history.h"

/* Returns whether there is one. */
bool report_problem(struct doctor *doctor, struct problem problem)
{
	if (!problem.severity)
		return false;
	finding(doctor, problem.severity, problem.topic, "%s", problem.text);
	next_step(doctor, "%s", problem.step);
	return true;
}

/* The latest snapshot, as serve would judge it. */
struct facts doctor_facts(struct doctor *doctor)
{
	struct facts facts = { &doctor->device, &doctor->policy, .snapshot = doctor->snapshot };

	facts_judge(&facts);
	return facts;
}

static void check_witness(struct doctor *doctor, const struct facts *facts)
{
	const struct witness_status *witness = &facts->witness;

	if (report_problem(doctor, problem_of_witness(facts)))
		return;
	if (witness->samples)
		finding(doctor, PASS, "witness", "by %lld NTP sources, the true time is %s",
			witness->samples, describe_offset(-witness->offset_ns).s);
	else
		finding(doctor, UNKNOWN, "witness", "%s", witness->boot_sec ?
			"no NTP source of chronyd checks the card now" :
			"none runs, so a reload or a reboot would forget a jump");
}

void check_problems(struct doctor *doctor, __u64 errors_before, __s64 start_ns)
{
	struct facts facts = doctor_facts(doctor);
	const struct gpsisa_history *history = &doctor->device.history;
	int seconds = (clock_ns(CLOCK_MONOTONIC) - start_ns) / NSEC_PER_SEC;
	bool jumped;

	report_problem(doctor, problem_of_sample(&facts));
	jumped = report_problem(doctor, problem_of_doubt(&facts));
	check_witness(doctor, &facts);
	report_problem(doctor, problem_of_record(&facts));
	report_problem(doctor, problem_of_leap_table(&facts));
	report_problem(doctor, problem_of_signals(&facts, &doctor->thresholds));
	report_problem(doctor,
		       problem_of_errors(errors_before, counters_errors(&doctor->device), seconds));
	finding(doctor, PASS, "outages", "%s", describe_outages(history, &facts.sample.time).s);
	if (!jumped)
		finding(doctor, PASS, "jumps", "%s", describe_jumps(history, &facts.sample.time).s);
}
