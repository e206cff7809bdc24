/* SPDX-License-Identifier: GPL-2.0 */
#ifndef DESCRIBE_H
#define DESCRIBE_H

#include <stdio.h>

#include "text/format.h"
#include "gpsisa_ioctl.h"

/* How every line begins. */
#define LABEL "%-13s"

struct text describe_jump(const struct gpsisa_time *time);
struct text describe_firmware(const struct gpsisa_info *info);
void describe_card(FILE *out, const struct gpsisa_info *info, const struct gpsisa_snapshot *s);
void describe_position(FILE *out, const struct gpsisa_snapshot *s);
void describe_signals(FILE *out, const struct gpsisa_snapshot *s);
void describe_event(FILE *out, const struct gpsisa_event *event);

#endif
