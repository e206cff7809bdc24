/* SPDX-License-Identifier: GPL-2.0 */
/* bench-report turns the guest's figures into the manual's table and plot. */
#ifndef REPORT_H
#define REPORT_H

/* Of the first table and the plot. */
#define MODELS 4

/* A line "MODEL.NAME VALUE", or "MODEL.NAME VALUE SHARE" for a point of a distribution. */
struct figure {
	int model;
	char name[64];
	double value;
	double share;
};

/* figures.c */
void read_figures(void);
const struct figure *next_figure(const struct figure *after, int model, const char *name);

/* table.c, jitter.c and plot.c */
void print_table(void);
void print_jitter_table(void);
void print_freewheel_table(void);
void print_plot(void);

#endif
