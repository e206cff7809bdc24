/* SPDX-License-Identifier: GPL-2.0 */
#ifndef JSON_H
#define JSON_H

#include <stdio.h>

#include "judge/facts.h"

void json_string(FILE *out, const char *text);

/* Each writes one object on one line. */
void json_status(FILE *out, const struct facts *facts);
void json_event(FILE *out, const struct gpsisa_event *event);

#endif
