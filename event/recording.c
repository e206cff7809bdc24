// SPDX-License-Identifier: GPL-2.0
/*
 * Traces the clock's inputs, so that gpsisactl replay can play them to the same code. What was
 * decoded from a record is left out: the replay decodes the record's own trace again.
 * Documentation/contributing.md has the format.
 */

#include <linux/kernel.h>

#include "event/recording.h"
#include "include/gpsisa_trace.h"

static __printf(2, 3) void emit(const struct gpsisa_recording *recording, const char *format, ...)
{
	char line[GPSISA_TRACE_LINE_SIZE];
	va_list args;

	va_start(args, format);
	vsnprintf(line, sizeof(line), format, args);
	va_end(args);
	trace_gpsisa_replay(recording->card, line);
}

static void emit_probe(const void *recording, const char *line)
{
	emit(recording, "%s", line);
}

static void emit_setting(const struct gpsisa_recording *recording, s64 now_ns,
			 enum gpsisa_setting which, s32 value)
{
	emit(recording, "setting at=%lld %s=%d", now_ns, gpsisa_setting_info(which)->name, value);
}

/* A replay starts with no lock, but with what the driver has been told. */
static void emit_start(const struct gpsisa_recording *recording, const struct gpsisa_trust *trust)
{
	const struct gpsisa_pending *pending = &trust->pending;
	const struct gpsisa_source *source = &trust->source;
	s64 now_ns = recording->start_ns;
	enum gpsisa_setting which;

	gpsisa_transcript_print(recording->probe, emit_probe, recording);
	emit(recording, "start at=%lld min_leap=%d date_floor=%lld", now_ns, source->min_leap,
	     recording->date_floor);
	for (which = 0; which < GPSISA_SETTINGS; which++)
		emit_setting(recording, now_ns, which, trust->setting[which]);
	emit(recording, "health at=%lld silent=%d reference=%u fix_at=0 status_at=0", now_ns,
	     source->health.silent, source->health.reference);
	emit(recording, "raise_doubt at=%lld flags=%u jump_ns=%lld jump_leap=%d", now_ns,
	     pending->doubts | GPSISA_DOUBT_JUMP, pending->jump.ns, pending->jump.leap);
}

static void emit_input(const struct gpsisa_recording *recording, const struct gpsisa_input *input)
{
	const struct gpsisa_health *health = &input->health;
	const struct gpsisa_pulse *pulse = &input->pulse;
	const struct gpsisa_doubt *doubt = &input->doubt;
	const struct gpsisa_read *read = &input->read;
	s64 now_ns = input->now_ns;

	switch (input->type) {
	case GPSISA_INPUT_TICK:
		emit(recording, "tick at=%lld", now_ns);
		break;
	case GPSISA_INPUT_PULSE:
		emit(recording,
		     "pulse at=%lld raw=%lld before=%u after=%u uncertainty=%u resolution=%u clocksource=%u biased=%d untimed=%d reply_due=%d too_soon=%d",
		     now_ns, pulse->raw_ns, pulse->before_ns, pulse->after_ns,
		     pulse->uncertainty_ns, pulse->resolution_ns, pulse->clocksource, pulse->biased,
		     pulse->untimed, pulse->reply_due, pulse->too_soon);
		break;
	case GPSISA_INPUT_READ:
		emit(recording, "read at=%lld from=%lld to=%lld kind=%d download=%d digit=%u",
		     now_ns, read->from_ns, read->to_ns, read->kind, read->download,
		     gpsisa_reading_last_digit(&read->reading));
		break;
	case GPSISA_INPUT_HEALTH:
		emit(recording, "health at=%lld silent=%d reference=%u fix_at=%lld status_at=%lld",
		     now_ns, health->silent, health->reference, health->fix_ns, health->status_ns);
		break;
	case GPSISA_INPUT_RTC_SET:
		emit(recording, "rtc_set at=%lld", now_ns);
		break;
	case GPSISA_INPUT_SUSPEND:
		emit(recording, "suspend at=%lld", now_ns);
		break;
	case GPSISA_INPUT_SETTING:
		emit_setting(recording, now_ns, input->setting.which, input->setting.value);
		break;
	case GPSISA_INPUT_NEXT_LEAP:
		emit(recording, "next_leap at=%lld utc=%lld leap=%u", now_ns,
		     input->next_leap.utc_sec, input->next_leap.leap_seconds);
		break;
	case GPSISA_INPUT_RAISE_DOUBT:
		emit(recording, "raise_doubt at=%lld flags=%u jump_ns=%lld jump_leap=%d", now_ns,
		     doubt->flags, doubt->jump_ns, doubt->jump_leap);
		break;
	case GPSISA_INPUT_END_DOUBT:
		emit(recording, "end_doubt at=%lld flags=%u", now_ns, doubt->flags);
		break;
	case GPSISA_INPUT_ACCEPT:
		emit(recording, "accept at=%lld", now_ns);
	}
}

/* Call after @trust has taken @input, with the @error of that. */
void gpsisa_recording_input(struct gpsisa_recording *recording, const struct gpsisa_trust *trust,
			    const struct gpsisa_input *input, int error)
{
	struct gpsisa_time time = { .raw_ns = input->now_ns };

	if (!trace_gpsisa_replay_enabled()) {
		recording->start_ns = 0;
		return;
	}
	if (!recording->start_ns || input->clocksource != recording->clocksource)
		emit(recording, "clocksource number=%u", input->clocksource);
	recording->clocksource = input->clocksource;
	if (!recording->start_ns) {
		recording->start_ns = input->now_ns;
		emit_start(recording, trust);
	} else if (!error) {
		emit_input(recording, input);
	}

	/* Once in each second, the replay can compare its time with this. */
	if (input->now_ns - recording->second_ns < 900 * NSEC_PER_MSEC)
		return;
	recording->second_ns = input->now_ns;
	gpsisa_trust_time(trust, input->clocksource, &time);
	emit(recording, "second at=%lld state=%u reason=%u flags=%u utc=%lld nsec=%u error=%llu",
	     time.raw_ns, time.state, time.reason, time.flags, time.utc_sec, time.nsec,
	     time.error_ns);
}

/* The replay's clock must see the digits step, though the driver's has long been locked. */
bool gpsisa_recording_wants_steps(const struct gpsisa_recording *recording, s64 now_ns)
{
	return recording->start_ns && now_ns - recording->start_ns < GPSISA_REPLAY_START_NS;
}
