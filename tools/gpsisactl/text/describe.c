// SPDX-License-Identifier: GPL-2.0
/* Status and events for people. */
#include <stdlib.h>
#include <string.h>

#include "card/fields.h"
#include "judge/problems.h"
#include "text/describe.h"
#include "text/format.h"
#include "text/names.h"

#define SIGNALS_PER_LINE 6

/* Starts a line, and finishes it too if there is nothing to say. */
static bool line(FILE *out, const char *label, bool known)
{
	fprintf(out, LABEL "%s", label, known ? "" : "unknown\n");
	return known;
}

static void state(FILE *out, const struct gpsisa_time *time)
{
	fputs(gpsisa_state_name(time->state), out);
	if (time->reason != GPSISA_REASON_NONE)
		fprintf(out, " (%s)", reason_text(time->reason));
}

/* Of a clock that is so far ahead of it. */
struct text describe_offset(__s64 offset_ns)
{
	return format_text("%s %s the card", format_span(offset_ns).s,
			   offset_ns < 0 ? "behind" : "ahead of");
}

static void times(FILE *out, const struct facts *facts)
{
	const struct sample *sample = &facts->sample;
	const struct gpsisa_time *time = &sample->time;

	if (line(out, "UTC", time->flags & GPSISA_TIME_VALID)) {
		fputs(format_utc(time).s, out);
		if (sample->status == SAMPLE_GOOD)
			fprintf(out, " +/- %s\n", format_span(time->error_ns).s);
		else if (sample->status == SAMPLE_UNTRUSTED)
			fputs(" (not trusted)\n", out);
		else
			fprintf(out, " (withheld)\n" LABEL "%s\n", "Withheld",
				sample_problem(facts->policy, sample));
	}
	if (line(out, "System clock", sample_has_offset(sample)))
		fprintf(out, "%s\n", describe_offset(card_offset_ns(time)).s);
	if (facts->witness.samples)
		fprintf(out, LABEL "%s\n", "NTP sources",
			describe_offset(-facts->witness.offset_ns).s);
	if (line(out, "Leap count", time->flags & GPSISA_TIME_CARD_VALID)) {
		fprintf(out, "%u (GPS - UTC)", time->leap_seconds);
		if (time->week_rollovers)
			fprintf(out, "; date advanced by %u x 1024 weeks", time->week_rollovers);
		fputc('\n', out);
	}
}

struct text describe_firmware(const struct gpsisa_info *info)
{
	struct text text = { "unknown" };

	if (has_firmware(info))
		snprintf(text.s, sizeof(text.s), "%u.%u", info->firmware_major,
			 info->firmware_minor);
	return text;
}

static void fix(FILE *out, const struct gpsisa_snapshot *s)
{
	fprintf(out, "%s%s, using %u ", fix_name(s->fix.type),
		s->fix.quality == GPSISA_QUALITY_DIFFERENTIAL ? " differential" :
		s->fix.quality == GPSISA_QUALITY_ESTIMATED ? " estimated" : "", s->fix.in_use);
	if (has_in_view(s))
		fprintf(out, "of %u satellites in view\n", s->fix.in_view);
	else
		fputs("satellites\n", out);
}

/* Nothing here tells where the card is. */
void describe_card(FILE *out, const struct facts *facts)
{
	const struct gpsisa_info *info = &facts->device->info;
	const struct gpsisa_snapshot *s = &facts->snapshot;
	struct problem doubt;

	line(out, "Card", true);
	fprintf(out, "%s, firmware %s", info->signature, describe_firmware(info).s);
	if (info->port)
		fprintf(out, ", port %#x", info->port);
	if (info->irq_status == GPSISA_IRQ_WORKING)
		fprintf(out, ", IRQ %u", info->irq);
	fputs(info->capture == GPSISA_CAPTURE_POLL ? ", pulses polled\n" : "\n", out);

	line(out, "State", true);
	state(out, &s->time);
	fputc('\n', out);
	doubt = problem_of_doubt(facts);
	if (doubt.severity)
		fprintf(out, LABEL "%s\n", strcmp(doubt.topic, "jump") ? "Doubt" : "Jump",
			doubt.text);
	if (line(out, "Reference", s->flags & GPSISA_VALID))
		fprintf(out, "%s\n", gpsisa_reference_name(s->reference));
	times(out, facts);
	if (line(out, "Temperature", has_temperature(s)))
		fprintf(out, "%d C\n", s->receiver.temperature_c);
	if (line(out, "Fix", has_fix_record(s)))
		fix(out, s);
}

static void angle(FILE *out, bool known, __s32 units, const char *hemispheres)
{
	if (known)
		fprintf(out, "%.6f %c", (double)abs(units) / GPSISA_UNITS_PER_DEGREE,
			hemispheres[units < 0]);
	else
		fputs("unknown", out);
}

void describe_position(FILE *out, const struct gpsisa_snapshot *s)
{
	if (line(out, "Position", has_position(s, 0))) {
		angle(out, has_position(s, GPSISA_POSITION_LATITUDE), s->position.latitude, "NS");
		fputs(", ", out);
		angle(out, has_position(s, GPSISA_POSITION_LONGITUDE), s->position.longitude, "EW");
		if (has_altitude(s))
			fprintf(out, ", altitude %.1f m", s->motion.altitude_dm / 10.0);
		fputc('\n', out);
	}
	if (!line(out, "Motion", has_speed(s) || has_course(s)))
		return;
	if (has_speed(s))
		fprintf(out, "%u km/h", s->motion.speed_kmh);
	else
		fputs("speed unknown", out);
	if (has_course(s))
		fprintf(out, ", course %u degrees\n", s->motion.course_deg);
	else
		fputs(", course unknown\n", out);
}

void describe_signals(FILE *out, const struct gpsisa_snapshot *s)
{
	if (!line(out, "PRN:signal", s->satellites.flags & GPSISA_VALID))
		return;
	for (__u32 i = 0; i < satellite_count(s); i++) {
		if (i % SIGNALS_PER_LINE)
			fputs("  ", out);
		else if (i)
			fprintf(out, "\n" LABEL, "");
		fprintf(out, "%02u:%2u dB", s->satellites.satellite[i].prn,
			s->satellites.satellite[i].snr_db);
	}
	fputs(satellite_count(s) ? "\n" : "none\n", out);
}

void describe_event(FILE *out, const struct gpsisa_event *event)
{
	const struct gpsisa_time *time = &event->time;

	fprintf(out, "%s %-4llu %-20s  system %s  ", event_name(event->type), event->sequence,
		time->flags & GPSISA_TIME_VALID ? format_utc(time).s : "unknown",
		format_seconds(time->system_ns).s);
	if (GPSISA_UTC_IS_GOOD(time->flags))
		fprintf(out, "offset %-9s  ", format_offset(system_offset_ns(time)).s);
	state(out, time);
	if (time->flags & GPSISA_TIME_UTC_UNSURE)
		fputs(", may be a leap second off", out);
	if (event->flags & GPSISA_STAMP_LATE)
		fputs(", stamped late", out);
	if (event->lost)
		fprintf(out, ", %u lost", event->lost);
	fputc('\n', out);
}
