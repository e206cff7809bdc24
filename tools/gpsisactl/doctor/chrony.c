// SPDX-License-Identifier: GPL-2.0
/*
 * Whether chronyd gets samples from the card. It can hold the device open and
 * drop them all, so we have chronyd print its configuration, and ask chronyc.
 */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/param.h>
#include <sys/stat.h>
#include <unistd.h>

#include "doctor/daemons.h"
#include "os/chronyd.h"
#include "os/process.h"
#include "outputs/sock.h"

#define MAX_REFCLOCKS	64
#define MAX_WAIT_SEC	40

struct refclock {
	const char *driver, *parameter;
	bool tai, corrected;	/* it has the option tai; or offset or pps */
	bool preferred;
	double claim_sec;	/* the error that chronyd tells its clients */
	const char *output;	/* what it reads of this card; NULL if it is another's */
	bool served;		/* serve feeds it */
	int claim;		/* as in sock_path() */
	char state;		/* as in "chronyc sources" */
	int poll;
	unsigned int reach;
};

/* Its strings point into the text of the configuration. */
struct chronyd {
	struct refclock refclock[MAX_REFCLOCKS + 1];	/* ends with a NULL driver */
	size_t count;
	char *leap_zone, *leap_list;
};

static void parse_refclock(struct refclock *refclock, char *words)
{
	char *word;

	refclock->driver = strsep(&words, " ");
	/* The driver's own options follow a colon. */
	word = strsep(&words, " ");
	refclock->parameter = strsep(&word, ":") ?: "";
	while ((word = strsep(&words, " "))) {
		refclock->tai |= !strcasecmp(word, "tai");
		refclock->corrected |= !strcasecmp(word, "offset") || !strcasecmp(word, "pps");
		refclock->preferred |= !strcasecmp(word, "prefer");
		if (words && !strcasecmp(word, "precision"))
			refclock->claim_sec += atof(words);
		else if (words && !strcasecmp(word, "delay"))
			refclock->claim_sec += atof(words) / 2;
	}
}

/* "chronyd -p" gives one directive a line, with single spaces and no comments. */
static void parse_config(struct chronyd *chronyd, char *text)
{
	char *line;

	while ((line = strsep(&text, "\n"))) {
		const char *directive = strsep(&line, " ");

		if (!line)
			continue;
		if (!strcasecmp(directive, "refclock") && chronyd->count < MAX_REFCLOCKS)
			parse_refclock(&chronyd->refclock[chronyd->count++], line);
		else if (!strcasecmp(directive, "leapsectz"))
			chronyd->leap_zone = line;
		else if (!strcasecmp(directive, "leapseclist"))
			chronyd->leap_list = line;
	}
}

static bool is_device(const char *path, dev_t device)
{
	struct stat st;

	return !stat(path, &st) && S_ISCHR(st.st_mode) && st.st_rdev == device;
}

static bool is_same_file(const char *one, const char *other)
{
	struct stat a, b;

	return !stat(one, &a) && !stat(other, &b) && a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}

static void identify(struct refclock *refclock, const struct outputs *outputs)
{
	const char *driver = refclock->driver, *parameter = refclock->parameter;

	if (!strcmp(driver, "PHC") && is_device(parameter, outputs->ptp)) {
		refclock->output = "the card's PTP clock";
	} else if (!strcmp(driver, "PPS") && is_device(parameter, outputs->pps)) {
		refclock->output = "the card's PPS source";
	} else if (!strcmp(driver, "SHM") && atoi(parameter) == outputs->served.shm_unit) {
		refclock->output = "the shared memory of serve";
		refclock->served = true;
	}
	for (int claim = 0; claim < SOCK_CLAIMS && !strcmp(driver, "SOCK"); claim++) {
		if (!is_same_file(parameter, sock_path(outputs->served.sock, claim).s))
			continue;
		refclock->output = "the socket that serve feeds";
		refclock->served = true;
		refclock->claim = claim;
	}
}

/* The reference clocks are listed in the order of the configuration. */
static bool ask_sources(struct chronyd *chronyd)
{
	char *text = chronyd_ask((const char *[]){ "sources", NULL }), *rest = text, *words;
	size_t count = 0;

	while ((words = strsep(&rest, "\n")) && count < chronyd->count) {
		struct chronyd_line line = chronyd_parse(words);
		struct refclock *refclock = &chronyd->refclock[count];

		if (line.kind != CHRONYD_SOURCE || !line.source.is_refclock)
			continue;
		refclock->state = line.source.state;
		refclock->poll = line.source.poll;
		refclock->reach = line.source.reach;
		count++;
	}
	free(text);
	return count == chronyd->count;
}

/* The line that has had samples most lately, of those that read the same as @first. */
static const struct refclock *busiest(const struct chronyd *chronyd, const struct refclock *first)
{
	const struct refclock *best = first;

	for (const struct refclock *one = chronyd->refclock; one->driver; one++)
		if (one->output == first->output && (one->reach & 7) > (best->reach & 7))
			best = one;
	return best;
}

/* A chronyd that has just started needs four polls to select a source. NULL if it cannot say. */
static const struct refclock *await_samples(struct chronyd *chronyd, const struct refclock *first)
{
	for (int waited = 0; ask_sources(chronyd); waited++) {
		const struct refclock *refclock = busiest(chronyd, first);
		int patience = MIN(5 << MIN(MAX(refclock->poll, 0), 4), MAX_WAIT_SEC);

		if ((refclock->reach && refclock->state != '?') || waited >= patience)
			return refclock;
		sleep(1);
	}
	return NULL;
}

static bool card_is_selected(const struct chronyd *chronyd)
{
	for (size_t i = 0; i < chronyd->count; i++)
		if (chronyd->refclock[i].output && chronyd->refclock[i].state == '*')
			return true;
	return false;
}

/* As with two cards: one is selected, and the other is combined with it. */
static bool backs_up_refclock(const struct chronyd *chronyd, const struct refclock *refclock)
{
	for (size_t i = 0; i < chronyd->count; i++)
		if (chronyd->refclock[i].state == '*')
			return refclock->state == '+';
	return false;
}

static const char *drop_advice(const struct refclock *refclock)
{
	if (refclock->served)
		return "see the log of serve, which may be withholding them, and that of chronyd";
	return "see its log; after a reload of the driver, restart it";
}

static void check_samples(struct doctor *doctor, struct chronyd *chronyd,
			  const struct refclock *refclock)
{
	const char *output = refclock->output;

	if (!(doctor->snapshot.time.flags & GPSISA_TIME_TRUSTED)) {
		finding(doctor, UNKNOWN, "daemon", "chronyd waits for a trusted time from %s",
			output);
		return;
	}
	refclock = await_samples(chronyd, refclock);
	if (!refclock) {
		finding(doctor, WARN, "daemon",
			"chronyd is set to read %s, but chronyc cannot confirm it", output);
		next_step(doctor,
			  "try 'chronyc sources'; if you changed its configuration, restart chronyd");
	} else if (!refclock->reach) {
		finding(doctor, FAIL, "daemon", "chronyd takes no sample from %s", output);
		next_step(doctor, "%s", drop_advice(refclock));
	} else if (card_is_selected(chronyd)) {
		finding(doctor, PASS, "daemon", "chronyd reads %s, and follows the card", output);
	} else if (backs_up_refclock(chronyd, refclock)) {
		finding(doctor, PASS, "daemon",
			"chronyd reads %s, and combines it with another reference clock", output);
	} else {
		finding(doctor, refclock->state == 'x' ? FAIL : WARN, "daemon",
			"chronyd reads %s, but %s", output, refclock->state == 'x' ?
			"its other sources disagree" : "has not selected it");
		next_step(doctor, "'chronyc selectdata' says why");
		if (refclock->state == '-' && !refclock->preferred)
			next_step(doctor, "if another source has 'prefer', the card needs it too");
	}
}

static void check_timescale(struct doctor *doctor, const struct chronyd *chronyd,
			    const struct refclock *refclock)
{
	if (refclock->served) {
		check_server_leaps(doctor);
	} else if (refclock->tai && chronyd->leap_list) {
		check_leap_list(doctor, chronyd->leap_list);
	} else if (refclock->tai && chronyd->leap_zone) {
		check_leap_zone(doctor, chronyd->leap_zone);
	} else if (!strcmp(refclock->driver, "PHC") && !refclock->tai && !refclock->corrected) {
		finding(doctor, FAIL, "daemon", "chronyd takes the PTP clock's TAI for UTC");
		next_step(doctor, "add 'tai' to its refclock line, and restart it");
	}
}

/* The packaged socket has the card's name in it. */
static bool lacks_server(const struct doctor *doctor, const struct refclock *refclock)
{
	char name[32];

	snprintf(name, sizeof(name), "gpsisa%d.sock", doctor->device.number);
	return !strcmp(refclock->driver, "SOCK") && strstr(refclock->parameter, name);
}

static void check_claims(struct doctor *doctor, const struct chronyd *chronyd,
			 const struct refclock *first, const struct served *served)
{
	double limit_ns = first->served && served->max_error_ns ? served->max_error_ns : INFINITY;
	double widest_ns = 0;

	for (const struct refclock *one = chronyd->refclock; one->driver; one++) {
		double claim_ns = one->claim_sec * NSEC_PER_SEC;
		/* The largest estimate of a sample that goes to this line. */
		double gets_ns = strcmp(one->driver, "SOCK") ? INFINITY :
				 one->claim ? sock_claim_ns(one->claim) : served->sock_claim_ns;

		if (one->output != first->output)
			continue;
		widest_ns = fmax(widest_ns, gets_ns);
		if (!one->claim || round(claim_ns) < gets_ns)
			check_claim(doctor, claim_ns, fmin(limit_ns, gets_ns));
	}
	if (widest_ns < limit_ns)
		check_widest_claim(doctor, widest_ns);
}

/* Whether chronyd's reference clock number @index is fed by this card. */
bool chronyd_reads_card(const struct device *device, size_t index)
{
	struct outputs outputs = outputs_of(device);
	struct text process = { };
	char *config = process_next("chronyd", &process) ? chronyd_config(process.s) : NULL;
	struct chronyd chronyd = { };

	parse_config(&chronyd, config);
	if (index < chronyd.count)
		identify(&chronyd.refclock[index], &outputs);
	free(config);
	return index < chronyd.count && chronyd.refclock[index].output;
}

bool check_chronyd(struct doctor *doctor, const struct outputs *outputs, const char *process)
{
	char *config = chronyd_config(process);
	struct chronyd chronyd = { };
	bool named = false;

	if (!config) {
		finding(doctor, WARN, "daemon", "chronyd's configuration cannot be read");
		next_step(doctor, "'chronyd -p' says why");
		return true;
	}
	parse_config(&chronyd, config);
	for (size_t i = 0; i < chronyd.count; i++)
		identify(&chronyd.refclock[i], outputs);
	for (size_t i = 0; i < chronyd.count; i++) {
		const struct refclock *refclock = &chronyd.refclock[i];

		if (refclock->claim)
			continue;
		if (refclock->output) {
			check_samples(doctor, &chronyd, refclock);
			check_timescale(doctor, &chronyd, refclock);
			check_claims(doctor, &chronyd, refclock, &outputs->served);
		} else if (lacks_server(doctor, refclock)) {
			finding(doctor, FAIL, "daemon",
				"chronyd listens at %s, but no serve feeds it",
				refclock->parameter);
			next_step(doctor, "systemctl enable --now gpsisa-serve");
		} else {
			continue;
		}
		named = true;
	}
	free(config);
	return named;
}
