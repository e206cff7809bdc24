// SPDX-License-Identifier: GPL-2.0
/* The figures on the standard input. */
#include <err.h>
#include <stdio.h>
#include <string.h>

#include "report.h"

#define MAX_FIGURES 65536

static struct figure figures[MAX_FIGURES], *end = figures;

void read_figures(void)
{
	char line[256];

	for (; fgets(line, sizeof(line), stdin); end++) {
		if (end == figures + MAX_FIGURES)
			errx(1, "more than %d figures", MAX_FIGURES);
		if (sscanf(line, "%d.%63s %lf %lf", &end->model, end->name, &end->value,
			   &end->share) < 3)
			errx(1, "not a figure: %s", line);
	}
}

/* The first of this name if @after is NULL. Returns NULL when there is no more. */
const struct figure *next_figure(const struct figure *after, int model, const char *name)
{
	for (const struct figure *at = after ? after + 1 : figures; at < end; at++)
		if (at->model == model && !strcmp(at->name, name))
			return at;
	return NULL;
}
