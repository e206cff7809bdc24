/* SPDX-License-Identifier: GPL-2.0 */
/* The estimator: stamps in; phase, frequency and a bound on the error out. Pure functions. */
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

/**
 * struct gpsisa_fit - a least-squares line, and the noise about it
 * @line: the result, leaving outliers aside
 * @stamps: how many its window spans; 0 if the next must start it afresh
 * @uncertainty_ns: that of the stamp that started it
 * @biased: that stamp was
 * @kind_index: the latest second with a stamp of that kind
 * @stamp_error_ns: how far the line can be from the latest pulse in it
 * @likely_ppb: how far its frequency is off by the measured noise; more after the poll has missed
 * @lag_ns: the mean of recent residuals, which is not zero if the line falls behind
 * @known_freq: the frequency, when it was last measured well
 * @known_ppb: how far off that can be after a step of the host's rate; 0 if there is none
 * @stepped_ns: the sum of the steps of the pulse that the line has followed
 * @residual_ns: the latest
 * @samples: how many of them the next three rest on
 * @noise_ns: their mean size, beyond the resolution of the clocksource
 * @change_ns: their mean change from one to the next, which leaves the lag out
 * @card_late_ns: by how much, on average, reads of the port prove the card's pulse late
 * @jitter_max_ns: the bound on the card's jitter from before @samples began
 * @outliers: how many have come since a stamp was last used
 * @outlier_error_ns: what they, and stamps that were skipped, add to the line's error
 * @outlier_ppb: and to its rate
 * @outlier_ns: how far off the line the latest is proven to be
 */
struct gpsisa_fit {
	struct gpsisa_line line;
	s32 stamps;
	u32 uncertainty_ns;
	bool biased;
	s64 kind_index;
	s32 stamp_error_ns;
	s32 likely_ppb;
	s32 lag_ns;
	s64 known_freq;
	s32 known_ppb;
	s64 stepped_ns;

	s32 residual_ns;
	s32 samples;
	s32 noise_ns;
	s32 change_ns;
	s32 card_late_ns;
	s32 jitter_max_ns;

	u32 outliers;
	s32 outlier_error_ns;
	s32 outlier_ppb;
	s32 outlier_ns;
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
