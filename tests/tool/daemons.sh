# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# What the suites that run time daemons share.

# shellcheck source=tests/tool/guest.sh
. /tests/tool/guest.sh

mkdir -p /run/gpsisa

# start START [ARGUMENT...]: run that line of the manual in the background.
start() {
	start_line=$(manual "$1") || return
	shift
	# shellcheck disable=SC2086 # a command line
	$start_line "$@" &
}

# card [SIM_CONFIG [DRIVER_PARAMETER...]]: locked, with the names that udev would give.
card() {
	fresh locked "$@" && ln -sf /dev/ptp[0-9]* /dev/ptp-gpsisa0 &&
		ln -sf /dev/pps[0-9]* /dev/pps-gpsisa0
}

# set_clock_off SECONDS: also undoes whatever the last daemon did to the clock's rate.
set_clock_off() {
	adjtimex -q -t 10000 -f 0 &&
		date -s "@$(($(sim_truth 0 utc) + $1))"
}

# The system clock minus the simulator's truth at the next pulse is within LOW and HIGH seconds.
clock_error() {
	exits 0 gpsisactl watch --json --count 1 &&
		between "$1" "$(value system_time |
			awk -F. -v utc="$(sim_truth 0 utc)" '{ printf "%.9f", $1 - utc + ("0." $2) }')" "$2"
}

clock_is_right() {
	clock_error -0.0001 0.0001
}

# clock_through_leap MIDNIGHT STEP: judges the system clock at each pulse until 20 s after an added
# second. It must be right before, and STEP seconds ahead after; 23:59:60 has no right value.
clock_through_leap() {
	clock_error -0.005 0.005 &&
		gpsisactl watch --json --count $(($1 + 20 - $(sim_truth 0 utc))) >out &&
		sed 's/.*"sequence": \([0-9]*\).*"system_time": \([0-9.]*\).*/\1 \2/' out |
		awk -v midnight="$1" -v step="$2" '
			NR == 1 { first = int($2 + 0.5) - $1 }
			{ second = first + $1; error = $2 - second + (second > midnight) * (1 - step) }
			second != midnight && (error > 0.005 || error < -0.005) { print; bad = 1 }
			END { exit bad || second < midnight + 15 }'
}

# leap_card MIDNIGHT LEAP_COUNT LEAD: a card that adds a second in LEAD seconds, and a clock to match.
leap_card() {
	card "time=$(($1 - $3)),leap=$2,leap_at=$1" min_leap=17 date_floor=2016-01-01 &&
		set_clock_off 0
}

# sleep_until SECONDS: by the simulator's truth. Fails if that has passed.
sleep_until() {
	set -- $(($1 - $(sim_truth 0 utc)))
	[ "$1" -ge 0 ] && sleep "$1"
}

# start_chronyd LINE...: with those, and the distribution's lines for steps and leap seconds.
start_chronyd() {
	{
		printf '%s\n' "$@" && grep -E '^(leapsec|makestep)' /usr/share/chrony/chrony.conf
	} >chrony.conf && run_chronyd
}

# card_lines: all that the packages give to chronyd.
card_lines() {
	grep '^[^#]' /tools/packaging/examples/chrony.conf
}

run_chronyd() {
	chronyd -d -f /tmp/chrony.conf &
	# shellcheck disable=SC2034 # for the suites
	chronyd=$!
}

# within SECONDS COMMAND...: as wait_for, but tries every 2 s and shows only the last try.
within() {
	read_uptime
	within_end=$((uptime_cs + $1 * 100))
	shift
	until "$@" >within.log 2>&1; do
		read_uptime
		[ "$uptime_cs" -lt "$within_end" ] || ! cat within.log || return
		sleep 2
	done
	cat within.log
}

# sources PATTERN...: each matches a line of "chronyc sources".
sources() {
	exits 0 chronyc -n sources && says "$@"
}

chrony_source() {
	sleep 5 && within 25 sources "$@"
}
