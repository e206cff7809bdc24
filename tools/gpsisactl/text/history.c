// SPDX-License-Identifier: GPL-2.0
/* The driver's history and settings, for people. */
#include "card/fields.h"
#include "text/describe.h"
#include "text/doubt.h"
#include "text/history.h"
#include "text/names.h"

struct text describe_outage(const struct gpsisa_outage *outage)
{
	const char *verb = outage->flags & GPSISA_OUTAGE_ONGOING ? "has lasted" : "lasted";
	struct text text = format_text("%s %s (%s)", verb, format_duration(outage->length_ns).s,
				       gpsisa_reason_name(outage->reason));

	if (!(outage->flags & GPSISA_OUTAGE_HOST_DRIFT))
		return text;
	return format_text("%s; the clock drifted by %s", text.s,
			   format_offset(outage->host_drift_ns).s);
}

struct text describe_outages(const struct gpsisa_history *history, const struct gpsisa_time *now)
{
	const struct gpsisa_outage *outage = &history->outage;

	if (!outage->count)
		return format_text("none");
	return format_text("%u; the last began at %s and %s", outage->count,
			   format_date(past_sec(now, outage->age_ns)).s, describe_outage(outage).s);
}

struct text describe_jumps(const struct gpsisa_history *history, const struct gpsisa_time *now)
{
	const struct gpsisa_past_jump *jump = &history->jump;
	struct gpsisa_time size = { .jump_ns = jump->jump_ns, .jump_leap = jump->jump_leap };

	if (!jump->count)
		return format_text("none");
	return format_text("%u; at %s %s, and %s %s", jump->count,
			   format_date(past_sec(now, jump->age_ns)).s, describe_jump(&size).s,
			   jump_outcome_text(jump->outcome), format_duration(jump->length_ns).s);
}

void describe_history(FILE *out, const struct device *device, const struct gpsisa_time *now)
{
	const struct gpsisa_history *history = &device->history;

	fprintf(out, LABEL "%s (%s)\n", "Since", format_date(past_sec(now, history->state_ns)).s,
		format_duration(history->state_ns).s);
	if (now->state == GPSISA_STATE_HOLDOVER)
		fprintf(out, LABEL "%s left\n", "Holdover",
			format_duration(history->holdover_left_ns).s);
	if (history->jump_wait_left_ns < 0)
		fprintf(out, LABEL "waiting does not accept this jump\n", "Jump wait");
	else if (has_jump(now))
		fprintf(out, LABEL "%s left\n", "Jump wait",
			format_duration(history->jump_wait_left_ns).s);
	fprintf(out, LABEL "%s\n", "Outages", describe_outages(history, now).s);
	fprintf(out, LABEL "%s\n", "Jumps", describe_jumps(history, now).s);
}

/* Those that are not the default, as they would stand in modprobe.d. */
void describe_settings(FILE *out, const struct device *device)
{
	bool any = false;

	for (int i = 0; i < GPSISA_SETTINGS; i++) {
		const struct gpsisa_setting_info *info = gpsisa_setting_info(i);
		int value = device_setting(device, i);

		if (value == info->initial)
			continue;
		fprintf(out, any ? "%s" : LABEL, any ? " " : "Settings");
		fprintf(out, "%s=%d", info->name, value);
		any = true;
	}
	if (any)
		fputc('\n', out);
}
