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
#define WIDTH		(LEFT + MODELS * (PANEL_WIDTH + PANEL_GAP) - 24)
#define BOTTOM		(TOP + PANEL_HEIGHT)
#define HEIGHT		(BOTTOM + 100)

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
	{ "poll.pulse.tail", "pulse stamps, poll", "#0072b2", "none" },
	{ "poll.ptp.tail", "PTP clock, poll", "#0072b2", "6 3" },
	{ "irq.ptp.tail", "PTP clock, irq", "#009e73", "6 3" },
	{ "baseline.pulse.tail", "pulse stamps, baseline", "#d55e00", "none" },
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

static void draw_grid(int left)
{
	for (int i = 0; i <= X_DECADES; i++) {
		int x = left + i * PANEL_WIDTH / X_DECADES;

		printf("<path stroke='#ddd' d='M%d %dV%d'/>\n", x, TOP, BOTTOM);
		caption(x, BOTTOM + 18, "middle", x_labels[i]);
	}
	for (int i = 0; i <= Y_DECADES; i++) {
		int y = TOP + i * PANEL_HEIGHT / Y_DECADES;

		printf("<path stroke='#ddd' d='M%d %dh%d'/>\n", left, y, PANEL_WIDTH);
		caption(left - 6, y + 4, "end", y_labels[i]);
	}
	caption(left + PANEL_WIDTH / 2, BOTTOM + 40, "middle", "error against true time");
}

static void draw_curve(const struct curve *curve, int model, int left)
{
	const struct figure *point = next_figure(NULL, model, curve->series);

	if (!point)
		return;
	begin_stroke(curve);
	for (; point; point = next_figure(point, model, curve->series)) {
		double x = log10(fmax(point->value / LEAST_NS, 1)) / X_DECADES;
		double y = -log10(point->share) / Y_DECADES;

		printf(" %.1f %.1f", left + PANEL_WIDTH * fmin(x, 1),
		       TOP + PANEL_HEIGHT * fmin(y, 1));
		if (y >= 1)
			break;
	}
	puts("'/>");
}

static void draw_panel(int model)
{
	int left = LEFT + (model - 1) * (PANEL_WIDTH + PANEL_GAP);
	char title[16];

	snprintf(title, sizeof(title), "Model %d", model);
	caption(left + PANEL_WIDTH / 2, TOP - 10, "middle", title);
	draw_grid(left);
	for (const struct curve *curve = curves; curve->series; curve++)
		draw_curve(curve, model, left);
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
	caption(WIDTH / 2, 22, "middle", "How often an error is exceeded, on a simulated card");
	puts("</g><g transform='rotate(-90)'>");
	caption(-TOP - PANEL_HEIGHT / 2, 20, "middle", "share of samples with a larger error");
	puts("</g>");
	for (int model = 1; model <= MODELS; model++)
		draw_panel(model);
	draw_legend();
	puts("</svg>");
}
