#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# The KUnit suites of tests/kunit. A case is a line that is indented once.
insmod /modules/gpsisa_kunit.ko || exit
for results in /sys/kernel/debug/kunit/gpsisa-*/results; do
	suite=${results%/results}
	sed -En "s/^    (ok|not ok) [0-9]+ (.*) # SKIP/skip \2:/p
		s/^    (ok|not ok) [0-9]+ /\1 ${suite##*/}: /p
		s/^    +/# /p" "$results"
done
