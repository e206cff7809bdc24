#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# vm: --icount --daemons
# Debian's time daemons, run with the very lines of the manual.
# shellcheck source=tests/tool/guest.sh
. /tests/tool/guest.sh

LEAP_2016=1483228800	# the midnight after a leap second that the time zone data has
LEAP_2027=1801440000	# and after one that it has not

# start START [ARGUMENT...]: run that line in the background.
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

set_clock_off() {
	date -s "@$(($(sim_truth 0 utc) + $1))"
}

# The system clock minus the simulator's truth at the next pulse is within LOW and HIGH seconds.
clock_error() {
	exits 0 gpsisactl watch --json --count 1 &&
		between "$1" "$(value system_time |
			awk -F. -v utc="$(sim_truth 0 utc)" '{ printf "%.9f", $1 - utc + $2 / 1e9 }')" "$2"
}

clock_is_right() {
	clock_error -0.0001 0.0001
}

start_chronyd() {
	{
		manual 'refclock PHC' && manual leapsectz && manual makestep
	} >chrony.conf || return
	chronyd -d -u root -f /tmp/chrony.conf &
	chronyd=$!
}

# chrony_source PATTERN: the card's line of "chronyc sources" matches within 30 s.
chrony_source() {
	for _ in 1 2 3 4 5 6; do
		sleep 5
		exits 0 chronyc -n sources && says "$1" && return
	done
	return 1
}

pps() {
	card && start ppstest >out && sleep 4 && kill $! && cat out && says 'found 1 source' &&
		[ "$(grep -Ec 'assert [0-9]+\.(0000|9999)' out)" -ge 3 ]
}

phc() {
	start phc_ctl >out && wait $! && cat out &&
		is_true_second $(($(sed -n 's/.*clock time is \([0-9]*\).*/\1/p' out) - 37)) &&
		between -37.0001e9 "$(sed -n 's/.*CLOCK_REALTIME is \(.*\)ns/\1/p' out)" -36.9999e9
}

phc_read_only() {
	phc_ctl /dev/ptp-gpsisa0 set 0 >out 2>&1
	cat out && says 'not supported'
}

phc_to_system() {
	set_clock_off 7200 && start phc2sys && phc2sys=$! && sleep 20 && clock_is_right
}

phc2sys_ends() {
	sim 0 reference=rtc && wait_for 10 test ! -e "/proc/$phc2sys/exe"
}

chrony_corrects() {
	card host_ppb=50000,rollovers=1 && set_clock_off -18000 && start_chronyd &&
		chrony_source '^#\* GPS' && sleep 20 && clock_is_right
}

doctor_sees_chrony() {
	exits 0 gpsisactl doctor && never_says '^warn' &&
		says "^ok +daemon +chronyd reads the card's PTP clock" '^ok +leap table.* 37 s'
}

holdover_ends() {
	echo 30 >/sys/class/gpsisa/gpsisa0/holdover_limit && sim 0 antenna=0 &&
		wait_for 5 state_is 0 holdover && sleep 27 && state_is 0 holdover &&
		exits 0 chronyc -n sources && says '^#\* GPS +0 +0 +377 ' &&
		wait_for 4 state_is 0 acquiring
}

unreachable() {
	chrony_source '^#. GPS +0 +0 +0 ' && exits 0 gpsisactl status &&
		says 'acquiring \(no satellite fix; check the antenna\)'
}

lock_returns() {
	sim 0 antenna=1 && wait_for 10 state_is 0 locked && chrony_source '^#\* GPS +0 +0 +377 ' &&
		clock_is_right
}

# through_leap MIDNIGHT LEAP_COUNT: chronyd from 50 s before to 40 s after.
through_leap() {
	stop "$chronyd"
	card "time=$(($1 - 55)),leap=$2,leap_at=$1" min_leap=17 date_floor=2016-01-01 &&
		set_clock_off 0 && start_chronyd && sleep 40 && clock_is_right && sleep 50 &&
		[ "$(sim_truth 0 leap)" = $(($2 + 1)) ]
}

known_leap() {
	through_leap "$LEAP_2016" 17 && clock_is_right
}

unknown_leap() {
	through_leap "$LEAP_2027" 18 && clock_error 0.999 1.001 && exits 1 gpsisactl doctor &&
		says '^FAIL +leap table.*37 s.*38 s' 'update tzdata'
}

ntpsec() {
	stop "$chronyd"
	mkdir -p /run/gpsisa && card && set_clock_off 7200 && start 'gpsisactl serve' &&
		server=$! && manual 'refclock shm' >ntp.conf || return
	ntpd -n -g -c /tmp/ntp.conf -l /tmp/ntp.log &
	ntpd=$!
	sleep 60
	exits 0 cat ntp.log && says 'SHM\(0\).* sys_peer' && clock_error -0.005 0.005
}

doctor_sees_ntpd() {
	exits 0 gpsisactl doctor && says '^ok +daemon +ntpd reads the shared memory'
}

gpsd_reports() {
	stop "$ntpd"
	set_clock_off -86400 && start 'gpsd -n' -N && gpsd=$! && sleep 5 &&
		exits 0 timeout 20 gpspipe -w -n 12 && cp out gpsd.json &&
		grep '"TPV"' gpsd.json | tail -n 1 >out &&
		is_true_second "$(posix_time "$(value time)")" 2 && values mode=3 &&
		between 38.7841666 "$(value lat)" 38.7841668 &&
		between -90.5019434 "$(value lon)" -90.5019432 && between 163.4 "$(value altMSL)" 163.4
}

gpsd_satellites() {
	exits 0 grep '"SKY"' gpsd.json && never_says '"(el|az|.dop)"' &&
		[ "$(tail -n 1 out | grep -o '"PRN":[0-9]*,"ss":[0-9]*' | tr -dc '0-9,\n' |
			tr ',\n' :/)" = "$(sim_truth 0 satellites | sed 's,/0:0,,g')/" ]
}

check 'ppstest sees the pulses' pps
check 'phc_ctl reads TAI' phc
check 'phc_ctl cannot set the clock' phc_read_only
check 'phc2sys corrects a clock that is hours wrong' phc_to_system
check 'phc2sys exits when the time is no longer trusted' phc2sys_ends
check 'chronyd selects the card and corrects a clock that is hours wrong' chrony_corrects
check 'doctor sees that chronyd uses the card' doctor_sees_chrony
check 'with the antenna pulled, holdover serves chronyd and ends on time' holdover_ends
check 'chronyd then finds the source unreachable, and status says why' unreachable
check 'the lock returns by itself, and chronyd with it' lock_returns
check 'chronyd is right after a leap second that it knows of' known_leap
check 'after one that it does not, it is a second off and doctor says so' unknown_leap
check 'ntpsec selects the shared memory and corrects the clock' ntpsec
check 'doctor sees that ntpd uses the card' doctor_sees_ntpd
check 'gpsd reports the right time and position' gpsd_reports
check 'gpsd reports the satellites, and no invented angles' gpsd_satellites
stop "$gpsd"
stop "$server"
unload
