/* SPDX-License-Identifier: GPL-2.0 */
#ifndef METRICS_H
#define METRICS_H

#include "judge/facts.h"

void metrics_print(FILE *out, const struct facts *facts);

#endif
