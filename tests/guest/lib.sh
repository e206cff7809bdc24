# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# What the guest suites share.

# check NAME COMMAND...: one case. COMMAND runs in this shell, so its variables last.
check() {
	check_name=$1
	shift
	# A new file each time: what an earlier case left running still writes to the old one.
	rm -f /run/check.$$
	if "$@" >/run/check.$$ 2>&1; then
		echo "ok $check_name"
		return
	fi
	echo "not ok $check_name"
	awk '{ print "# " $0 }' /run/check.$$
	return 1
}

# Sets uptime_cs, which no step of the system clock disturbs.
read_uptime() {
	read -r uptime_cs _ </proc/uptime
	uptime_cs=$((${uptime_cs%.*} * 100 + 1${uptime_cs#*.} - 100))
}

# wait_for SECONDS COMMAND...: try ten times a second until COMMAND succeeds.
wait_for() {
	# shellcheck disable=SC3043 # busybox has local, and waits may nest
	local seconds="$1" deadline

	shift
	read_uptime
	deadline=$((uptime_cs + seconds * 100))
	until "$@"; do
		read_uptime
		if [ "$uptime_cs" -ge "$deadline" ]; then
			echo "# not within $seconds s: $*"
			return 1
		fi
		sleep 0.1
	done
}

# sim N KEY=VALUE...: change simulated card N.
sim() {
	sim_control=/sys/kernel/gpsisa_sim/card$1/control
	shift
	echo "$*" >"$sim_control"
}

# sim_truth N KEY: print what is true of simulated card N now.
sim_truth() {
	awk -F= -v key="$2" '$1 == key { print $2; found = 1 } END { exit !found }' \
		"/sys/kernel/gpsisa_sim/card$1/truth"
}

# state_is N STATE
state_is() {
	read -r state_now <"/sys/class/gpsisa/gpsisa$1/state" && [ "$state_now" = "$2" ]
}

# load [SIM_CONFIG [DRIVER_PARAMETER...]]: the simulator, then the driver.
load() {
	insmod /modules/gpsisa_sim.ko ${1:+"config=$1"} || return
	[ $# = 0 ] || shift
	insmod /modules/gpsisa.ko "$@"
}

# Removes whichever of the two is loaded.
unload() {
	for unload_module in gpsisa gpsisa_sim; do
		[ ! -d "/sys/module/$unload_module" ] || rmmod "$unload_module" || return
	done
}

# For the debug kernel. It reports what has been unreferenced in two scans, and is 5 s old.
no_leaks() {
	echo scan >/sys/kernel/debug/kmemleak && sleep 6 && echo scan >/sys/kernel/debug/kmemleak &&
		! grep . /sys/kernel/debug/kmemleak
}
