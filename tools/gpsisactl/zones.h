/* SPDX-License-Identifier: GPL-2.0 */
#ifndef ZONES_H
#define ZONES_H

#include "util.h"

bool zone_offset(const char *name, size_t length, int *seconds_east);

#endif
