// SPDX-License-Identifier: GPL-2.0
/* The plot, in SVG: how often each error is exceeded, on two logarithmic axes, a panel a model. */
#include <math.h>
#include <stdio.h>

#include "report.h"

#define LEFT		72
#define TOP		56
#define PANEL_WIDTH	360
#define PANEL_HEIGHT	270
#define PANEL_GAP	56
#define ROW_HEIGHT	(PANEL_HEIGHT + 80)
#define COLUMNS		2
#define WIDTH		(LEFT + COLUMNS * (PANEL_WIDTH + PANEL_GAP) - 24)
#define HEIGHT		(TOP + MODELS / COLUMNS * ROW_HEIGHT + 20)

#define LEAST_NS	10.0
#define X_DECADES	5
#define Y_DECADES	3

static const char * const x_labels[X_DECADES + 1] = {
	"10 ns", "100 ns", "1 µs", "10 µs", "100 µs", "1 ms"
};

static const char * const y_labels[Y_DECADES + 1] = { "100%", "10%", "1%", "0.1%" };

/* The colours stay apart for the colour-blind. */
static const struct curve {
	const char *series;
	const char *label;
	const char *colour;
	const char *dashes;
} curves[] = {
	{ "default.system.tail", "default settings", "#0072b2", "none" },
	{ "irq.system.tail", "capture=irq", "#009e73", "6 3" },
	{ "baseline.system.tail", "bare interrupt stamp", "#d55e00", "2 2" },
	{}
};

static void caption(double x, double y, const char *anchor, const char *words)
{
	printf("<text x='%.0f' y='%.0f' text-anchor='%s'>%s</text>\n", x, y, anchor, words);
}

static void begin_stroke(const struct curve *curve)
{
	printf("<path fill='none' stroke-width='2' stroke='%s' stroke-dasharray='%s' d='M",
	       curve->colour, curve->dashes);
}

static void draw_grid(int left, int top)
{
	int bottom = top + PANEL_HEIGHT;

	for (int i = 0; i <= X_DECADES; i++) {
		int x = left + i * PANEL_WIDTH / X_DECADES;

		printf("<path stroke='#ddd' d='M%d %dV%d'/>\n", x, top, bottom);
		caption(x, bottom + 18, "middle", x_labels[i]);
	}
	for (int i = 0; i <= Y_DECADES; i++) {
		int y = top + i * PANEL_HEIGHT / Y_DECADES;

		printf("<path stroke='#ddd' d='M%d %dh%d'/>\n", left, y, PANEL_WIDTH);
		caption(left - 6, y + 4, "end", y_labels[i]);
	}
	caption(left + PANEL_WIDTH / 2, bottom + 40, "middle", "error against true time");
}

static void draw_curve(const struct curve *curve, int model, int left, int top)
{
	const struct figure *point = next_figure(NULL, model, curve->series);

	if (!point)
		return;
	begin_stroke(curve);
	for (; point; point = next_figure(point, model, curve->series)) {
		double x = log10(fmax(point->value / LEAST_NS, 1)) / X_DECADES;
		double y = -log10(point->share) / Y_DECADES;

		printf(" %.1f %.1f", left + PANEL_WIDTH * fmin(x, 1),
		       top + PANEL_HEIGHT * fmin(y, 1));
		if (y >= 1)
			break;
	}
	puts("'/>");
}

static void draw_panel(int model)
{
	int left = LEFT + (model - 1) % COLUMNS * (PANEL_WIDTH + PANEL_GAP);
	int top = TOP + (model - 1) / COLUMNS * ROW_HEIGHT;
	char title[16];

	snprintf(title, sizeof(title), "Model %d", model);
	caption(left + PANEL_WIDTH / 2, top - 10, "middle", title);
	draw_grid(left, top);
	for (const struct curve *curve = curves; curve->series; curve++)
		draw_curve(curve, model, left, top);
}

static void draw_legend(void)
{
	int x = LEFT, y = HEIGHT - 24;

	for (const struct curve *curve = curves; curve->series; curve++, x += 190) {
		begin_stroke(curve);
		printf("%d %dh32'/>\n", x, y);
		caption(x + 40, y + 4, "start", curve->label);
	}
}

void print_plot(void)
{
	printf("<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d'", WIDTH, HEIGHT);
	puts(" font-family='sans-serif' font-size='13' fill='#222'>");
	printf("<rect width='%d' height='%d' fill='#fff'/>\n", WIDTH, HEIGHT);
	puts("<g font-weight='bold'>");
	caption(WIDTH / 2, 22, "middle", "The system clock under chrony, on a simulated card");
	puts("</g><g transform='rotate(-90)'>");
	caption(-HEIGHT / 2, 20, "middle", "share of samples with a larger error");
	puts("</g>");
	for (int model = 1; model <= MODELS; model++)
		draw_panel(model);
	draw_legend();
	puts("</svg>");
}
