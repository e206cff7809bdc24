/* SPDX-License-Identifier: GPL-2.0 */
#ifndef DOUBT_H
#define DOUBT_H

#include "judge/facts.h"
#include "text/format.h"

struct text describe_jump(const struct gpsisa_time *time);
const char *describe_doubt(const struct facts *facts);

#endif
