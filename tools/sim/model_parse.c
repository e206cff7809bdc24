// SPDX-License-Identifier: GPL-2.0
/* Parses key=value words into the card model's settings. */
#include "model_keys.h"

#define MODEL_SEPARATORS	" ,\t\n"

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

static bool model_scan_choice(const char **text, const char * const *choices, const char *ends,
			      s64 *value)
{
	for (*value = 0; choices[*value]; ++*value)
		if (model_scan_name(text, choices[*value], ends))
			return true;
	return false;
}

static bool model_scan_set(const char **text, const char * const *choices, s64 *bits)
{
	s64 choice;

	for (*bits = 0; !model_word_ends(*text); *bits |= 1LL << choice)
		if ((*bits && !model_scan_char(text, '/')) ||
		    !model_scan_choice(text, choices, "/" MODEL_SEPARATORS, &choice))
			return false;
	return true;
}

static bool model_scan_value(const char **text, const struct model_key *key, s64 *value)
{
	switch (key->format) {
	case MODEL_CHOICE:
		return model_scan_choice(text, key->choices, MODEL_SEPARATORS, value);
	case MODEL_SET:
		return model_scan_set(text, key->choices, value);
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
int model_parse(struct model *m, const char *text, bool store, char *why)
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
