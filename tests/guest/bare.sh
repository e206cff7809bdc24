#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# vm: --icount --make-arg GPSISA_PPS=n --make-arg GPSISA_PTP=n --make-arg GPSISA_HWMON=n
# long
# The driver where the kernel lacks the standard interfaces.
exec driver-test bare
