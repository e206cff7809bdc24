// SPDX-License-Identifier: GPL-2.0
/*
 * gpsisactl witness: looks for a second opinion on a jump, and for nothing else. It is apart
 * from serve because it needs CAP_SYS_TIME, and access to chronyd.
 */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sysexits.h>
#include <time.h>
#include <unistd.h>

#include "card/fields.h"
#include "commands/commands.h"
#include "judge/verdict.h"
#include "os/file.h"
#include "os/program.h"
#include "text/log.h"

#define CHRONY_DIRECTORY	"/run/chrony"
#define RETRY_MS		1000
/* Pulses for which the card must keep to one time before it is judged, and between judgements. */
#define STEADY_PULSES		4
/* A pulse that is further from its place begins a new time. */
#define STEADY_NS		(10 * NSEC_PER_MSEC)

struct witness {
	struct device device;		/* its fd is -1 while the card is away */
	struct policy policy;
	struct gpsisa_time pulse;	/* the latest */
	unsigned int steady;		/* pulses in a row with the same time in doubt */
	__s64 steady_ns;		/* CLOCK_MONOTONIC_RAW of the first of them */
	struct sources_request request;
	enum verdict verdict;		/* it holds if the next pulse is steady too */
	char grounds[128];
	struct log card_log, log;
};

/* Without a fix the card's time is no evidence, and the reason says so first. */
static bool is_in_doubt(const struct witness *w, const struct gpsisa_time *pulse)
{
	const struct jump_record *record = &w->policy.jumps.record;

	if (!(pulse->flags & GPSISA_TIME_VALID) ||
	    (pulse->state != GPSISA_STATE_LOCKED && pulse->reason != GPSISA_REASON_TIME_JUMP))
		return false;
	if (has_jump(pulse))
		return true;
	return GPSISA_UTC_IS_GOOD(pulse->flags) &&
	       (jump_is_unsettled(record) || jump_is_unconfirmed(record, pulse->utc_sec));
}

/* Whether @next is at the time that @last leads to, a few seconds on at most. */
static bool follows(const struct gpsisa_time *last, const struct gpsisa_time *next)
{
	__s64 seconds = card_utc_sec(next) - card_utc_sec(last);

	return seconds > 0 && seconds <= STEADY_PULSES &&
	       llabs(next->raw_ns - last->raw_ns - seconds * NSEC_PER_SEC) < STEADY_NS * seconds;
}

/* The system clock minus the card, in seconds. The raw clock carries the card's time on. */
static double offset_now(const struct gpsisa_time *pulse)
{
	__s64 card_ns = card_utc_sec(pulse) * NSEC_PER_SEC +
			clock_ns(CLOCK_MONOTONIC_RAW) - pulse->raw_ns;

	return (clock_ns(CLOCK_REALTIME) - card_ns) / 1e9;
}

/* chronyd may not poll again for a quarter of an hour. Only its Unix socket takes this. */
static void request_samples(struct witness *w)
{
	static const char * const argv[] = { "chronyc", "burst", "1/3", NULL };

	if (sources_request_is_due(&w->request, w->steady_ns, clock_ns(CLOCK_MONOTONIC_RAW)))
		free(program_output(argv));
}

static bool take_vote(struct witness *w, struct sources_vote *vote)
{
	static const char * const argv[] = {
		"chronyc", "-cnm", "tracking", "sources", "tracking", NULL
	};
	const struct jump_record *record = &w->policy.jumps.record;
	const struct gpsisa_time *pulse = &w->pulse;
	struct sources_question question = {
		.card_offset = offset_now(pulse),
		.jump = (has_jump(pulse) ? utc_jump_ns(pulse->jump_ns, pulse->jump_leap) :
			 utc_jump_ns(record->jump_ns, record->jump_leap)) / 1e9,
		.age = (pulse->raw_ns - w->steady_ns) / 1e9,
	};
	char *report = program_output(argv);
	bool counted;

	question.card_error = fabs(offset_now(pulse) - question.card_offset);
	counted = report && sources_count(vote, report, &question);
	free(report);
	return counted;
}

static enum verdict find_verdict(struct witness *w)
{
	struct jump_record *record = &w->policy.jumps.record;
	struct sources_vote vote = { };
	enum verdict verdict;
	bool counted;

	leap_table_refresh(&w->policy.leaps);
	if (!jump_is_unsettled(record) && table_confirms_count(&w->policy.leaps, &w->pulse)) {
		snprintf(w->grounds, sizeof(w->grounds),
			 "the leap table has the card's new leap count");
		return COUNT_CONFIRMED;
	}
	request_samples(w);
	counted = take_vote(w, &vote);
	jump_note_clock(record, jump_clock_base_ms());
	verdict = verdict_find(record, &w->pulse, &vote,
			       (w->pulse.raw_ns - w->steady_ns) / NSEC_PER_SEC,
			       device_setting(&w->device, GPSISA_JUMP_WAIT));
	if (verdict == NO_VERDICT)
		log_change(&w->log, "no second opinion on the jump: %s",
			   !counted ? "chronyc cannot ask chronyd" :
			   vote.reachable ? "the NTP sources do not decide it yet" :
			   "chronyd reaches no NTP source");
	else if (verdict == BACK || verdict == SEEMS_BACK)
		snprintf(w->grounds, sizeof(w->grounds),
			 "the card %sagrees with the system clock again",
			 verdict == BACK ? "" : "roughly ");
	else
		snprintf(w->grounds, sizeof(w->grounds), "%d of %d NTP sources %s with the card",
			 verdict == REFUTED ? vote.refute : vote.agree, vote.reachable,
			 verdict == REFUTED ? "disagree" : "agree");
	return verdict;
}

/* This and the next two return 0 or a negative errno. */
static int record_verdict(struct witness *w, enum verdict verdict)
{
	struct jump_file *file = &w->policy.jumps;
	struct jump_record before = file->record;
	int error;

	verdict_apply(verdict, &file->record, card_utc_sec(&w->pulse),
		      clock_ns(CLOCK_BOOTTIME) / NSEC_PER_SEC);
	if (file->record.status == before.status)
		return 0;
	error = jump_file_save(file);
	if (error)
		file->record = before;
	return error;
}

static int accept_time(struct witness *w, enum verdict verdict)
{
	struct jump_record *record = &w->policy.jumps.record;

	/* serve may be the first to see the driver accept it, and must then keep a warning. */
	if (verdict == SEEMS_BACK && has_jump(&w->pulse) && jump_is_unsettled(record) &&
	    !record->earlier.end_sec) {
		struct jump_record excused = *record;

		jump_excuse(&excused, card_utc_sec(&w->pulse), true);
		record->earlier = jump_as_earlier(&excused);
		jump_file_save(&w->policy.jumps);
	}
	if (has_jump(&w->pulse) && ioctl(w->device.fd, GPSISA_ACCEPT_JUMP)) {
		/* The card is not steady yet, or the driver has just ended the jump itself. */
		if (errno != EAGAIN && errno != ENOMSG)
			log_change(&w->log, "%s, but %s", w->grounds, accept_refusal(errno));
		return 0;
	}
	log_line("%s: the jump is accepted: %s", w->device.path, w->grounds);
	w->log.last[0] = '\0';
	return record_verdict(w, verdict);
}

static int carry_out(struct witness *w, enum verdict verdict)
{
	const struct jump_file *file = &w->policy.jumps;

	if (verdict != REFUTED && verdict != REOPENED)
		return accept_time(w, verdict);
	if (verdict == REFUTED && file->record.status == JUMP_SETTLED)
		log_change(&w->log, "%s; no serve keeps a record in %s to hold it back by",
			   w->grounds, file->directory);
	else
		log_change(&w->log, "the jump is %srefuted: %s",
			   verdict == REFUTED ? "" : "no longer ", w->grounds);
	return record_verdict(w, verdict);
}

static void take_pulse(struct witness *w, const struct gpsisa_time *pulse)
{
	enum verdict verdict = w->verdict;
	int error = 0;

	jump_file_refresh(&w->policy.jumps, w->device.number);
	w->verdict = NO_VERDICT;
	if (!is_in_doubt(w, pulse)) {
		w->steady = 0;
		return;
	}
	if (!w->steady || !follows(&w->pulse, pulse)) {
		w->steady = 0;
		w->steady_ns = pulse->raw_ns;
		verdict = NO_VERDICT;
	}
	w->pulse = *pulse;
	if (!(++w->steady % STEADY_PULSES))
		w->verdict = find_verdict(w);
	else if (verdict != NO_VERDICT)
		error = carry_out(w, verdict);
	if (error)
		log_change(&w->card_log, "cannot write %s: %s", w->policy.jumps.path,
			   file_replace_error(error));
}

static int step(struct witness *w)
{
	struct gpsisa_report record;
	int error;

	if (w->device.fd < 0) {
		w->steady = 0;
		error = device_open(&w->device, w->device.path, O_RDWR);
		if (!error)
			log_change(&w->card_log, "watching for jumps");
		return error;
	}
	error = device_read_newest(&w->device, &record);
	if (!error && !(record.event.flags & GPSISA_STAMP_LATE))
		take_pulse(w, &record.event.time);
	if (!error || error == -EAGAIN)
		return 0;
	device_close(&w->device);
	return error;
}

/* chronyc makes a socket there. A sandbox lets it only if the directory is older than itself. */
static bool is_shut_out(void)
{
	return access(CHRONY_DIRECTORY, W_OK) && errno == EROFS;
}

int cmd_witness(const struct options *options)
{
	struct witness w = {
		.device = { .path = options->device, .fd = -1 },
		.policy = policy_of(options),
		.card_log.subject = options->device,
		.log.subject = options->device,
	};
	struct pollfd fd = { .events = POLLIN };
	bool began_shut_out = is_shut_out();
	int error = step(&w);

	if (error && !device_is_missing(error))
		device_fail(&w.device, error);
	signal(SIGPIPE, SIG_IGN);
	for (; began_shut_out || !is_shut_out(); error = step(&w)) {
		if (error)
			log_change(&w.card_log, "%s (waiting for it)",
				   device_advice(&w.device, error));
		fd.fd = w.device.fd;
		if (poll(&fd, 1, fd.fd < 0 ? RETRY_MS : -1) < 0 && errno != EINTR)
			err(EXIT_FAILURE, "poll");
	}
	log_line(CHRONY_DIRECTORY " is new, and read-only in this sandbox; exiting for a restart");
	return EX_TEMPFAIL;
}
