// SPDX-License-Identifier: GPL-2.0
/* gpsisactl calibrate: measures the card against one source of chronyd. */
#include <err.h>
#include <fcntl.h>
#include <math.h>
#include <netdb.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/param.h>
#include <unistd.h>

#include "card/fields.h"
#include "commands/commands.h"
#include "doctor/daemons.h"
#include "os/chronyd.h"
#include "os/file.h"
#include "text/names.h"
#include "witness/rules.h"

#define SAMPLES		16
#define SAMPLES_MIN	5
#define PERIOD_MS	1000
/* With this much uncertainty, an offset that is within it says nothing about the card. */
#define USEFUL_NS	100e3
/* chronyd drops some samples of a good source too. */
#define PATIENCE_POLLS	16
#define PATIENCE_MIN_S	30

/* Of the card less the source, in nanoseconds. */
struct series {
	__u64 count;
	double mean, squares;	/* about the mean */
	double mean_error;	/* the source's root distance, which bounds its bias */
	double last_measured;	/* tells a new sample from the one before */
	int waited_s;		/* for a sample */
};

/* chronyc is asked for addresses, but the owner may give the name in the configuration. */
static bool is_named(const char *address, const char *name)
{
	bool found = !strcasecmp(address, name);
	struct addrinfo *all = NULL;
	char text[NI_MAXHOST];

	if (found || getaddrinfo(name, NULL, NULL, &all))
		return found;
	for (const struct addrinfo *one = all; one && !found; one = one->ai_next)
		found = !getnameinfo(one->ai_addr, one->ai_addrlen, text, sizeof(text), NULL, 0,
				     NI_NUMERICHOST) && !strcmp(text, address);
	freeaddrinfo(all);
	return found;
}

/*
 * Its offset is that of the system clock. The first call, with @refclocks, makes @name the one that
 * chronyc has for it, and counts the reference clocks before it.
 */
static struct chronyd_source ask_source(struct text *name, size_t *refclocks)
{
	char *report = chronyd_ask((const char *[]){ "tracking", "sources", NULL }), *rest = report;
	struct text others = { };
	double correction = 0;

	if (!report)
		errx(EXIT_FAILURE, "cannot ask chronyd: %s", program_failure());
	for (char *text; (text = strsep(&rest, "\n"));) {
		struct chronyd_line line = chronyd_parse(text);

		if (line.kind == CHRONYD_TRACKING)
			correction = line.correction;
		if (line.kind != CHRONYD_SOURCE)
			continue;
		if (refclocks ? !is_named(line.source.name, name->s) :
				strcmp(line.source.name, name->s)) {
			if (refclocks)
				*refclocks += line.source.is_refclock;
			others = format_text("%s %s", others.s, line.source.name);
			continue;
		}
		*name = format_text("%s", line.source.name);
		line.source.offset -= correction;
		free(report);
		return line.source;
	}
	errx(EXIT_FAILURE, "chronyd has no source '%s'; it has:%s", name->s,
	     others.s[0] ? others.s : " none");
}

/* Student's t for 99.7% is within this from five samples on. */
static double uncertainty_ns(const struct series *series)
{
	double n = series->count;

	return series->mean_error + (3 + 15 / (n - 1)) * sqrt(series->squares / (n - 1) / n);
}

static void add_sample(struct series *series, double offset_ns, double error_ns)
{
	double change = offset_ns - series->mean;

	series->count++;
	series->mean_error += (error_ns - series->mean_error) / series->count;
	series->mean += change / series->count;
	series->squares += change * (offset_ns - series->mean);
}

/* Takes the source's latest sample, if that is new. */
static void measure(struct series *series, struct device *device, struct text *name, __u64 wanted)
{
	struct chronyd_source source = ask_source(name, NULL);
	bool is_new = source.reach && source.measured != series->last_measured;
	struct gpsisa_time time;
	int error = device_read_time(device, &time);
	double offset_ns = source.offset * 1e9 - card_offset_ns(&time);

	if (error)
		device_fail(device, error);
	series->last_measured = source.measured;
	/* A card that is seconds off is steady, though its time is withheld. */
	if (is_new && rules_can_judge(&time) && time.state != GPSISA_STATE_HOLDOVER) {
		add_sample(series, offset_ns, source.error * 1e9);
		printf("Sample %llu of %llu: %s\n", series->count, wanted,
		       format_offset(offset_ns).s);
		series->waited_s = 0;
	}
	if (series->waited_s++ < fmax(ldexp(PATIENCE_POLLS, source.poll), PATIENCE_MIN_S))
		return;
	if (!rules_can_judge(&time) || time.state == GPSISA_STATE_HOLDOVER)
		errx(EXIT_FAILURE, "the card has no steady time: %s", reason_text(time.reason));
	errx(EXIT_FAILURE, "chronyd takes no samples from %s, which %s", name->s,
	     source.reach ? "may be following this machine" : "does not answer");
}

/* With several cards, the option is a list by their numbers. */
static struct text option_value(const struct device *device, enum gpsisa_setting which,
				__s64 value)
{
	struct text list = { }, before = { };

	for (struct device card = { }; card.number < GPSISA_MAX_CARDS; card.number++) {
		before = format_text("%s%s%lld", before.s, card.number ? "," : "",
				     card.number == device->number ? value :
				     device_setting(&card, which));
		if (!access(device_path(&card, "").s, F_OK))
			list = before;
	}
	return list;
}

static void correct(struct device *device, enum gpsisa_setting which, __s64 change, bool apply)
{
	const struct gpsisa_setting_info *info = gpsisa_setting_info(which);
	__s64 value = device_setting(device, which) + change;
	int error;

	if (value < info->min || value > info->max)
		errx(EXIT_FAILURE, "that would need %s=%lld, beyond %d to %d; %s", info->name,
		     value, info->min, info->max, "compare both with a third source");
	error = apply ? file_write(device_path(device, info->name).s,
				   format_text("%lld", value).s) : 0;
	if (error)
		errx(EXIT_FAILURE, "cannot set %s=%lld: %s", info->name, value, strerror(-error));
	printf("%s this line to /etc/modprobe.d/gpsisa.conf%s:\noptions gpsisa %s=%s\n",
	       apply ? "It is set. To keep it, add" : "Nothing has been changed. Add",
	       apply ? "" : ", and run 'gpsisactl reload'", info->name,
	       option_value(device, which, value).s);
}

static void conclude(const struct series *series, struct device *device, const char *name,
		     bool apply)
{
	double uncertainty = uncertainty_ns(series), seconds = round(series->mean / 1e9);
	double rest_ns = series->mean - seconds * 1e9;

	printf("The card is %s %s %s, +/- %s.\n", format_span(series->mean).s,
	       series->mean < 0 ? "behind" : "ahead of", name, format_span(uncertainty).s);
	if (seconds && fabs(rest_ns) + uncertainty < GPSISA_JUMP_MIN_NS) {
		puts("That is whole seconds. Correct those first, and then calibrate again.");
		correct(device, GPSISA_SECOND_OFFSET, -seconds, apply);
	} else if (fabs(series->mean) > uncertainty) {
		correct(device, GPSISA_OFFSET_NS, -llround(series->mean), apply);
	} else if (uncertainty <= USEFUL_NS) {
		puts("It needs no correction.");
	} else {
		errx(EXIT_FAILURE, "%s is too noisy or too distant to tell; %s", name,
		     "use a server on the LAN, or a pulse");
	}
}

int cmd_calibrate(const struct options *options)
{
	struct text name = format_text("%s", options->operand);
	size_t refclocks = 0;
	struct chronyd_source source = ask_source(&name, &refclocks);
	struct series series = { .last_measured = source.measured };
	struct pollfd stop = { .fd = stop_signals_open(), .events = POLLIN };
	__u64 wanted = options->count ?: SAMPLES;
	struct device device;
	int error = device_open(&device, options->device, O_RDONLY);

	if (error)
		device_fail(&device, error);
	if (wanted < SAMPLES_MIN)
		errx(EXIT_USAGE, "calibrate needs a --count of %d or more", SAMPLES_MIN);
	if (source.is_refclock && chronyd_reads_card(&device, refclocks))
		errx(EXIT_FAILURE, "%s is the card itself; name another source", name.s);
	setlinebuf(stdout);
	printf("chronyd polls %s every %s, so this takes about %s. Ctrl-C ends it early.\n", name.s,
	       format_duration(ldexp(1e9, source.poll)).s,
	       format_duration(wanted * fmax(ldexp(1e9, source.poll), 1e9)).s);
	while (series.count < wanted && !poll(&stop, 1, PERIOD_MS))
		measure(&series, &device, &name, wanted);
	if (series.count < SAMPLES_MIN)
		errx(EXIT_FAILURE, "%llu samples are too few to tell", series.count);
	conclude(&series, &device, name.s, options->apply);
	return EXIT_SUCCESS;
}
