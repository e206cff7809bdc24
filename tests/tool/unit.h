/* SPDX-License-Identifier: GPL-2.0 */
#ifndef UNIT_H
#define UNIT_H

#include "gpsisa_ioctl.h"
#include "os/os.h"

void expect(const char *name, const char *got, const char *expected);
struct gpsisa_snapshot healthy_snapshot(void);

void test_json(void);
void test_leap(void);
void test_nmea(void);
void test_time(void);
void test_witness(void);

#endif
