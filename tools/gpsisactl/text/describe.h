/* SPDX-License-Identifier: GPL-2.0 */
#ifndef DESCRIBE_H
#define DESCRIBE_H

#include <stdio.h>

#include "judge/facts.h"
#include "text/format.h"

/* How every line begins. */
#define LABEL "%-13s"

struct text describe_offset(__s64 offset_ns);
struct text describe_firmware(const struct gpsisa_info *info);
void describe_card(FILE *out, const struct facts *facts);
void describe_position(FILE *out, const struct gpsisa_snapshot *s);
void describe_signals(FILE *out, const struct gpsisa_snapshot *s);
void describe_event(FILE *out, const struct gpsisa_event *event);

#endif
