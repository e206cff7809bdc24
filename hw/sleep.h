/* SPDX-License-Identifier: GPL-2.0 */
/* Sleeping by CLOCK_MONOTONIC_RAW. */
#ifndef GPSISA_SLEEP_H
#define GPSISA_SLEEP_H

#include <linux/types.h>

int gpsisa_sleep_until(s64 raw_ns);

#endif
