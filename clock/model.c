// SPDX-License-Identifier: GPL-2.0
/* All that a reader needs to turn a raw instant into a time and its error. */

#include <linux/kernel.h>

#include "clock/model.h"
#include "include/gpsisa_settings.h"

/* When the line has moved, the time runs an eighth fast or slow until it is back on it. */
#define SLEW_RATE_SHIFT	3

static s64 slew_left(const struct gpsisa_model *model, s64 raw_ns)
{
	s64 done_ns = max_t(s64, raw_ns - model->slew_from_ns, 0) >> SLEW_RATE_SHIFT;

	return model->slew_ns - clamp(model->slew_ns, -done_ns, done_ns);
}

/* Nanoseconds from the start of second 0 to @raw_ns. */
s64 gpsisa_model_time(const struct gpsisa_model *model, s64 raw_ns)
{
	return gpsisa_line_time(&model->line, raw_ns) + slew_left(model, raw_ns);
}

/* How far that can be from the true time. Unless pulses have @steered it, the room may warm up. */
s64 gpsisa_model_error(const struct gpsisa_model *model, s64 raw_ns, u8 clocksource, bool steered)
{
	s64 unwatched_ns = raw_ns - max(model->line.edge_ns, model->pulse.raw_ns);
	s64 error_ns = model->excess_ns + abs(slew_left(model, raw_ns));
	struct gpsisa_line line = model->line;

	gpsisa_line_set_clocksource(&line, clocksource);
	if (!steered)
		error_ns += gpsisa_drift(GPSISA_WARMING_PPB - GPSISA_WANDER_PPB, unwatched_ns);
	return error_ns + gpsisa_line_error(&line, raw_ns);
}

/*
 * Sets what the latest pulse adds to the error. If it has steered the line, that is only latency
 * which the fit did not allow for. If not, the host may have stalled, and it is the pulse's offset;
 * less what the line's bound has grown beyond the drift of a card without a fix.
 */
static void set_phase(struct gpsisa_model *model)
{
	const struct gpsisa_last_pulse *pulse = &model->pulse;
	const struct gpsisa_line *line = &model->line;
	s64 covered_ns = gpsisa_drift(max_t(s64, line->rate_ppb - model->card_ppb, 0),
				      pulse->raw_ns - line->edge_ns);

	model->phase_ns = 0;
	model->excess_ns = pulse->hidden_ns;
	if (gpsisa_line_nearest(line, pulse->raw_ns) <= line->index)
		return;
	model->phase_ns = gpsisa_line_residual(line, pulse->raw_ns) - pulse->delay_ns;
	model->excess_ns = max_t(s64, abs(model->phase_ns) + pulse->earlier_ns - covered_ns, 0);
}

/* Adds @by_ns to the time at @now_ns, and takes it off again gradually. */
void gpsisa_model_slew(struct gpsisa_model *model, s64 by_ns, s64 now_ns)
{
	model->slew_ns = slew_left(model, now_ns) + by_ns;
	model->slew_from_ns = now_ns;
}

/* Moves onto @line, whose second 0 is @tai. With @slew the time does not step. */
void gpsisa_model_move(struct gpsisa_model *model, const struct gpsisa_line *line, s64 tai,
		       bool slew, s64 now_ns)
{
	if (!slew)
		model->slew_ns = 0;
	else if (line->edge_ns != model->line.edge_ns || line->freq != model->line.freq ||
		 tai != model->label.tai)
		gpsisa_model_slew(model, (model->label.tai - tai) * NSEC_PER_SEC +
				  gpsisa_line_time(&model->line, now_ns) -
				  gpsisa_line_time(line, now_ns), now_ns);
	model->line = *line;
	model->label.tai = tai;
	set_phase(model);
}

/* Takes a pulse that agrees with the one at @partner_ns. A stamp is late rather than early. */
void gpsisa_model_pulse(struct gpsisa_model *model, const struct gpsisa_pulse *pulse,
			s64 partner_ns)
{
	s64 error_ns = gpsisa_line_error(&model->line, pulse->raw_ns);
	s64 residual_ns = gpsisa_line_residual(&model->line, pulse->raw_ns);
	s64 other_ns = gpsisa_line_residual(&model->line, partner_ns);
	s64 likely_latency_ns = min(pulse->before_ns, pulse->uncertainty_ns);

	model->pulse.raw_ns = pulse->raw_ns;
	model->pulse.delay_ns = max_t(s64, residual_ns - other_ns, 0);
	model->pulse.hidden_ns = min(model->pulse.delay_ns, pulse->before_ns - likely_latency_ns);
	model->pulse.earlier_ns = residual_ns < -error_ns ? likely_latency_ns : 0;
	model->phase_certain = residual_ns < 0 || residual_ns - pulse->before_ns > error_ns;
	set_phase(model);
}
