// SPDX-License-Identifier: GPL-2.0
/* gpsisactl top */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <langinfo.h>
#include <limits.h>
#include <locale.h>
#include <math.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#include "card/device.h"
#include "card/fields.h"
#include "commands/commands.h"
#include "text/describe.h"
#include "text/format.h"
#include "text/screen.h"

#define HISTORY		240
#define CHART_ROWS	4
#define MARGIN		14	/* the labels' columns, and a spare one at the right */
#define BAR_WIDTH	14
#define BAR_DB		4	/* for each cell */
#define SIGNAL_COLUMNS	36	/* of one satellite */
#define RETRY_MS	1000

/* From an empty cell to a full one, by eighths. */
static const char * const unicode_cells[] = {
	" ", "\u2581", "\u2582", "\u2583", "\u2584", "\u2585", "\u2586", "\u2587", "\u2588"
};

static const char * const ascii_cells[] = { " ", "_", "_", ".", ".", ":", ":", "#", "#" };

/* What a small screen does without. */
static const char * const spare_lines[] = {
	"Motion", "Position", "Temperature", "Reference", "\n", "\n", "Leap count", "Fix", "UTC",
	"System clock ", NULL
};

/* Of one satellite, over the reports that have listed it. */
struct signal {
	unsigned int reports;
	__u8 lowest_db;
	__u64 sum_db;
};

struct view {
	struct device device;
	struct policy policy;
	struct facts facts;
	int error;			/* why there is no report, or 0 */
	double history[HISTORY];	/* offsets in ns, newest last; NAN where untrusted */
	int samples;
	struct signal signal[UCHAR_MAX + 1];	/* by PRN */
	unsigned int reports, fixes;
	const char * const *cells;
};

static void remember_signals(struct view *view)
{
	const struct gpsisa_snapshot *s = &view->facts.snapshot;

	view->reports++;
	view->fixes += has_fix(s);
	for (__u32 i = 0; i < satellite_count(s); i++) {
		struct signal *signal = &view->signal[s->satellites.satellite[i].prn];
		__u8 db = s->satellites.satellite[i].snr_db;

		signal->lowest_db = signal->reports++ ? MIN(signal->lowest_db, db) : db;
		signal->sum_db += db;
	}
}

static void remember_offset(struct view *view)
{
	const struct gpsisa_time *time = &view->facts.sample.time;

	memmove(view->history, view->history + 1, sizeof(view->history) - sizeof(double));
	view->history[HISTORY - 1] = GPSISA_UTC_IS_GOOD(time->flags) ?
				     (double)system_offset_ns(time) : NAN;
	view->samples = MIN(view->samples + 1, HISTORY);
}

static void draw_history(FILE *out, const struct view *view)
{
	int count = MAX(1, MIN(view->samples, screen_columns() - MARGIN));
	const double *offsets = view->history + HISTORY - count;
	double low = NAN, high = NAN;

	for (int i = 0; i < count; i++) {
		low = fmin(low, offsets[i]);
		high = fmax(high, offsets[i]);
	}
	fprintf(out, "\nSystem clock minus card, last %d s", count);
	if (isnan(low))
		fputs(": no trusted time\n", out);
	else
		fprintf(out, ", range %s\n", format_span(high - low).s);

	for (int row = CHART_ROWS - 1; row >= 0; row--) {
		bool labelled = !isnan(low) && (row == 0 || row == CHART_ROWS - 1);

		fprintf(out, "%11s |", labelled ? format_offset(row ? high : low).s : "");
		for (int i = 0; i < count; i++) {
			double share = (offsets[i] - low) / fmax(high - low, 1);
			int eighths = isnan(share) ? 0 : 1 + lround(share * (CHART_ROWS * 8 - 1));

			fputs(view->cells[MAX(0, MIN(8, eighths - row * 8))], out);
		}
		fputc('\n', out);
	}
}

static void draw_signals(FILE *out, const struct view *view)
{
	const struct gpsisa_snapshot *s = &view->facts.snapshot;
	__u32 count = satellite_count(s), across = MAX(1, screen_columns() / SIGNAL_COLUMNS);

	fprintf(out, "\n%s; a fix %.0f%% of the time\n",
		count ? "Signals, with lowest/mean" : "No satellites",
		floor(100.0 * view->fixes / view->reports));
	for (__u32 i = 0; i < count; i++) {
		const struct gpsisa_satellite *satellite = &s->satellites.satellite[i];
		const struct signal *signal = &view->signal[satellite->prn];

		fprintf(out, "PRN %-3u%2u dB ", satellite->prn, satellite->snr_db);
		for (int cell = 0; cell < BAR_WIDTH; cell++)
			fputs(view->cells[cell * BAR_DB < satellite->snr_db ? 7 : 0], out);
		fprintf(out, " %2u/%-2.0f%s", signal->lowest_db,
			(double)signal->sum_db / signal->reports,
			(i + 1) % across && i + 1 < count ? "   " : "\n");
	}
}

static void draw(const struct view *view)
{
	char text[8192] = "";
	FILE *out = fmemopen(text, sizeof(text), "w");

	if (!out)
		return;
	fprintf(out, LABEL "%s  (q quits)\n", "Device", view->device.path);
	if (view->error == -EAGAIN) {
		fputs("Waiting for the card's first report\n", out);
	} else if (view->error) {
		fprintf(out, "%s\n", device_advice(&view->device, view->error));
	} else {
		describe_card(out, &view->facts);
		describe_position(out, &view->facts.snapshot);
		draw_history(out, view);
		draw_signals(out, view);
	}
	fclose(out);
	screen_show(text, spare_lines);
}

static int attach(struct view *view, const char *path)
{
	return device_open(&view->device, path, O_RDONLY) ?:
	       device_subscribe(&view->device, GPSISA_EVENT_REPORT) ?: -EAGAIN;
}

static void update(struct view *view)
{
	struct gpsisa_report report;
	int error;

	if (view->device.fd < 0) {
		view->error = attach(view, view->device.path);
		return;
	}
	error = device_read_newest(&view->device, &report);
	if (error == -EAGAIN)
		return;
	view->error = error;
	if (error) {
		device_close(&view->device);
		return;
	}
	view->facts.snapshot = report.snapshot;
	facts_judge(&view->facts);
	remember_offset(view);
	remember_signals(view);
}

/* At the end of input, stop listening rather than quit. */
static bool quit_key(struct pollfd *keyboard)
{
	char key = 0;

	if (keyboard->revents && read(keyboard->fd, &key, 1) != 1)
		keyboard->fd = -1;
	return key == 'q' || key == 'Q';
}

int cmd_top(const struct options *options)
{
	struct pollfd fds[] = {
		{ .fd = stop_signals_open(), .events = POLLIN },
		{ .fd = STDIN_FILENO, .events = POLLIN },
		{ .events = POLLIN },
	};
	struct view view = {
		.policy = policy_of(options),
		.facts = { .device = &view.device, .policy = &view.policy },
	};

	if (!isatty(STDOUT_FILENO))
		errx(EXIT_FAILURE, "top needs a terminal; use status or watch");
	view.error = attach(&view, options->device);
	if (view.error != -EAGAIN)
		device_fail(&view.device, view.error);
	setlocale(LC_CTYPE, "");
	view.cells = strcmp(nl_langinfo(CODESET), "UTF-8") ? ascii_cells : unicode_cells;

	screen_open();
	do {
		update(&view);
		draw(&view);
		fds[2].fd = view.device.fd;
		poll(fds, ARRAY_SIZE(fds), RETRY_MS);
	} while (!fds[0].revents && !quit_key(&fds[1]));
	screen_close();
	return EXIT_SUCCESS;
}
