// SPDX-License-Identifier: GPL-2.0
/* Prints the card model's truth and settings as key=value lines. */
#include "model_keys.h"
#include "model_time.h"

static void model_print(struct model_text *out, const char *name, s64 value)
{
	model_printed(out, snprintf(out->at, out->left, "%s=%lld\n", name, value));
}

static void model_print_sky(struct model_text *out, const s64 *satellites)
{
	unsigned int i, count = MODEL_SATELLITES;

	while (count && !satellites[count - 1])
		count--;
	for (i = 0; i < count; i++)
		model_printed(out, snprintf(out->at, out->left, "%s%lld:%lld", i ? "/" : "",
					    satellites[i] >> 8, satellites[i] & 0xff));
}

static void model_print_set(struct model_text *out, const char * const *choices, s64 bits)
{
	const char *separator = "";

	for (; bits; bits >>= 1, choices++) {
		if (bits & 1) {
			model_print_text(out, separator, *choices);
			separator = "/";
		}
	}
}

static void model_print_key(struct model_text *out, const struct model_key *key, const s64 *value)
{
	int length = 0;

	model_print_text(out, key->shown_as ?: key->name, "=");
	if (key->format == MODEL_SKY)
		model_print_sky(out, value);
	else if (key->format == MODEL_SET)
		model_print_set(out, key->choices, *value);
	else if (key->format == MODEL_CHOICE)
		model_print_text(out, key->choices[*value], "");
	else if (key->format == MODEL_VERSION)
		length = snprintf(out->at, out->left, "%lld.%lld", *value >> 4, *value & 0xf);
	else if (key->format == MODEL_HEX && *value >= 0)
		length = snprintf(out->at, out->left, "0x%02llx", (u64)*value);
	else
		length = snprintf(out->at, out->left, "%lld", *value);
	model_printed(out, length);
	model_print_text(out, "\n", "");
}

static void model_print_time(struct model_text *out, const struct model *m)
{
	model_print(out, "raw_ns", m->now - m->slept_ns);
	model_print(out, "tai_ns", model_tai_ns(m));
	model_print(out, "utc", model_utc(m, m->tai));
	model_print(out, "in_leap", model_in_leap(m, m->tai));
	model_print(out, "pulse_raw_ns", m->second_start - m->slept_ns);
	model_print(out, "pulse_tai", m->tai);
	model_print(out, "lag_ns", model_lag_ns(m));
}

size_t model_true_time(const struct model *m, char *text, size_t size)
{
	struct model_text out = { .at = text, .left = size };

	model_print_time(&out, m);
	model_print(&out, "host_ppb", m->set.host_ppb);
	return out.at - text;
}

size_t model_truth(const struct model *m, char *text, size_t size)
{
	struct model_text out = { .at = text, .left = size };
	s64 utc = model_utc(m, m->tai), leap = model_leap(m, m->tai);
	const struct model_key *key;

	model_print_time(&out, m);
	model_print(&out, "pulses", m->count.pulses);
	model_print(&out, "reads", m->count.reads);
	model_print(&out, "writes", m->count.writes);
	model_print(&out, "downloads", m->count.downloads);
	model_print(&out, "uploads", m->count.uploads);
	model_print(&out, "upload_utc", m->upload_utc);
	model_print(&out, "upload_raw_ns", m->upload_raw_ns);
	model_print(&out, "rtc_utc", model_rtc_utc(m));
	model_print(&out, "mask", m->mask);
	model_print(&out, "reply_irq", m->reply_irq);
	model_print(&out, "line", m->line);
	model_print(&out, "faults", m->count.faults);
	model_print(&out, "fault_armed", m->set.fault != MODEL_NO_FAULT);
	model_print(&out, "busy_at_pulse", m->count.busy_at_pulse);

	for (key = model_keys; key->name; key++) {
		const s64 *value = (const void *)&m->set + key->offset;

		/* These two move by themselves; the settings hold only what was last given. */
		if (value == &m->set.time)
			value = &utc;
		else if (value == &m->set.leap)
			value = &leap;
		model_print_key(&out, key, value);
	}
	return out.at - text;
}
