/* SPDX-License-Identifier: GPL-2.0 */
#ifndef JSON_H
#define JSON_H

#include <stdio.h>

#include "gpsisa_ioctl.h"

/* Each writes one object on one line. */
void json_status(FILE *out, const struct gpsisa_info *info, const struct gpsisa_snapshot *s);
void json_event(FILE *out, const struct gpsisa_event *event);

#endif
