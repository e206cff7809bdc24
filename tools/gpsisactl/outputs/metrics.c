// SPDX-License-Identifier: GPL-2.0
/*
 * Metrics in Prometheus's text format. What is unknown is left out. So are
 * the position and the satellites' numbers, from which it could be worked out.
 */
#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "card/counters.h"
#include "card/fields.h"
#include "outputs/metrics.h"
#include "text/format.h"
#include "text/names.h"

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

static void print_time(struct writer *w, const struct gpsisa_time *time)
{
	begin(w, "state", "gauge", "1 for the state that the card is in.");
	for (int state = 0; state <= GPSISA_STATE_FAULT; state++)
		put_labelled(w, "state", gpsisa_state_name(state), state == time->state);
	begin(w, "reason_info", "gauge", "Why the state is not locked.");
	put_labelled(w, "reason", gpsisa_reason_name(time->reason), 1);
	begin(w, "jump_seconds", "gauge", "The card's time minus the driver's count of seconds.");
	put_seconds(w, time->jump_ns);
	gauge(w, "leap_count_jump_seconds", "The card's leap count minus the driver's.",
	      time->jump_leap);
	if (!(time->flags & GPSISA_TIME_TRUSTED))
		return;

	begin(w, "error_estimate_seconds", "gauge", "Estimated error of the card's time.");
	put_seconds(w, time->error_ns);
	begin(w, "system_offset_seconds", "gauge", "The system clock minus the card's time.");
	put_seconds(w, system_offset_ns(time));
	gauge(w, "tai_offset_seconds", "TAI minus UTC, by the card.",
	      time->tai_sec - time->utc_sec);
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
	__u64 value;

	for (const struct counter *counter = counters; counter->name; counter++) {
		if (!counter_read(device, counter->name, &value))
			continue;
		begin(w, counter->name, "counter", counter->help);
		put(w, value);
	}
	if (counter_read(device, "spin_ns", &value)) {
		begin(w, "spin_seconds", "counter", "Time spent polling with interrupts off.");
		put_seconds(w, value);
	}
}

void metrics_print(FILE *out, const struct metrics_source *source)
{
	bool present = source->device->fd >= 0;
	struct writer w = { .out = out };

	snprintf(w.card, sizeof(w.card), "%s", basename(source->device->path));
	for (char *c = w.card; *c; c++)
		if (!isalnum((unsigned char)*c) && !strchr("-.", *c))
			*c = '_';

	gauge(&w, "up", "1 if the card's device can be read.", present);
	gauge(&w, "trusted", "1 if the card's UTC is fit to serve.",
	      present && source->sample->status == SAMPLE_GOOD);
	gauge(&w, "updated_timestamp_seconds", "When these metrics were written.", time(NULL));
	gauge(&w, "leap_table_expiry_timestamp_seconds",
	      "When the leap table expires; 0 if it is missing or damaged.",
	      source->leaps->count ? source->leaps->expires_sec : 0);
	if (!present)
		return;
	print_time(&w, &source->sample->time);
	print_receiver(&w, source->snapshot);
	print_counters(&w, source->device);
}

static int write_file(int fd, const struct metrics_source *source)
{
	FILE *file = fdopen(fd, "w");
	int error;

	if (!file) {
		close(fd);
		return -ENOMEM;
	}
	metrics_print(file, source);
	/* The exporter runs as another user. */
	error = fflush(file) || ferror(file) || fchmod(fd, 0644) ? -errno : 0;
	return fclose(file) ? -errno : error;
}

/* A reader sees the old file or the new one. Returns 0 or a negative errno. */
int metrics_save(const char *path, const struct metrics_source *source)
{
	char temporary[PATH_MAX + 8];
	struct stat st;
	int fd, error;

	if (!lstat(path, &st) && !S_ISREG(st.st_mode))
		return -EEXIST;
	/* node_exporter reads only names that end in .prom. */
	snprintf(temporary, sizeof(temporary), "%s.XXXXXX", path);
	fd = mkostemp(temporary, O_CLOEXEC);
	if (fd < 0)
		return -errno;
	error = write_file(fd, source);
	if (!error && rename(temporary, path))
		error = -errno;
	if (error)
		unlink(temporary);
	return error;
}
