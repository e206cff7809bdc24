// SPDX-License-Identifier: GPL-2.0
/* Plays the recorded inputs to the driver's clock, and compares each second with the live run. */
#include "include/gpsisa_names.h"
#include "replay/replay.h"
#include "text/format.h"

/* Limits that keep the clock's arithmetic in range, whatever the file says. */
#define RAW_MAX_NS	(100LL * 366 * 86400 * NSEC_PER_SEC)
#define GAP_MAX_NS	(86400 * NSEC_PER_SEC)
#define UTC_MAX		253402300800
#define JUDGED_FLAGS	(GPSISA_TIME_VALID | GPSISA_TIME_TRUSTED | GPSISA_TIME_UTC_UNSURE)

static s64 up_to(const struct replay *replay, const char *key, s64 max)
{
	return replay_number(replay, key, 0, max);
}

/* An instant that is near the line's own. */
static s64 instant(const struct replay *replay, const char *key)
{
	return replay_number(replay, key, replay->now_ns - GAP_MAX_NS, replay->now_ns + GAP_MAX_NS);
}

static bool get_pulse(struct replay *replay, struct gpsisa_input *input)
{
	input->pulse = (struct gpsisa_pulse){
		.raw_ns = instant(replay, "raw"),
		.before_ns = up_to(replay, "before", UINT32_MAX),
		.after_ns = up_to(replay, "after", UINT32_MAX),
		.uncertainty_ns = up_to(replay, "uncertainty", UINT32_MAX),
		.resolution_ns = up_to(replay, "resolution", UINT32_MAX),
		.clocksource = up_to(replay, "clocksource", UINT8_MAX),
		.biased = up_to(replay, "biased", 1), .untimed = up_to(replay, "untimed", 1),
		.reply_due = up_to(replay, "reply_due", 1),
		.too_soon = up_to(replay, "too_soon", 1),
	};
	return true;
}

/* A download shows the latest record of the time. Any other read shows only its last digit. */
static bool get_read(struct replay *replay, struct gpsisa_input *input)
{
	bool download = up_to(replay, "download", 1);
	struct gpsisa_reading *reading = &replay->reading;

	if (download && (!(replay->decoded & BIT(GPSISA_REC_TIME)) ||
			 gpsisa_record_time(&replay->fields[GPSISA_REC_TIME],
					    gpsisa_source_on_gps(&replay->trust.source),
					    replay->date_floor, reading)))
		reading->utc = 0;
	else if (!download && reading->utc)
		reading->utc += up_to(replay, "digit", 9) != gpsisa_reading_last_digit(reading);
	input->read = (struct gpsisa_read){
		*reading, instant(replay, "from"), instant(replay, "to"),
		up_to(replay, "kind", GPSISA_READ_AT_PULSE), download,
	};
	return reading->utc;
}

/* A new instant for the fix or the status means that its latest record has been taken. */
static bool get_health(struct replay *replay, struct gpsisa_input *input)
{
	s64 status_ns = up_to(replay, "status_at", RAW_MAX_NS);
	s64 fix_ns = up_to(replay, "fix_at", RAW_MAX_NS);
	struct gpsisa_health *health = &input->health;
	struct gpsisa_receiver receiver;

	*health = replay->trust.source.health;
	health->silent = up_to(replay, "silent", 1);
	health->reference = up_to(replay, "reference", UINT8_MAX);
	if (fix_ns != health->fix_ns)
		gpsisa_record_fix(&replay->fields[GPSISA_REC_FIX], &health->fix);
	gpsisa_record_receiver(&replay->fields[GPSISA_REC_RECEIVER], &receiver);
	if (status_ns != health->status_ns)
		health->status = receiver.status;
	health->fix_ns = replay->decoded & BIT(GPSISA_REC_FIX) ? fix_ns : 0;
	health->status_ns = replay->decoded & BIT(GPSISA_REC_RECEIVER) ? status_ns : 0;
	return true;
}

static bool get_setting(struct replay *replay, struct gpsisa_input *input)
{
	for (int i = 0; i < GPSISA_SETTINGS; i++) {
		const struct gpsisa_setting_info *info = gpsisa_setting_info(i);

		if (!replay_text(replay, info->name))
			continue;
		input->setting.which = i;
		input->setting.value = replay_number(replay, info->name, info->min, info->max);
		return true;
	}
	return false;
}

static bool get_next_leap(struct replay *replay, struct gpsisa_input *input)
{
	input->next_leap.utc_sec = up_to(replay, "utc", UTC_MAX);
	input->next_leap.leap_seconds = up_to(replay, "leap", GPSISA_LEAP_MAX);
	return true;
}

/* This clock has measured the jump itself, so it is its own that ends. */
static bool get_doubt(struct replay *replay, struct gpsisa_input *input)
{
	struct gpsisa_jump jump = gpsisa_trust_open_jump(&replay->trust);

	if (input->type == GPSISA_INPUT_RAISE_DOUBT) {
		jump.ns = replay_number(replay, "jump_ns", -GPSISA_JUMP_MAX_NS, GPSISA_JUMP_MAX_NS);
		jump.leap = replay_number(replay, "jump_leap", -GPSISA_LEAP_MAX, GPSISA_LEAP_MAX);
	}
	input->doubt = (struct gpsisa_doubt){
		up_to(replay, "flags", UINT32_MAX) & GPSISA_DOUBTS, jump.leap, jump.ns
	};
	return true;
}

static const struct {
	const char *word;
	bool (*get)(struct replay *replay, struct gpsisa_input *input);	/* false to skip it */
} inputs[] = {
	[GPSISA_INPUT_TICK] = { "tick" },
	[GPSISA_INPUT_PULSE] = { "pulse", get_pulse },
	[GPSISA_INPUT_READ] = { "read", get_read },
	[GPSISA_INPUT_HEALTH] = { "health", get_health },
	[GPSISA_INPUT_RTC_SET] = { "rtc_set" },
	[GPSISA_INPUT_SUSPEND] = { "suspend" },
	[GPSISA_INPUT_SETTING] = { "setting", get_setting },
	[GPSISA_INPUT_NEXT_LEAP] = { "next_leap", get_next_leap },
	[GPSISA_INPUT_RAISE_DOUBT] = { "raise_doubt", get_doubt },
	[GPSISA_INPUT_END_DOUBT] = { "end_doubt", get_doubt },
	[GPSISA_INPUT_ACCEPT] = { "accept" },
};

static void start(struct replay *replay)
{
	s32 setting[GPSISA_SETTINGS] = { };

	gpsisa_trust_init(&replay->trust, up_to(replay, "min_leap", GPSISA_LEAP_MAX), setting, 0);
	replay->date_floor = up_to(replay, "date_floor", UTC_MAX);
	replay->start_ns = up_to(replay, "at", RAW_MAX_NS);
	replay->now_ns = replay->start_ns;
	replay->decoded = 0;
	replay->reading.utc = 0;
	replay->started = true;
}

static void print_time(const struct gpsisa_time *time)
{
	printf(" %s", gpsisa_state_name(time->state));
	if (time->reason)
		printf(" (%s)", gpsisa_reason_name(time->reason));
	if (time->flags & GPSISA_TIME_VALID)
		printf(" %s", format_utc(time).s);
	if (time->flags & GPSISA_TIME_TRUSTED)
		printf(" +/- %llu ns%s", time->error_ns,
		       GPSISA_UTC_IS_GOOD(time->flags) ? "" : ", UTC unsure");
}

/*
 * The live clock may have had a lock before the recording began. This one gets time for its own,
 * and cannot share the holdover of that one.
 */
static void compare_second(struct replay *replay)
{
	struct gpsisa_time time = { .raw_ns = replay->now_ns }, live = {
		.state = up_to(replay, "state", UINT16_MAX),
		.reason = up_to(replay, "reason", UINT16_MAX),
		.flags = up_to(replay, "flags", UINT32_MAX),
		.utc_sec = up_to(replay, "utc", UTC_MAX),
		.nsec = up_to(replay, "nsec", NSEC_PER_SEC - 1),
		.error_ns = up_to(replay, "error", RAW_MAX_NS),
	};
	s64 since_ns = replay->now_ns - replay->start_ns, apart_ns;

	gpsisa_trust_time(&replay->trust, replay->clocksource, &time);
	apart_ns = abs(clamp(time.utc_sec - live.utc_sec, -2, 2) * NSEC_PER_SEC + time.nsec -
		       (s64)live.nsec);
	printf("second %.3f:", since_ns / 1e9);
	print_time(&time);
	replay->seconds++;
	if (replay->trust.gps.state != GPSISA_LOCAL_NONE ||
	    (since_ns > GPSISA_REPLAY_START_NS && live.state != GPSISA_STATE_HOLDOVER)) {
		replay->compared++;
		if (time.flags & live.flags & GPSISA_TIME_TRUSTED)
			replay->furthest_ns = max(replay->furthest_ns, apart_ns);
		if (time.state != live.state || time.reason != live.reason ||
		    (time.flags ^ live.flags) & JUDGED_FLAGS ||
		    apart_ns > min(time.error_ns + live.error_ns, NSEC_PER_SEC / 2)) {
			replay->different++;
			fputs("; but live:", stdout);
			print_time(&live);
		}
	}
	putchar('\n');
}

/* A line that begins with an unknown @word is from a later version, and is ignored. */
void replay_clock(struct replay *replay, const char *word)
{
	struct gpsisa_input input = { .clocksource = replay->clocksource };

	while (input.type < ARRAY_SIZE(inputs) && strcmp(word, inputs[input.type].word))
		input.type++;
	if (!strcmp(word, "clocksource"))
		replay->clocksource = up_to(replay, "number", UINT8_MAX);
	else if (!strcmp(word, "start"))
		start(replay);
	if (input.type == ARRAY_SIZE(inputs) && strcmp(word, "second"))
		return;
	if (!replay->started)
		replay_fail(replay, "the recording has no 'start' line; was another being made?");
	replay->now_ns = replay_number(replay, "at", replay->now_ns, replay->now_ns + GAP_MAX_NS);
	input.now_ns = replay->now_ns;
	if (input.type == ARRAY_SIZE(inputs))
		compare_second(replay);
	else if (!inputs[input.type].get || inputs[input.type].get(replay, &input))
		gpsisa_trust_input(&replay->trust, &input);
}
