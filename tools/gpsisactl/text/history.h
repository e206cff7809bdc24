/* SPDX-License-Identifier: GPL-2.0 */
#ifndef HISTORY_H
#define HISTORY_H

#include <stdio.h>

#include "card/device.h"
#include "text/format.h"

/* Each @now is a present reading of the card's time, by which the past is dated. */
struct text describe_outage(const struct gpsisa_outage *outage);
struct text describe_outages(const struct gpsisa_history *history, const struct gpsisa_time *now);
struct text describe_jumps(const struct gpsisa_history *history, const struct gpsisa_time *now);
void describe_history(FILE *out, const struct device *device, const struct gpsisa_time *now);
void describe_settings(FILE *out, const struct device *device);

#endif
