// SPDX-License-Identifier: GPL-2.0
/*
 * Metrics in Prometheus's text format. What is unknown is left out. So are
 * the position and the satellites' numbers, from which it could be worked out.
 */
#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "card/counters.h"
#include "card/fields.h"
#include "os/errand.h"
#include "os/file.h"
#include "outputs/metrics.h"
#include "outputs/output.h"
#include "text/format.h"
#include "text/log.h"
#include "text/names.h"

#define PERIOD_NS (10 * NSEC_PER_SEC)

struct writer {
	FILE *out;
	char card[32];		/* the label on every line */
	char name[64];		/* of the metric being written */
};

static void begin(struct writer *w, const char *name, const char *type, const char *help)
{
	snprintf(w->name, sizeof(w->name), "gpsisa_%s%s", name,
		 strcmp(type, "counter") ? "" : "_total");
	fprintf(w->out, "# HELP %s %s\n# TYPE %s %s\n", w->name, help, w->name, type);
}

static void put(struct writer *w, __s64 value)
{
	fprintf(w->out, "%s{card=\"%s\"} %lld\n", w->name, w->card, value);
}

static void put_seconds(struct writer *w, __s64 ns)
{
	fprintf(w->out, "%s{card=\"%s\"} %s\n", w->name, w->card, format_seconds(ns).s);
}

static void put_labelled(struct writer *w, const char *label, const char *text, int value)
{
	fprintf(w->out, "%s{card=\"%s\",%s=\"%s\"} %d\n", w->name, w->card, label, text, value);
}

static void gauge(struct writer *w, const char *name, const char *help, __s64 value)
{
	begin(w, name, "gauge", help);
	put(w, value);
}

static void gauge_seconds(struct writer *w, const char *name, const char *help, __s64 ns)
{
	begin(w, name, "gauge", help);
	put_seconds(w, ns);
}

static void print_time(struct writer *w, const struct gpsisa_time *time)
{
	begin(w, "state", "gauge", "1 for the state that the card is in.");
	for (int state = 0; state <= GPSISA_STATE_FAULT; state++)
		put_labelled(w, "state", gpsisa_state_name(state), state == time->state);
	begin(w, "reason_info", "gauge", "Why the state is not locked.");
	put_labelled(w, "reason", gpsisa_reason_name(time->reason), 1);
	gauge_seconds(w, "jump_seconds", "The card's time minus its time before the jump.",
		      time->jump_ns);
	gauge(w, "leap_count_jump_seconds", "The card's leap count minus the driver's.",
	      time->jump_leap);
	if (!(time->flags & GPSISA_TIME_TRUSTED))
		return;

	gauge_seconds(w, "error_estimate_seconds", "Estimated error of the card's time.",
		      time->error_ns);
	gauge_seconds(w, "system_offset_seconds", "The system clock minus the card's time.",
		      system_offset_ns(time));
	gauge(w, "tai_offset_seconds", "TAI minus UTC, by the card.",
	      time->tai_sec - time->utc_sec);
}

static void print_outages(struct writer *w, const struct gpsisa_outage *outage,
			  const struct gpsisa_time *now)
{
	begin(w, "outages", "counter", "Losses of the lock, for any reason but a jump.");
	put(w, outage->count);
	if (!outage->count)
		return;
	gauge(w, "last_outage_timestamp_seconds", "When the last outage began.",
	      past_sec(now, outage->age_ns));
	gauge_seconds(w, "last_outage_duration_seconds", "How long it has lasted.",
		      outage->length_ns);
	if (outage->flags & GPSISA_OUTAGE_HOST_DRIFT)
		gauge_seconds(w, "last_outage_drift_seconds", "How far the clock drifted in it.",
			      outage->host_drift_ns);
}

static void print_jumps(struct writer *w, const struct gpsisa_past_jump *jump,
			const struct gpsisa_time *now)
{
	begin(w, "jumps", "counter", "Jumps of the card's time or leap count.");
	put(w, jump->count);
	if (!jump->count)
		return;
	gauge(w, "last_jump_timestamp_seconds", "When the last jump began.",
	      past_sec(now, jump->age_ns));
	gauge_seconds(w, "last_jump_seconds", "By how much it moved UTC.",
		      utc_jump_ns(jump->jump_ns, jump->jump_leap));
}

static void print_history(struct writer *w, const struct facts *facts)
{
	const struct gpsisa_history *history = &facts->device->history;
	const struct gpsisa_time *now = &facts->sample.time;

	gauge(w, "jump_unsettled", "1 while the time is withheld because of a jump.",
	      has_jump(now) || facts->policy->driver_is_behind);
	gauge(w, "jump_unconfirmed", "1 for a day after a jump was accepted by waiting alone.",
	      facts_unconfirmed_jump(facts));
	gauge(w, "sources", "NTP sources that check the card.", facts->witness.voters);
	if (facts->witness.samples)
		gauge_seconds(w, "sources_offset_seconds", "The card's time minus their median.",
			      facts->witness.offset_ns);
	gauge(w, "state_timestamp_seconds", "When the state began.",
	      past_sec(now, history->state_ns));
	if (now->state == GPSISA_STATE_HOLDOVER)
		gauge_seconds(w, "holdover_left_seconds", "What is left of holdover_limit.",
			      history->holdover_left_ns);
	if (has_jump(now) && history->jump_wait_left_ns >= 0)
		gauge_seconds(w, "jump_wait_left_seconds", "What is left of jump_wait.",
			      history->jump_wait_left_ns);
	print_outages(w, &history->outage, now);
	print_jumps(w, &history->jump, now);
}

static int strongest_first(const void *a, const void *b)
{
	const struct gpsisa_satellite *one = a, *other = b;

	return other->snr_db - one->snr_db;
}

static void print_receiver(struct writer *w, const struct gpsisa_snapshot *s)
{
	struct gpsisa_satellites sorted = s->satellites;
	char rank[12];

	if (has_in_view(s))
		gauge(w, "satellites_in_view", "Satellites above the horizon.", s->fix.in_view);
	if (has_fix_record(s))
		gauge(w, "satellites_in_use", "Satellites in the fix.", s->fix.in_use);
	if (has_temperature(s))
		gauge(w, "temperature_celsius", "Temperature of the receiver.",
		      s->receiver.temperature_c);
	if (!(s->satellites.flags & GPSISA_VALID))
		return;

	qsort(sorted.satellite, sorted.count, sizeof(*sorted.satellite), strongest_first);
	begin(w, "signal_decibels", "gauge", "Signal-to-noise ratios; rank 1 is the strongest.");
	for (__u32 i = 0; i < GPSISA_MAX_SATELLITES; i++) {
		snprintf(rank, sizeof(rank), "%u", i + 1);
		put_labelled(w, "rank", rank, i < sorted.count ? sorted.satellite[i].snr_db : 0);
	}
}

static void print_counters(struct writer *w, const struct device *device)
{
	for (const struct counter *counter = counters; counter->name; counter++) {
		begin(w, counter->name, "counter", counter->help);
		put(w, device_attribute(device, counter->name));
	}
	begin(w, "spin_seconds", "counter", "Time spent polling with interrupts off.");
	put_seconds(w, device_attribute(device, "spin_ns"));
}

void metrics_print(FILE *out, const struct facts *facts)
{
	bool present = facts->device->fd >= 0;
	struct writer w = { .out = out };

	snprintf(w.card, sizeof(w.card), "%s", basename(facts->device->path));
	for (char *c = w.card; *c; c++)
		if (!isalnum((unsigned char)*c) && !strchr("-.", *c))
			*c = '_';

	gauge(&w, "up", "1 if the card's device can be read.", present);
	gauge(&w, "trusted", "1 if the card's UTC is fit to serve.",
	      present && facts->sample.status == SAMPLE_GOOD);
	gauge(&w, "updated_timestamp_seconds", "When these metrics were written.", time(NULL));
	gauge(&w, "leap_table_expiry_timestamp_seconds",
	      "When the leap table expires; 0 if it is missing or damaged.",
	      facts->policy->leaps.count ? facts->policy->leaps.expires_sec : 0);
	if (!present)
		return;
	print_time(&w, &facts->sample.time);
	print_history(&w, facts);
	print_receiver(&w, &facts->snapshot);
	print_counters(&w, facts->device);
}

static struct {
	struct log log;		/* its subject is the file */
	const struct facts *facts;
	struct errand writer;
	__s64 due_ns;
	bool present;		/* these are as in the file */
	struct sample sample;
} saved;

static void print_file(FILE *out, const void *facts)
{
	metrics_print(out, facts);
}

static int write_file(const void *facts)
{
	return file_replace(saved.log.subject, false, print_file, facts);
}

static void log_write(int error)
{
	if (error)
		log_change(&saved.log, "cannot write the metrics: %s", file_error(error));
	else if (saved.log.last[0])
		log_change(&saved.log, "writing the metrics");
}

static enum output_state save(const struct facts *facts)
{
	int error = errand_start(&saved.writer, write_file, facts);

	saved.due_ns = clock_ns(CLOCK_MONOTONIC) + PERIOD_NS;
	saved.present = facts->device->fd >= 0;
	saved.sample = facts->sample;
	if (error == -EINPROGRESS)
		return OUTPUT_WORKING;
	log_write(error);
	return error ? OUTPUT_RETRYING : OUTPUT_WORKING;
}

static enum output_state open_output(const char *path, const struct output_options *options,
				     const struct facts *facts)
{
	(void)options;
	saved.log.subject = path;
	saved.facts = facts;
	return save(facts);
}

static bool is_stale(const struct facts *facts)
{
	const struct sample *sample = &facts->sample;

	return !ms_until(saved.due_ns) || (facts->device->fd >= 0) != saved.present ||
	       sample->status != saved.sample.status ||
	       sample->time.state != saved.sample.time.state ||
	       sample->time.reason != saved.sample.time.reason;
}

static void publish(const struct facts *facts)
{
	if (saved.writer.pid)
		log_write(errand_result(&saved.writer));
	if (!saved.writer.pid && is_stale(facts))
		save(facts);
}

/* A write that is still under way may say that the time is good. */
static void close_output(void)
{
	if (is_stale(saved.facts))
		save(saved.facts);
}

const struct output metrics_output = {
	.option = "metrics", .argument = "FILE", .name = "metrics",
	.help = "metrics for node_exporter",
	.needs_reports = true, .open = open_output, .publish = publish, .close = close_output,
};
