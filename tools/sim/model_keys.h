/* SPDX-License-Identifier: GPL-2.0 */
/* The card model's keys, and what parses and prints them. */
#ifndef MODEL_KEYS_H
#define MODEL_KEYS_H

#include "model.h"

enum model_format {
	MODEL_DECIMAL,
	MODEL_HEX,
	MODEL_MIDNIGHT,
	MODEL_CHOICE,
	MODEL_SET,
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

/* model_keys.c; each list ends with an empty entry */
extern const struct model_key model_keys[];
extern const char * const model_defaults[];

/* model_parse.c */
int model_parse(struct model *m, const char *text, bool store, char *why);

struct model_text {
	char *at;
	size_t left;
};

/* Takes the result of an snprintf() at out->at. */
static inline void model_printed(struct model_text *out, size_t length)
{
	if (length >= out->left)
		length = out->left - 1;
	out->at += length;
	out->left -= length;
}

static inline void model_print_text(struct model_text *out, const char *first, const char *second)
{
	model_printed(out, snprintf(out->at, out->left, "%s%s", first, second));
}

#endif
