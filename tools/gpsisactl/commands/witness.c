// SPDX-License-Identifier: GPL-2.0
/*
 * gpsisactl witness: holds the card against the other sources, keeps the record of a doubt, and
 * tells the driver. It is apart from serve because it needs CAP_SYS_TIME, and access to chronyd.
 */
#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/param.h>
#include <time.h>

#include "card/fields.h"
#include "commands/commands.h"
#include "os/chronyd.h"
#include "os/file.h"
#include "os/process.h"
#include "text/doubt.h"
#include "text/log.h"
#include "witness/rules.h"

#define PERIOD_MS	1000
/* How often chronyd is asked: while all is well, and otherwise. */
#define ASK_CALM_NS	(16 * NSEC_PER_SEC)
#define ASK_NS		(4 * NSEC_PER_SEC)
#define ASK_RAMP	8
/* Public servers expect no more requests than chronyd makes at its default intervals. */
#define BURST_MIN_NS	(64 * NSEC_PER_SEC)
#define BURST_MAX_NS	(1024 * NSEC_PER_SEC)
/* A card that is steady has kept to its time for so long. */
#define STEADY_NS	(2 * NSEC_PER_SEC)
/* In a doubt, the record's sighting of the old time is renewed so often. */
#define SAVE_NS		(64 * NSEC_PER_SEC)

/* Instants are CLOCK_MONOTONIC_RAW. */
struct witness {
	struct device device;		/* its fd is -1 while the card is away */
	struct policy policy;
	struct facts facts;
	struct gpsisa_time last;	/* the latest time that could be judged */
	__s64 since_ns;			/* this machine may have been paused until then */
	__s64 judged_ns;		/* since then the time could be judged */
	__s64 ask_ns;			/* when to ask chronyd next */
	__s64 burst_ns, burst_interval_ns;
	struct sources sources;
	struct record saved;
	struct text doubt;		/* as last logged, without its times */
	struct log card_log, sources_log, file_log;
};

/* chronyd may not poll again for a quarter of an hour. */
static void request_samples(struct witness *w, __s64 now_ns)
{
	bool again = w->burst_ns > w->since_ns;

	if (w->burst_ns && now_ns - w->burst_ns < (again ? w->burst_interval_ns : BURST_MIN_NS))
		return;
	w->burst_ns = now_ns;
	w->burst_interval_ns = again ? MIN(2 * w->burst_interval_ns, BURST_MAX_NS) : BURST_MIN_NS;
	free(chronyd_ask((const char *[]){ "burst 1/3", NULL }));
}

/* Returns NULL, or why chronyd could not be asked. */
static const char *ask_chronyd(struct witness *w, const struct gpsisa_time *time)
{
	char *report = chronyd_ask((const char *[]){ SOURCES_COMMANDS, NULL });
	__s64 moved_ns = clock_base_ns() - (time->system_ns - time->raw_ns);
	struct sources_question question = {
		.card_offset = card_offset_ns(time) / 1e9,
		.card_error = (time->error_ns + llabs(moved_ns)) / 1e9,
		.age = rules_can_judge(time) ? (time->raw_ns - w->since_ns) / 1e9 : 0,
	};
	const char *problem = report ? NULL : program_failure();
	struct ifaddrs *own = NULL;

	if (report && getifaddrs(&own))
		problem = "this machine's addresses cannot be listed";
	else if (report && !sources_parse(&w->sources, report, own, &question))
		problem = "its answer is not understood, or has over 256 sources";
	if (problem)
		w->sources = (struct sources){ };
	if (own)
		freeifaddrs(own);
	free(report);
	return problem;
}

static void ask_sources(struct witness *w, const struct gpsisa_time *time)
{
	const char *problem = ask_chronyd(w, time);
	struct witness_status *status = &w->facts.witness;
	const struct sources *sources = &w->sources;
	bool unsure = time->flags & RECORDED_DOUBTS || sources_refute(sources);

	*status = (struct witness_status){
		.voters = sources->voters,
		.samples = sources->count,
		.offset_ns = sources->source[sources->count / 2].offset * NSEC_PER_SEC,
	};
	if (problem && process_runs("chronyd"))
		snprintf(status->problem, sizeof(status->problem), "cannot ask chronyd: %s",
			 problem);
	log_change(&w->sources_log, "%s", status->problem[0] ? status->problem :
		   problem ? "chronyd does not run, so no NTP source checks the card" :
		   sources->voters ? "chronyd's NTP sources check the card" :
		   "chronyd reaches no NTP source that could check the card");
	if (unsure && sources->voters && rules_can_judge(time))
		request_samples(w, time->raw_ns);
	/* At boot the sources come just after the lock, so the intervals start short. */
	w->ask_ns = time->raw_ns + MIN(unsure ? ASK_NS : ASK_CALM_NS,
				       (time->raw_ns - w->judged_ns) / ASK_RAMP);
}

/* The sources are asked at once about a time that is new. */
static void note_time(struct witness *w, const struct gpsisa_time *time)
{
	bool moved = time->jump_ns != w->last.jump_ns || time->jump_leap != w->last.jump_leap;

	if (!rules_can_judge(time))
		return;
	if (moved && has_jump(time))
		w->since_ns = time->raw_ns - STEADY_NS;
	if (time->flags & GPSISA_DOUBT_UNCHECKED || time->raw_ns - w->last.raw_ns > ASK_CALM_NS)
		w->judged_ns = time->raw_ns;
	if (moved || w->judged_ns == time->raw_ns)
		w->ask_ns = 0;
	w->last = *time;
}

static bool is_saved(const struct record *now, const struct record *saved)
{
	if (now->doubts != saved->doubts || now->overruled_ns != saved->overruled_ns)
		return false;
	return !now->doubts ||
	       (now->binding == saved->binding && now->jump_ns == saved->jump_ns &&
		now->jump_leap == saved->jump_leap &&
		llabs(now->system_ns - saved->system_ns) < SAVE_NS &&
		llabs(now->ahead_ns - saved->ahead_ns) < GPSISA_JUMP_MIN_NS);
}

static void save_record(struct witness *w)
{
	struct record_file *file = &w->policy.record;
	const struct record *now = &file->record;
	int error;

	if (now->doubts || now->overruled_ns ? is_saved(now, &w->saved) : !file->file.st_mode)
		return;
	error = record_save(file);
	w->saved = error ? (struct record){ } : *now;
	if (error)
		log_change(&w->file_log, "cannot be written: %s", file_error(error));
	else
		w->file_log.last[0] = '\0';
}

/* Returns 1 if the driver has taken an order, 0 if there was none, or a negative errno. */
static int decide(struct witness *w, const struct view *view)
{
	struct record record = w->policy.record.record;
	struct order order = rules_decide(&record, view);
	int fd = w->device.fd;

	if (order.raise.flags && ioctl(fd, GPSISA_RAISE_DOUBT, &order.raise))
		return -errno;
	if (order.end.flags && ioctl(fd, GPSISA_END_DOUBT, &order.end)) {
		/* The card has changed, or cannot be accepted yet. */
		if (errno != EAGAIN && errno != ERANGE)
			return -errno;
		order = (struct order){ };
	}
	if (order.why)
		log_line("%s: the doubt has ended: %s", w->device.path, order.why);
	w->policy.record.record = record;
	if (order.raise.flags || order.end.flags)
		return 1;
	if (record.binding == view->binding)
		save_record(w);
	return 0;
}

static void log_doubt(struct witness *w, const struct gpsisa_time *time)
{
	struct text key = format_text("%x %lld %d %d", time->flags & GPSISA_DOUBTS, time->jump_ns,
				      time->jump_leap, !w->facts.witness.voters);

	if (!rules_can_judge(time) || !strcmp(key.s, w->doubt.s))
		return;
	w->doubt = key;
	w->facts.sample.time = *time;
	if (time->flags & GPSISA_DOUBTS & ~GPSISA_DOUBT_UNCHECKED)
		log_line("%s: withholding the time: %s", w->device.path, describe_doubt(&w->facts));
}

static int tell_next_leap(struct witness *w, const struct gpsisa_time *time)
{
	struct gpsisa_next_leap next = leap_table_next(&w->policy.leaps, card_utc_sec(time));

	return ioctl(w->device.fd, GPSISA_SET_NEXT_LEAP, &next) ? -errno : 0;
}

/* Returns as decide() does. The record is saved before chronyd is asked, which may be slow. */
static int take_turn(struct witness *w)
{
	struct view view = { .binding = device_binding(&w->device) };
	const struct gpsisa_time *time = &view.time;
	int result = device_read_time(&w->device, &view.time);

	if (result)
		return result;
	device_read_history(&w->device);
	leap_table_refresh(&w->policy.leaps);
	record_refresh(&w->policy.record, w->device.number);
	if (w->policy.record.problem[0])
		log_change(&w->file_log, "%s, so it stands for a jump", w->policy.record.problem);
	view.accepted = w->device.history.jump.outcome == GPSISA_JUMP_ACCEPTED;
	view.table = leap_table_judge(&w->policy.leaps, card_utc_sec(time), card_tai_offset(time));
	result = tell_next_leap(w, time) ?: decide(w, &view);
	if (result)
		return result;

	note_time(w, time);
	if (time->raw_ns >= w->ask_ns) {
		ask_sources(w, time);
		status_write(&w->facts.witness, w->device.number);
		view.sources = &w->sources;
		result = decide(w, &view);
	}
	if (!result)
		log_doubt(w, time);
	return result;
}

static int find_card(struct witness *w)
{
	int error = device_open(&w->device, w->device.path, O_RDWR);

	if (error)
		return error;
	device_read_history(&w->device);
	w->since_ns = MAX(w->since_ns, w->device.history.jump.count ?
			  clock_ns(CLOCK_MONOTONIC_RAW) - w->device.history.jump.age_ns : 0);
	return device_subscribe(&w->device, GPSISA_EVENT_STATE);
}

int cmd_witness(const struct options *options)
{
	struct witness w = {
		.device = { .path = options->device, .fd = -1 },
		.policy = policy_of(options),
		.facts = { &w.device, &w.policy },
		.card_log.subject = options->device,
		.sources_log.subject = options->device,
		.file_log.subject = w.policy.record.path,
	};
	struct pollfd fd = { .events = POLLIN };
	struct gpsisa_report event;

	signal(SIGPIPE, SIG_IGN);
	for (;;) {
		int result = w.device.fd < 0 ? find_card(&w) : 0;

		/* A card may yet come, but waiting will not cure a mistake in the set-up. */
		if (result && !device_is_missing(result))
			device_fail(&w.device, result);
		result = result ?: take_turn(&w);
		if (result > 0)
			continue;
		if (!result) {
			w.card_log.last[0] = '\0';
		} else if (device_is_missing(result)) {
			log_change(&w.card_log, "%s (waiting for it)",
				   device_advice(&w.device, result));
			device_close(&w.device);
		} else {
			w.facts.witness = (struct witness_status){ };
			snprintf(w.facts.witness.problem, sizeof(w.facts.witness.problem),
				 "cannot tell the driver: %s", accept_refusal(-result));
			log_change(&w.card_log, "%s", w.facts.witness.problem);
			status_write(&w.facts.witness, w.device.number);
			device_close(&w.device);
		}
		fd.fd = w.device.fd;
		if (poll(&fd, 1, PERIOD_MS) > 0)
			device_read_newest(&w.device, &event);
	}
}
