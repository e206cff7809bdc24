/* SPDX-License-Identifier: GPL-2.0 */
#ifndef TABLE_H
#define TABLE_H

#include "commands/commands.h"

struct command {
	const char *name;
	const char *operand;
	const char *summary;
	const char *flags;	/* those it takes, by their letters; serve also takes outputs[] */
	const char *example;
	int (*run)(const struct options *options);
};

struct flag {
	char letter;
	const char *name;
	const char *argument;	/* empty for none, and in brackets if it may be left out */
	const char *help;
};

/* Both end with a NULL name. */
extern const struct command commands[];
extern const struct flag flags[];

#endif
