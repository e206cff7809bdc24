/* SPDX-License-Identifier: GPL-2.0 */
#ifndef ZONES_H
#define ZONES_H

#include "os/os.h"

bool zone_offset(const char *name, size_t length, int *seconds_east);

#endif
