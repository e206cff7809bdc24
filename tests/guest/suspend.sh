#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# vm: --kernel stock --suspend --timeout 900
# long
# Suspend to RAM, in which the card goes on and the kernel's raw clock does not. QEMU can do that
# only in real time, so the waits here are long and nothing is timed.
# shellcheck source=tests/guest/lib.sh
. /tests/guest/lib.sh

sleeps() {
	load '' && wait_for 200 state_is 0 locked || return
	lost=$(cat /sys/class/gpsisa/gpsisa0/pulses_lost)
	echo +6 >/sys/class/rtc/rtc0/wakealarm && echo mem >/sys/power/state &&
		dmesg | grep 'Waking up from system sleep state S3' &&
		dmesg | grep 'gpsisa0: acquiring'
}

tells_true_time() {
	wait_for 200 state_is 0 locked || return
	before=$(sim_truth 0 utc)
	told=$(gpsisactl status --json | sed 's/.*"utc": "\([^T]*\)T\([0-9:]*\).*/\1 \2/')
	told=$(date -u -d "$told" +%s)
	[ "$before" -le "$told" ] && [ "$told" -le "$(sim_truth 0 utc)" ] &&
		[ "$(cat /sys/class/gpsisa/gpsisa0/pulses_lost)" -gt "$lost" ]
}

check 'suspend: the lock is given up' sleeps
check 'suspend: it returns with the true time, and the sleep counts as lost pulses' tells_true_time
