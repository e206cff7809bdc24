// SPDX-License-Identifier: GPL-2.0
/* Status and events for programs. */
#include <stdarg.h>

#include "card/fields.h"
#include "text/capture.h"
#include "text/format.h"
#include "text/json.h"
#include "text/names.h"

/* For text from outside the program. A byte beyond ASCII may not be UTF-8, so it is replaced. */
void json_string(FILE *out, const char *text)
{
	fputc('"', out);
	for (const unsigned char *c = (const unsigned char *)text; *c; c++)
		if (*c < ' ' || *c > '~')
			fprintf(out, "\\u%04x", *c < 0x80 ? *c : 0xfffd);
		else
			fprintf(out, "%s%c", *c == '"' || *c == '\\' ? "\\" : "", *c);
	fputc('"', out);
}

static __printf(4, 5) void member(FILE *out, const char *key, bool known, const char *format, ...)
{
	va_list args;

	fprintf(out, ", \"%s\": ", key);
	if (!known) {
		fputs("null", out);
		return;
	}
	va_start(args, format);
	vfprintf(out, format, args);
	va_end(args);
}

static void string(FILE *out, const char *key, bool known, const char *value)
{
	member(out, key, known, "\"%s\"", value);
}

static void boolean(FILE *out, const char *key, bool value)
{
	member(out, key, true, "%s", value ? "true" : "false");
}

static void time_members(FILE *out, const struct gpsisa_time *time)
{
	string(out, "utc", time->flags & GPSISA_TIME_VALID, format_utc(time).s);
	member(out, "system_time", true, "%s", format_seconds(time->system_ns).s);
	string(out, "state", true, gpsisa_state_name(time->state));
	string(out, "reason", time->reason != GPSISA_REASON_NONE, gpsisa_reason_name(time->reason));
	boolean(out, "trusted", GPSISA_UTC_IS_GOOD(time->flags));
	member(out, "error_ns", time->flags & GPSISA_TIME_TRUSTED, "%llu", time->error_ns);
}

static void satellites(FILE *out, const struct gpsisa_snapshot *s)
{
	bool known = s->satellites.flags & GPSISA_VALID;

	member(out, "satellites", known, "[");
	for (__u32 i = 0; i < satellite_count(s); i++)
		fprintf(out, "%s{\"prn\": %u, \"snr_db\": %u}", i ? ", " : "",
			s->satellites.satellite[i].prn, s->satellites.satellite[i].snr_db);
	if (known)
		fputc(']', out);
}

static void capture_members(FILE *out, const struct gpsisa_info *info,
			    const struct gpsisa_time *time)
{
	struct capture capture = assess_capture(info, time);

	string(out, "capture", true, capture.method);
	member(out, "edges_tried", true, "%u", info->edges_tried);
	member(out, "edges_caught", true, "%u", info->edges_caught);
	member(out, "card_jitter_ns", true, "%u", info->card_jitter_ns);
	string(out, "limited_by", true, capture.limit);
}

static const char *withheld_cause(const struct sample *sample)
{
	static const char * const causes[] = {
		[SAMPLE_MAX_ERROR] = "max_error", [SAMPLE_LEAP_UNSURE] = "leap_unsure",
		[SAMPLE_MONTH_END] = "month_end", [SAMPLE_LEAP_MISMATCH] = "leap_table",
		[SAMPLE_ON_RECORD] = "jump_open",
	};
	__u32 flags = sample->time.flags;

	if (sample->status != SAMPLE_UNTRUSTED)
		return causes[sample->status];
	if (flags & GPSISA_DOUBT_JUMP)
		return flags & GPSISA_DOUBT_REFUTED ? "jump_refuted" : "jump_open";
	if (flags & GPSISA_DOUBT_LEAP_TABLE)
		return "leap_table";
	return flags & GPSISA_DOUBT_SOURCES ? "sources" : NULL;
}

static void judgement_members(FILE *out, const struct facts *facts)
{
	const struct sample *sample = &facts->sample;

	member(out, "system_offset_ns", sample_has_offset(sample), "%lld",
	       card_offset_ns(&sample->time));
	member(out, "sources_offset_ns", facts->witness.samples, "%lld", facts->witness.offset_ns);
	string(out, "withheld", withheld_cause(sample), withheld_cause(sample));
	boolean(out, "jump_unconfirmed", facts_unconfirmed_jump(facts));
}

static void seconds(FILE *out, const char *key, bool known, __s64 ns)
{
	member(out, key, known, "%lld", ns / NSEC_PER_SEC);
}

static void history_members(FILE *out, const struct gpsisa_history *history,
			    const struct gpsisa_time *now)
{
	const struct gpsisa_outage *outage = &history->outage;
	const struct gpsisa_past_jump *jump = &history->jump;

	string(out, "state_since", true, format_date(past_sec(now, history->state_ns)).s);
	seconds(out, "holdover_left_s", now->state == GPSISA_STATE_HOLDOVER,
		history->holdover_left_ns);
	seconds(out, "jump_wait_left_s", has_jump(now),
		history->jump_wait_left_ns < 0 ? -NSEC_PER_SEC : history->jump_wait_left_ns);

	member(out, "outages", true, "%u", outage->count);
	string(out, "last_outage_start", outage->count,
	       format_date(past_sec(now, outage->age_ns)).s);
	seconds(out, "last_outage_s", outage->count, outage->length_ns);
	string(out, "last_outage_reason", outage->count, gpsisa_reason_name(outage->reason));
	member(out, "last_outage_drift_ns", outage->flags & GPSISA_OUTAGE_HOST_DRIFT, "%lld",
	       outage->host_drift_ns);

	member(out, "jumps", true, "%u", jump->count);
	string(out, "last_jump_start", jump->count, format_date(past_sec(now, jump->age_ns)).s);
	seconds(out, "last_jump_s", jump->count, jump->length_ns);
	member(out, "last_jump_ns", jump->count, "%lld", jump->jump_ns);
	member(out, "last_jump_leap_seconds", jump->count, "%d", jump->jump_leap);
	string(out, "last_jump_outcome", jump->count, jump_outcome_name(jump->outcome));
}

static void settings(FILE *out, const struct device *device)
{
	const char *separator = "";

	member(out, "settings", true, "{");
	for (int i = 0; i < GPSISA_SETTINGS; i++) {
		const struct gpsisa_setting_info *info = gpsisa_setting_info(i);
		int value = device_setting(device, i);

		if (value != info->initial) {
			fprintf(out, "%s\"%s\": %d", separator, info->name, value);
			separator = ", ";
		}
	}
	fputc('}', out);
}

void json_status(FILE *out, const struct facts *facts)
{
	const struct gpsisa_info *info = &facts->device->info;
	const struct gpsisa_snapshot *s = &facts->snapshot;
	bool digits = s->time.flags & GPSISA_TIME_CARD_VALID;
	bool fix = has_fix_record(s);

	fprintf(out, "{\"signature\": \"%s\"", info->signature);
	member(out, "firmware", has_firmware(info), "\"%u.%u\"", info->firmware_major,
	       info->firmware_minor);
	string(out, "reference", s->flags & GPSISA_VALID, gpsisa_reference_name(s->reference));
	time_members(out, &facts->sample.time);
	member(out, "jump_ns", has_jump(&s->time), "%lld", s->time.jump_ns);
	member(out, "jump_leap_seconds", has_jump(&s->time), "%d", s->time.jump_leap);
	member(out, "leap_seconds", digits, "%u", facts->sample.time.leap_seconds);
	member(out, "week_rollovers", digits, "%u", s->time.week_rollovers);
	string(out, "fix", fix, fix_name(s->fix.type));
	member(out, "satellites_in_view", has_in_view(s), "%u", s->fix.in_view);
	member(out, "satellites_in_use", fix, "%u", s->fix.in_use);
	member(out, "latitude", has_position(s, GPSISA_POSITION_LATITUDE), "%.7f",
	       (double)s->position.latitude / GPSISA_UNITS_PER_DEGREE);
	member(out, "longitude", has_position(s, GPSISA_POSITION_LONGITUDE), "%.7f",
	       (double)s->position.longitude / GPSISA_UNITS_PER_DEGREE);
	member(out, "altitude_m", has_altitude(s), "%.1f", s->motion.altitude_dm / 10.0);
	member(out, "speed_kmh", has_speed(s), "%u", s->motion.speed_kmh);
	member(out, "course_deg", has_course(s), "%u", s->motion.course_deg);
	member(out, "temperature_c", has_temperature(s), "%d", s->receiver.temperature_c);
	capture_members(out, info, &s->time);
	judgement_members(out, facts);
	history_members(out, &facts->device->history, &facts->sample.time);
	settings(out, facts->device);
	satellites(out, s);
	fputs("}\n", out);
}

void json_event(FILE *out, const struct gpsisa_event *event)
{
	fprintf(out, "{\"event\": \"%s\"", event_name(event->type));
	member(out, "sequence", true, "%llu", event->sequence);
	time_members(out, &event->time);
	member(out, "lost", true, "%u", event->lost);
	boolean(out, "late", event->flags & GPSISA_STAMP_LATE);
	fputs("}\n", out);
}
