/* SPDX-License-Identifier: GPL-2.0 */
/* The estimator: stamps in; phase, frequency and a bound on the error out. */
#ifndef GPSISA_FIT_H
#define GPSISA_FIT_H

#include "clock/line.h"
#include "hw/pulse.h"
#include "include/gpsisa_settings.h"

/* Worse stamps replace those in the fit once these have stayed away for so many seconds. */
#define GPSISA_PATIENCE_S	32

enum gpsisa_fit_result {
	GPSISA_FIT_USED,
	GPSISA_FIT_SKIPPED,	/* too uncertain to help, and no evidence against the line */
	GPSISA_FIT_OUTLIER,
};

/* A least-squares line, and the noise about it. */
struct gpsisa_fit {
	struct gpsisa_line line;	/* the result, leaving outliers aside */
	s32 stamps;			/* how many its window spans; 0 to start it afresh */
	s32 stamp_error_ns;		/* how far it can be from the latest pulse in it */
	s32 likely_ppb;			/* the likely error of its frequency; this is no bound */
	s32 lag_ns;			/* the mean of recent residuals: it is falling behind */
	s64 stepped_ns;			/* the sum of the steps of the pulse that it has followed */
	s64 known_freq;			/* the frequency, when it was last measured well */
	s32 known_ppb;			/* how far off that can be by now; 0 if there is none */

	/* Stamps by a poll and by an interrupt differ in kind, and one line takes one kind. */
	u32 uncertainty_ns;		/* of the stamp that started the line */
	bool biased;			/* that stamp was by an interrupt, and so late */
	s64 kind_index;			/* the latest second with a stamp of that kind */

	s32 residual_ns;		/* the latest */
	s32 samples;			/* how many residuals the next three rest on */
	s32 noise_ns;			/* their mean size, beyond the clocksource's resolution */
	s32 change_ns;			/* their mean change from one to the next */
	s32 card_late_ns;		/* their mean part that is certainly the card's delay */
	s32 jitter_max_ns;		/* the bound on the jitter from before those samples */

	u32 outliers;			/* how many have come since a stamp was last used */
	s32 outlier_ns;			/* how far off the line the latest certainly is */
	s32 outlier_error_ns;		/* what they, and skipped stamps, add to the error */
	s32 outlier_ppb;		/* and to its growth */
};

void gpsisa_fit_start(struct gpsisa_fit *fit, const struct gpsisa_pulse *pulse);
bool gpsisa_fit_is_step(const struct gpsisa_fit *fit, const struct gpsisa_pulse *pulse);
enum gpsisa_fit_result gpsisa_fit_add(struct gpsisa_fit *fit, const struct gpsisa_pulse *pulse);
void gpsisa_fit_step(struct gpsisa_fit *fit, const struct gpsisa_pulse *pulse, s64 partner_ns);
enum gpsisa_fit_result gpsisa_fit_skip(struct gpsisa_fit *fit, s64 index);
void gpsisa_fit_set_clocksource(struct gpsisa_fit *fit, u8 clocksource);

struct gpsisa_line gpsisa_fit_line(const struct gpsisa_fit *fit);
s64 gpsisa_fit_spread(const struct gpsisa_fit *fit, s64 raw_ns);
s64 gpsisa_fit_window(const struct gpsisa_fit *fit, s64 raw_ns);

#endif
