#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# vm: --icount
# long
# The ways of timing the pulse, and what status and doctor say of them.
# shellcheck source=tests/tool/guest.sh
. /tests/tool/guest.sh

polled() {
	fresh locked access_ns=1000 capture=poll && sleep 15 && exits 0 gpsisactl status &&
		says '^Capture +poll .*caught [1-9][0-9] of the last [1-9][0-9] edges' \
			'^Limited by +the time between port reads; stamps are within [0-9.]+ [nu]s' &&
		exits 0 gpsisactl status --json && values capture=poll limited_by=port_read &&
		between 10 "$(value edges_caught)" "$(value edges_tried)" &&
		exits 0 gpsisactl doctor && says '^ok +capture +poll .*caught' '^ok +accuracy .*port reads'
}

in_holdover() {
	sim 0 pulses=0 && wait_for 10 state_is 0 holdover && exits 0 gpsisactl status --json &&
		values limited_by=holdover
}

by_interrupt() {
	fresh locked access_ns=1000 capture=irq && exits 0 gpsisactl doctor &&
		says '^ok +capture +irq \(set by capture=\)$' \
			'^ok +accuracy +limited by interrupt latency, [0-9.]+ us at most' '-> capture=poll'
}

# The benchmark's module makes the driver's timers late.
late_timers() {
	fresh locked access_ns=1000,digit_delay_ms=200 && rmmod gpsisa &&
		insmod /modules/bench_timers.ko min_ns=20000 max_ns=900000 outlier_ns=1000000 &&
		insmod /modules/gpsisa.ko capture=poll && sleep 60 && exits 0 gpsisactl doctor &&
		says '^warn +accuracy +limited by missed edges: timers fire [0-9.]+ us late' '-> .*sleep states'
}

driver-test capture freewheel
check 'status and doctor count the edges caught' polled
check 'status names holdover as the limit' in_holdover
check 'doctor gives the measured latency with capture=irq' by_interrupt
check 'doctor warns of timers that miss the edge' late_timers
