// SPDX-License-Identifier: GPL-2.0
/* How the driver times the pulse, and what limits its accuracy. */
#include <stdarg.h>
#include <stdio.h>

#include "os/os.h"
#include "text/capture.h"
#include "text/format.h"

/* With fewer tries, the share of edges caught means little. */
#define TRIES_TO_JUDGE	8
#define GOOD_PERCENT	90
#define POOR_PERCENT	50
/* Less jitter than this is lost between two reads of the port. */
#define PORT_READ_NS	1000

static const char *choice_text(__u8 choice)
{
	switch (choice) {
	case GPSISA_CHOICE_PARAMETER:
		return " (set by capture=)";
	case GPSISA_CHOICE_NO_IRQ:
		return " (no working IRQ)";
	case GPSISA_CHOICE_REALTIME:
		return " (no spinning under PREEMPT_RT)";
	case GPSISA_CHOICE_COARSE_CLOCK:
		return " (the clock is too coarse for spinning)";
	case GPSISA_CHOICE_COARSE_TIMERS:
		return " (the timers are too coarse for spinning)";
	default:
		return "";
	}
}

static __printf(3, 4) void set_limit(struct capture *capture, const char *limit,
				     const char *format, ...)
{
	va_list args;

	capture->limit = limit;
	va_start(args, format);
	vsnprintf(capture->limit_text, sizeof(capture->limit_text), format, args);
	va_end(args);
}

static bool catches_under(const struct gpsisa_info *info, int percent)
{
	return info->edges_tried >= TRIES_TO_JUDGE &&
	       100 * info->edges_caught < percent * info->edges_tried;
}

static void find_limit(struct capture *capture, const struct gpsisa_info *info,
		       const struct gpsisa_time *time)
{
	struct text bound = format_span(info->stamp_error_ns);

	if (info->capture_choice == GPSISA_CHOICE_COARSE_CLOCK) {
		set_limit(capture, "clocksource", "the clocksource, which moves in steps of %s",
			  format_span(info->resolution_ns).s);
		capture->advice = "boot with clocksource=tsc, hpet or acpi_pm";
		capture->poor = true;
	} else if (info->capture_choice == GPSISA_CHOICE_COARSE_TIMERS) {
		set_limit(capture, "timer_resolution", "timers that fire only on the tick");
		capture->advice = "use a kernel with high-resolution timers, without highres=off";
		capture->poor = true;
	} else if (time->state == GPSISA_STATE_HOLDOVER) {
		set_limit(capture, "holdover", "the drift of the host's oscillator in holdover");
	} else if (!(time->flags & GPSISA_TIME_TRUSTED)) {
		set_limit(capture, "no_lock", "the lack of a lock");
	} else if (info->card_jitter_ns >= PORT_READ_NS &&
		   4 * info->card_jitter_ns >= info->jitter_ns) {
		set_limit(capture, "card_jitter",
			  "the card's pulse, which jitters by %s on average",
			  format_span(info->card_jitter_ns).s);
	} else if (info->capture == GPSISA_CAPTURE_IRQ) {
		set_limit(capture, "irq_latency",
			  "interrupt latency, %s at most; the host or the card adds %s of jitter",
			  bound.s, format_span(info->jitter_ns).s);
		capture->advice = "capture=poll is more exact, but spins with interrupts off";
	} else if (catches_under(info, GOOD_PERCENT)) {
		set_limit(capture, "timer_latency", "missed edges: timers fire %s late on average",
			  format_span(info->timer_latency_ns).s);
		capture->advice = "switch off deep sleep states in the BIOS, or lighten the load";
		capture->poor = catches_under(info, POOR_PERCENT);
	} else {
		set_limit(capture, "port_read", "the time between port reads; stamps are within %s",
			  bound.s);
	}
}

struct capture assess_capture(const struct gpsisa_info *info, const struct gpsisa_time *time)
{
	struct capture capture = {
		.method = info->capture == GPSISA_CAPTURE_POLL ? "poll" : "irq",
	};
	size_t size = sizeof(capture.summary);
	int length = snprintf(capture.summary, size, "%s%s", capture.method,
			      choice_text(info->capture_choice));

	if (info->edges_tried)
		snprintf(capture.summary + length, size - length,
			 ", caught %u of the last %u edges", info->edges_caught, info->edges_tried);
	find_limit(&capture, info, time);
	return capture;
}
