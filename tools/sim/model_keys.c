// SPDX-License-Identifier: GPL-2.0
/* The card model's text interface: key=value words in, key=value lines out. */
#include "model_internal.h"

#define MODEL_SEPARATORS	" ,\t\n"
#define MODEL_YEAR_2100		4102444800LL
#define MODEL_MILLION		1000000

static const char * const model_defaults[] = {
	"firmware=1.3 signature_cmd=0x9d equipment=3 leap=18 latch=1 stale_leap=-1",
	"fix=2 quality=1 in_view=9 in_use=7 antenna=1 freewheel_ppb=30 status=0x7f temperature=31",
	"latitude=23270500 longitude=-54301166 lat_hemisphere=-1 lon_hemisphere=-1",
	"altitude_dm=1634 satellites=2:44/5:47/9:38/12:41/17:49/20:35/25:43/28:29/31:26",
	"notice_gap_us=100 reply_us=100 pulses=1 double_us=1000 stray_at_ms=-1",
	"seed=1 late_us=100000 stuck=-1 wander_period_s=600",
	NULL
};

enum model_format {
	MODEL_DECIMAL,
	MODEL_HEX,
	MODEL_MIDNIGHT,
	MODEL_CHOICE,
	MODEL_VERSION,
	MODEL_SKY,
};

/* What giving a key sets off. */
enum {
	MODEL_RENAMES = 0x001,
	MODEL_REALIGNS = 0x002,
	MODEL_RESEEDS = 0x004,
	MODEL_STORMS = 0x008,
	MODEL_SETS_WILD = 0x010,
	MODEL_SETS_WILD_READS = 0x020,
	MODEL_SETS_FAULT = 0x040,
	MODEL_SETS_FAULT_AT = 0x080,
	MODEL_AT_LOAD = 0x100,
};

struct model_key {
	const char *name;
	size_t offset;
	enum model_format format;
	s64 min, max;
	const char * const *choices;
	const char *form;		/* for the message that refuses a value */
	unsigned int effects;
	const char *shown_as;		/* where the truth has another use for the name */
};

#define MODEL_KEY(key, ...) \
	{ .name = #key, .offset = offsetof(struct model_settings, key), __VA_ARGS__ }
#define MODEL_RANGE(key, low, high, ...) MODEL_KEY(key, .min = (low), .max = (high), __VA_ARGS__)
#define MODEL_ONE_OF(...) \
	.format = MODEL_CHOICE, .choices = ((const char * const []){ __VA_ARGS__, NULL })

static const struct model_key model_keys[] = {
	MODEL_KEY(bus, MODEL_ONE_OF("isa", "pci")),
	MODEL_KEY(firmware, .format = MODEL_VERSION, .form = "MAJOR.MINOR, each up to 15"),
	MODEL_RANGE(signature_cmd, 0x9d, 0x9e, .format = MODEL_HEX),
	MODEL_RANGE(foreign, 0, 1),
	MODEL_RANGE(equipment, 0, 15),
	MODEL_RANGE(absent, 0, 1),
	MODEL_KEY(irq, MODEL_ONE_OF("own", "none", "shared", "wrong"),
		  .effects = MODEL_AT_LOAD, .shown_as = "wiring"),
	MODEL_RANGE(dirty, 0, 1),

	MODEL_RANGE(time, 0, MODEL_YEAR_2100, .effects = MODEL_RENAMES),
	MODEL_RANGE(leap, 0, 99, .effects = MODEL_RENAMES),
	MODEL_RANGE(leap_at, 0, MODEL_YEAR_2100, .format = MODEL_MIDNIGHT,
		    .effects = MODEL_RENAMES),
	MODEL_KEY(leap_form, MODEL_ONE_OF("add60", "add00", "skip59", "skip00"),
		  .effects = MODEL_RENAMES),
	MODEL_RANGE(leap_count_delay, -MODEL_DAY, MODEL_DAY),
	MODEL_RANGE(phase_step_ns, -MODEL_DAY * MODEL_SECOND, MODEL_DAY * MODEL_SECOND),

	MODEL_RANGE(rollovers, 0, 6),
	MODEL_RANGE(digit_delay_ms, 0, 999),
	MODEL_RANGE(latch, 0, 1),
	MODEL_RANGE(shown_offset, -MODEL_YEAR_2100, MODEL_YEAR_2100),
	MODEL_RANGE(stale_leap, -1, 99),
	MODEL_RANGE(wild, -MODEL_YEAR_2100, MODEL_YEAR_2100, .effects = MODEL_SETS_WILD),
	MODEL_RANGE(wild_reads, 0, MODEL_MILLION, .effects = MODEL_SETS_WILD_READS),
	MODEL_KEY(reference, MODEL_ONE_OF("gps", "rtc", "none"), .effects = MODEL_REALIGNS),
	MODEL_RANGE(rtc_offset, -MODEL_YEAR_2100, MODEL_YEAR_2100),
	MODEL_RANGE(rtc_phase_ns, 0, MODEL_SECOND - 1, .effects = MODEL_REALIGNS),
	MODEL_RANGE(upload_phase, 0, 1),
	MODEL_RANGE(fix, 0, 15),
	MODEL_RANGE(quality, 0, 15),
	MODEL_RANGE(in_view, 0, 99),
	MODEL_RANGE(in_use, 0, 99),
	MODEL_RANGE(antenna, 0, 1, .effects = MODEL_REALIGNS),
	MODEL_RANGE(freewheel_ppb, -10 * MODEL_MILLION, 10 * MODEL_MILLION),
	MODEL_RANGE(status, 0, 0xff, .format = MODEL_HEX),
	MODEL_RANGE(temperature, -99, 99),
	MODEL_RANGE(latitude, -59999999, 59999999),
	MODEL_RANGE(longitude, -599999999, 599999999),
	MODEL_RANGE(lat_hemisphere, -1, 15),
	MODEL_RANGE(lon_hemisphere, -1, 15),
	MODEL_RANGE(altitude_dm, -999999, 999999),
	MODEL_RANGE(speed, 0, 9999),
	MODEL_RANGE(course, 0, 999),
	MODEL_KEY(satellites, .format = MODEL_SKY, .form = "up to 12 of PRN:SNR, joined by /"),

	MODEL_KEY(minute, MODEL_ONE_OF("shared", "after", "instead")),
	MODEL_KEY(simulated, MODEL_ONE_OF("replace", "after", "before")),
	MODEL_RANGE(notice_gap_us, 1, MODEL_MILLION / 2),
	MODEL_RANGE(reply_us, 0, MODEL_MILLION),
	MODEL_KEY(overrun, MODEL_ONE_OF("queue", "replace")),
	MODEL_RANGE(timeless_error, 0, 1),

	MODEL_RANGE(pulses, 0, 1, .shown_as = "pulses_on"),
	MODEL_RANGE(skip_pulses, 0, MODEL_MILLION),
	MODEL_RANGE(double_pulses, 0, MODEL_MILLION),
	MODEL_RANGE(double_us, 1, MODEL_MILLION - 1),
	MODEL_RANGE(stray, 0, 1),
	MODEL_RANGE(stray_at_ms, -1, 999),
	MODEL_RANGE(storm_hz, 0, MODEL_MILLION, .effects = MODEL_STORMS),
	MODEL_RANGE(foreign_irq_hz, 0, MODEL_MILLION, .effects = MODEL_STORMS),

	MODEL_RANGE(seed, 0, 0xffffffffLL, .effects = MODEL_RESEEDS),
	MODEL_RANGE(flip_ppm, 0, MODEL_MILLION),
	MODEL_RANGE(garble_ppm, 0, MODEL_MILLION),
	MODEL_RANGE(drop_ppm, 0, MODEL_MILLION),
	MODEL_RANGE(late_ppm, 0, MODEL_MILLION),
	MODEL_RANGE(late_us, 0, 10 * MODEL_MILLION),
	MODEL_RANGE(repeat_ppm, 0, MODEL_MILLION),
	MODEL_RANGE(error_ppm, 0, MODEL_MILLION),
	MODEL_KEY(fault, .effects = MODEL_SETS_FAULT,
		  MODEL_ONE_OF("none", "flip", "garble", "drop", "late", "repeat", "error40",
			       "error41", "error42", "error43", "notice_over_reply",
			       "reply_over_notice", "pulse_over_reply", "reply_over_pulse", "die")),
	MODEL_RANGE(fault_at, 0, MODEL_MILLION, .effects = MODEL_SETS_FAULT_AT),
	MODEL_RANGE(dead, 0, 1),
	MODEL_RANGE(stuck, -1, 0xff, .format = MODEL_HEX),
	MODEL_RANGE(reset, 0, 1),

	MODEL_RANGE(access_ns, 0, 100000),
	MODEL_RANGE(irq_latency_min_ns, 0, MODEL_SECOND),
	MODEL_RANGE(irq_latency_max_ns, 0, MODEL_SECOND),
	MODEL_RANGE(irq_outlier_ppm, 0, MODEL_MILLION),
	MODEL_RANGE(irq_outlier_ns, 0, MODEL_SECOND),
	MODEL_RANGE(host_ppb, -10 * MODEL_MILLION, 10 * MODEL_MILLION),
	MODEL_RANGE(wander_ppb, 0, MODEL_MILLION),
	MODEL_RANGE(wander_period_s, 4, MODEL_DAY),
	{}
};

/* Each scanner moves *text past what it took, and says whether that was well formed. */
static bool model_scan_char(const char **text, char wanted)
{
	if (**text != wanted)
		return false;
	++*text;
	return true;
}

static bool model_scan_number(const char **text, s64 min, s64 max, s64 *value)
{
	static const char digits[] = "0123456789abcdefABCDEF";
	bool negative = model_scan_char(text, '-');
	bool hex = !strncmp(*text, "0x", 2);
	const char *first = *text + (hex ? 2 : 0);

	*value = 0;
	/* Fifteen digits cannot overflow; a sixteenth is left for the caller to refuse. */
	for (*text = first; *text < first + 15; ++*text) {
		const char *found = memchr(digits, **text, hex ? sizeof(digits) - 1 : 10);
		int digit;

		if (!found)
			break;
		digit = found - digits;
		*value = *value * (hex ? 16 : 10) + (digit < 16 ? digit : digit - 6);
	}
	if (negative)
		*value = -*value;
	return *text > first && *value >= min && *value <= max;
}

/* Two numbers below @base, as the digits of one. */
static bool model_scan_pair(const char **text, char between, int base, s64 *value)
{
	s64 high, low;

	if (!model_scan_number(text, 0, base - 1, &high) || !model_scan_char(text, between) ||
	    !model_scan_number(text, 0, base - 1, &low))
		return false;
	*value = high * base + low;
	return true;
}

static bool model_word_ends(const char *text)
{
	return !strcspn(text, MODEL_SEPARATORS);
}

static bool model_scan_sky(const char **text, s64 *satellites)
{
	unsigned int i;

	memset(satellites, 0, MODEL_SATELLITES * sizeof(*satellites));
	for (i = 0; i < MODEL_SATELLITES && !model_word_ends(*text); i++)
		if ((i && !model_scan_char(text, '/')) ||
		    !model_scan_pair(text, ':', 256, &satellites[i]))
			return false;
	return true;
}

/* Takes @name if it is all that comes before one of @ends. */
static bool model_scan_name(const char **text, const char *name, const char *ends)
{
	size_t length = strcspn(*text, ends);

	if (strncmp(name, *text, length) || name[length])
		return false;
	*text += length;
	return true;
}

static bool model_scan_choice(const char **text, const char * const *choices, s64 *value)
{
	for (*value = 0; choices[*value]; ++*value)
		if (model_scan_name(text, choices[*value], MODEL_SEPARATORS))
			return true;
	return false;
}

static bool model_scan_value(const char **text, const struct model_key *key, s64 *value)
{
	switch (key->format) {
	case MODEL_CHOICE:
		return model_scan_choice(text, key->choices, value);
	case MODEL_VERSION:
		return model_scan_pair(text, '.', 16, value);
	case MODEL_SKY:
		return model_scan_sky(text, value);
	default:
		return model_scan_number(text, key->min, key->max, value) &&
		       (key->format != MODEL_MIDNIGHT || !model_mod(*value, MODEL_DAY));
	}
}

static const struct model_key *model_scan_key(const char **text)
{
	const struct model_key *key;

	for (key = model_keys; key->name; key++)
		if (model_scan_name(text, key->name, "=" MODEL_SEPARATORS))
			return key;
	return NULL;
}

struct model_text {
	char *at;
	size_t left;
};

/* Takes the result of an snprintf() at out->at. */
static void model_printed(struct model_text *out, size_t length)
{
	if (length >= out->left)
		length = out->left - 1;
	out->at += length;
	out->left -= length;
}

static void model_print_text(struct model_text *out, const char *first, const char *second)
{
	model_printed(out, snprintf(out->at, out->left, "%s%s", first, second));
}

static int model_refuse(const char *word, const struct model_key *key, bool too_late, char *why)
{
	struct model_text out = { .at = why, .left = MODEL_WHY_SIZE };
	size_t i, length = strcspn(word, MODEL_SEPARATORS);

	model_printed(&out, snprintf(why, out.left, "%.*s: ", length < 48 ? (int)length : 48,
				     word));
	if (!key)
		model_print_text(&out, "no such key", "");
	else if (too_late)
		model_print_text(&out, "can be given only at load", "");
	else if (key->form)
		model_print_text(&out, "takes ", key->form);
	else if (key->choices)
		for (i = 0; key->choices[i]; i++)
			model_print_text(&out, i ? "|" : "takes ", key->choices[i]);
	else
		snprintf(out.at, out.left, "takes %s from %lld to %lld",
			 key->format == MODEL_MIDNIGHT ? "a multiple of 86400" : "a number",
			 key->min, key->max);
	return -EINVAL;
}

/* Returns the effects of the words, or -EINVAL. Unless @store, it only checks them. */
static int model_parse(struct model *m, const char *text, bool store, char *why)
{
	unsigned int effects = 0;

	while (*(text += strspn(text, MODEL_SEPARATORS))) {
		const char *word = text;
		const struct model_key *key = model_scan_key(&text);
		s64 scratch[MODEL_SATELLITES], *value = scratch;

		if (!key || (key->effects & MODEL_AT_LOAD && m->plugged))
			return model_refuse(word, key, true, why);
		if (store)
			value = (void *)&m->set + key->offset;
		if (!model_scan_char(&text, '=') || !model_scan_value(&text, key, value) ||
		    !model_word_ends(text))
			return model_refuse(word, key, false, why);
		effects |= key->effects;
	}
	return effects;
}

static void model_start_repeats(struct model *m, enum model_event event, s64 hz)
{
	model_schedule(m, event, hz ? m->now + model_div(MODEL_SECOND, hz) : MODEL_NEVER);
}

static void model_apply(struct model *m, unsigned int effects)
{
	struct model_settings *set = &m->set;

	if (effects & MODEL_RENAMES)
		model_set_utc(m, set->time, set->leap);
	if (set->antenna)
		m->drift_ns = 0;
	if (set->phase_step_ns)
		model_set_tai_ns(m, model_tai_ns(m) + set->phase_step_ns);
	if (effects & MODEL_REALIGNS)
		model_align_ticks(m);

	if (effects & MODEL_RESEEDS) {
		m->fault_random = set->seed;
		m->latency_random = ~set->seed;
	}
	if (effects & MODEL_STORMS) {
		model_start_repeats(m, MODEL_AT_STORM, set->storm_hz);
		model_start_repeats(m, MODEL_AT_NEIGHBOUR, set->foreign_irq_hz);
		m->neighbour = false;
	}
	if (effects & MODEL_SETS_WILD && !(effects & MODEL_SETS_WILD_READS))
		set->wild_reads = set->wild != 0;
	if (effects & MODEL_SETS_FAULT && !(effects & MODEL_SETS_FAULT_AT))
		set->fault_at = 0;

	if (model_is_silent(m))
		model_drop_exchange(m);
	if (set->reset)
		model_reset(m);
	if (set->dirty)
		model_leave_dirty(m);
	if (set->stray)
		model_schedule(m, MODEL_AT_STRAY, m->now);

	set->phase_step_ns = 0;
	set->reset = 0;
	set->dirty = 0;
	set->stray = 0;
}

int model_configure(struct model *m, s64 now, const char *words, char why[MODEL_WHY_SIZE])
{
	int effects = model_parse(m, words, false, why);

	if (effects < 0)
		return effects;
	model_advance(m, now);
	m->set.time = model_utc(m, m->tai);
	m->set.leap = model_leap(m, m->tai);
	model_parse(m, words, true, why);
	model_apply(m, effects);
	model_advance(m, now);
	return 0;
}

void model_init(struct model *m, s64 now, s64 utc_ns)
{
	const char * const *words;
	char why[MODEL_WHY_SIZE];
	unsigned int effects = 0;
	enum model_event event;

	memset(m, 0, sizeof(*m));
	for (event = MODEL_AT_SECOND; event < MODEL_EVENTS; event++)
		m->due[event] = MODEL_NEVER;
	m->edge_ns = MODEL_NEVER;
	m->now = now;
	m->second_length = MODEL_SECOND;
	model_set_tai_ns(m, utc_ns);
	m->set.time = m->tai;
	for (words = model_defaults; *words; words++)
		effects |= model_parse(m, *words, true, why);
	model_apply(m, effects);
}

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

static void model_print_key(struct model_text *out, const struct model_key *key, const s64 *value)
{
	int length = 0;

	model_print_text(out, key->shown_as ?: key->name, "=");
	if (key->format == MODEL_SKY)
		model_print_sky(out, value);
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

size_t model_truth(const struct model *m, char *text, size_t size)
{
	struct model_text out = { .at = text, .left = size };
	s64 utc = model_utc(m, m->tai), leap = model_leap(m, m->tai);
	const struct model_key *key;

	model_print(&out, "raw_ns", m->now - m->slept_ns);
	model_print(&out, "tai_ns", model_tai_ns(m));
	model_print(&out, "utc", utc);
	model_print(&out, "in_leap", model_in_leap(m, m->tai));
	model_print(&out, "pulse_raw_ns", m->second_start - m->slept_ns);
	model_print(&out, "pulse_tai", m->tai);
	model_print(&out, "lag_ns", model_lag_ns(m));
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
