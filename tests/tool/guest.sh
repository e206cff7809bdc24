# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# What the guest suites of gpsisactl and the time daemons share.

# shellcheck source=tests/guest/lib.sh
. /tests/guest/lib.sh
# shellcheck source=tests/tool/leaptable.sh
. /tests/tool/leaptable.sh
cd /tmp || exit
# A simulated card starts from the system clock. Keep both away from the end of a month.
date -s @1800000000 >/dev/null

# exits STATUS COMMAND...: its output, standard error too, is left in the file "out".
exits() {
	exits_status=$1
	shift
	"$@" >out 2>&1
	set -- $?
	cat out
	[ "$1" = "$exits_status" ] || ! echo "exit status $1, not $exits_status"
}

# says PATTERN...: each extended regular expression matches a line of "out".
says() {
	for says_pattern; do
		grep -Eq -e "$says_pattern" out || ! echo "missing: $says_pattern" || return
	done
}

never_says() {
	! grep -E -e "$1" out
}

# value KEY: from the last line of JSON in "out", without quotes.
value() {
	sed -n "s/.*\"$1\": *\"\{0,1\}\([^,\"}]*\).*/\1/p" out | tail -n 1
}

# values KEY=VALUE...
values() {
	for values_pair; do
		[ "$(value "${values_pair%%=*}")" = "${values_pair#*=}" ] ||
			! echo "expected $values_pair" || return
	done
}

# between LOW VALUE HIGH
between() {
	awk -v low="$1" -v x="$2" -v high="$3" \
		'BEGIN { exit !(x ~ /[0-9]/ && x + 0 >= low && x + 0 <= high) }' ||
		! echo "'$2' is not between $1 and $3"
}

# posix_time RFC_3339: in whole seconds. A 32-bit date(1) ends in 2038; 28 years are 10227 days.
posix_time() {
	set -- "$((${1%%-*} - 28))-$(echo "$1" | cut -c 6-19 | tr T ' ')"
	echo $(($(date -u -d "$1" +%s) + 10227 * 86400))
}

# is_true_second SECONDS [AGE]: the simulator's present second, or up to AGE (1) before it.
is_true_second() {
	between 0 $(($(sim_truth 0 utc) - $1)) "${2:-1}"
}

# manual START: the first line of the manual that starts so.
manual() {
	grep -m 1 "^$1" /Documentation/time-daemons.md
}

unbind() (
	cd -P /sys/class/gpsisa/gpsisa0/device && echo "${PWD##*/}" >driver/unbind
)

# Unloads the driver even if a program has the card open.
take_away() {
	[ ! -e /dev/gpsisa0 ] || unbind || return
	wait_for 3 unload 2>/dev/null
}

# fresh STATE [SIM_CONFIG [DRIVER_PARAMETER...]]: load anew, and wait for the state.
fresh() {
	fresh_state=$1
	shift
	take_away && load "$@" && wait_for 30 state_is 0 "$fresh_state"
}

as_nobody() {
	su -s /bin/sh nobody -c "$*"
}

# stop PID: returns its exit status.
stop() {
	kill "$1" && wait "$1"
}
