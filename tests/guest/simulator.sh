#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# vm: --icount
# long
# The simulator module's own part: its interrupts, their timing, and its files.

# shellcheck source=tests/guest/lib.sh
. /tests/guest/lib.sh

TRACE=/sys/kernel/tracing

# delivered_within MIN_US MAX_US: of the true pulse, for three pulses.
delivered_within() {
	echo "irq == $(sim_truth 0 irq)" >$TRACE/events/irq/irq_handler_entry/filter
	wait_for 10 state_is 0 locked || return
	for _ in 1 2 3; do
		: >$TRACE/trace
		sleep 1.2
		pulse=$(sim_truth 0 pulse_raw_ns)
		sleep 0.01
		awk -v pulse="$pulse" -v min="$1" -v max="$2" '
			match($0, /[0-9.]+: irq_handler_entry/) {
				late = substr($0, RSTART, RLENGTH) * 1e6 - pulse / 1e3
				print late " us"
				found += late >= min - 1 && late <= max
			}
			END { exit !found }' $TRACE/trace || return
	done
}

# on_time TICK: with the system clock slewed to TICK us a hundredth of a second.
on_time() {
	adjtimex -q -t "$1" && load && delivered_within 0 10
	status=$?
	adjtimex -q -t 10000
	return $status
}

# On an edge line: the driver may read the port first, which would lower a level.
delayed() {
	load irq_latency_min_ns=300000,irq_latency_max_ns=320000 && delivered_within 300 330
}

host_error() {
	load host_ppb=50000 && sleep 2 || return
	first=$(grep -E '^pulse_(raw_ns|tai)=' /sys/kernel/gpsisa_sim/card0/truth | cut -d= -f2)
	sleep 5
	# shellcheck disable=SC2046,SC2086 # four numbers
	set -- $first $(grep -E '^pulse_(raw_ns|tai)=' /sys/kernel/gpsisa_sim/card0/truth | cut -d= -f2)
	[ "$4" -gt "$2" ] && [ $(($3 - $1)) = $((($4 - $2) * 1000050000)) ]
}

bad_word() {
	load && ! sim 0 speed=5 fix=16 && [ "$(sim_truth 0 speed)" = 0 ] &&
		dmesg | grep 'card0: fix=16: takes a number from 0 to 15'
}

bad_config() {
	! load irq=sideways && dmesg | grep 'irq=sideways: takes own|none|shared|wrong' &&
		[ ! -e /sys/kernel/gpsisa_sim ]
}

after_the_driver() {
	insmod /modules/gpsisa.ko &&
		insmod /modules/gpsisa_sim.ko cards=3 config=irq=shared,foreign_irq_hz=500 &&
		wait_for 10 state_is 0 locked && wait_for 10 state_is 2 locked &&
		grep neighbour /proc/interrupts && rmmod gpsisa_sim &&
		[ ! -e /dev/gpsisa0 ] && ! grep gpsisa /proc/interrupts
}

sim_case() {
	unload || exit
	check "$@"
}

echo mono_raw >$TRACE/trace_clock
echo 1 >$TRACE/events/irq/irq_handler_entry/enable

sim_case "interrupts come on time" on_time 10000
sim_case "and with the system clock 10% slow" on_time 9000
sim_case "and with it 10% fast" on_time 11000
sim_case "interrupt latency" delayed
sim_case "the host's oscillator error" host_error
sim_case "a bad word changes nothing" bad_word
sim_case "a bad config= fails the load" bad_config
sim_case "the simulator comes and goes under the driver" after_the_driver
