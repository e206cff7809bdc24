#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# vm: --icount --daemons --timeout 1200
# long
# Debian's time daemons, run with the very lines of the manual.
# shellcheck source=tests/tool/daemons.sh
. /tests/tool/daemons.sh

LEAP_2027=1801440000	# the midnight after a leap second that the system's table has not

# Loads the driver at four points of the card's second, with the digits as late as they can be.
locks_quickly() {
	load digit_delay_ms=700 || return
	for phase in 0.01 0.3 0.7 0.95; do
		gpsisactl watch --count 1 && rmmod gpsisa && sleep "$phase" &&
			insmod /modules/gpsisa.ko && wait_for 6 state_is 0 locked || return
	done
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
	phc_ctl /dev/./ptp-gpsisa0 set 0 >out 2>&1
	cat out && says 'not supported'
}

# Kernels before 5.14 have no such file.
no_virtual_clocks() {
	set -- /sys/class/ptp/ptp*/n_vclocks
	! echo 1 >"$1" && [ "$(echo /sys/class/ptp/* | wc -w)" = 1 ]
}

phc_to_system() {
	set_clock_off 7200 && start 'phc2sys -s' && phc2sys=$! && sleep 20 && clock_is_right
}

# The card's time is now wrong, and it says so.
falls_to_rtc() {
	echo 0 >/sys/class/gpsisa/gpsisa0/holdover_limit &&
		sim 0 reference=rtc rtc_offset=5000 && wait_for 5 state_is 0 rtc
}

phc2sys_ends() {
	falls_to_rtc && wait_for 10 test ! -e "/proc/$phc2sys/exe" && clock_is_right
}

interfaces_silent() {
	start phc_ctl >out 2>&1 && ! wait $! && cat out && never_says 'clock time' &&
		[ -c /dev/ptp-gpsisa0 ] || return
	start ppstest >out 2>&1 && sleep 4 && kill $! && cat out && says 'timed out' &&
		never_says 'assert [0-9]'
}

# The unit's commands, run again 5 s after they end, as systemd would. It makes "$" of "$$".
run_unit() {
	sed -e ':a' -e '/\\$/ { N; s/\\\n//; ba' -e '}' /tools/packaging/gpsisa-phc2sys.service.in |
		sed -n 's/\$\$/$/g; s/^ExecStart\(Pre\)\?=\(.*\)/\2 || exit/p' >unit.sh
	printf '#!/bin/sh\n' >/usr/bin/systemctl && chmod +x /usr/bin/systemctl
	while [ -d unit ]; do
		TAI_OFFSET=37 RUNTIME_DIRECTORY=/tmp/unit sh unit.sh
		echo ended
		sleep 5
	done >unit.log 2>&1
}

unit_steps_at_first() {
	card && set_clock_off 1 && mkdir -p unit && sim 0 shown_offset=5 && sleep 3 || return
	run_unit &
	sleep 8 && ! pidof phc2sys
	set -- $?
	sim 0 shown_offset=0 && sleep 25 && clock_is_right && return "$1"
}

# The clock gains 5 ms, which it takes 10 s to slew away.
unit_rides_out() {
	echo 0 >/sys/class/gpsisa/gpsisa0/holdover_limit && sim 0 antenna=0 && sleep 10 &&
		adjtimex -q -t 10001 && sleep 50 && adjtimex -q -t 10000 && cat unit.log &&
		[ "$(grep -c ended unit.log)" = 1 ] && [ "$(grep -c waiting unit.log)" = 2 ] &&
		sim 0 antenna=1 && wait_for 30 pidof phc2sys && sleep 5 && clock_error 0.002 0.005 &&
		within 40 clock_is_right
	set -- $?
	rm -r unit
	kill "$(pidof phc2sys)"
	return "$1"
}

phc2sys_leap() {
	leap_card "$LEAP_2027" 18 30 && start 'phc2sys -s' && phc2sys=$! && sleep 15 &&
		clock_through_leap "$LEAP_2027" 1 && stop "$phc2sys"
}

chrony_corrects() {
	card host_ppb=50000,rollovers=1 && set_clock_off -18000 &&
		start_chronyd "$(manual 'refclock PHC')" && chrony_source '^#\* GPS' && sleep 20 && clock_is_right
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

# With no other source, chronyd still calls itself synchronised.
unreachable() {
	chrony_source '^#\? GPS +0 +0 +0 ' && exits 0 gpsisactl status &&
		says 'acquiring \(no satellite fix; check the antenna\)' && sleep 20 &&
		exits 0 chronyc tracking && says '^Stratum +: 1$' '^Leap status +: Normal' &&
		between 0.010025 "$(awk '/^Root dispersion/ { print $4 }' out)" 0.0101
}

lock_returns() {
	sim 0 antenna=1 && wait_for 10 state_is 0 locked && chrony_source '^#\* GPS +0 +0 +377 ' &&
		clock_is_right
}

chrony_ignores_rtc() {
	falls_to_rtc && chrony_source '^#\? GPS +0 +0 +0 ' && clock_is_right
}

# chrony_leap MIDNIGHT LEAP_COUNT STEP
chrony_leap() {
	stop "$chronyd"
	leap_card "$1" "$2" 40 && start_chronyd "$(manual 'refclock PHC')" && sleep 20 &&
		clock_through_leap "$1" "$3" && chrony_source '^#\* GPS +0 +0 +377 '
}

doctor_sees_old_table() {
	exits 1 gpsisactl doctor && says '^FAIL +leap table.*37 s.*38 s' 'update tzdata'
}

# start_ntpd [LINE]: each offset that it measures goes to the file "peerstats". Without a drift
# file it would spend its first five minutes measuring the clock's rate.
start_ntpd() {
	rm -f peerstats ntp.log
	echo 0 >drift
	printf '%s\n' "$(manual 'refclock shm')" 'driftfile /tmp/drift' 'statsdir /tmp/' \
		'statistics peerstats' 'filegen peerstats type none' 'logconfig =allall' \
		"$@" >ntp.conf
	ntpd -n -g -c /tmp/ntp.conf -l /tmp/ntp.log &
	ntpd=$!
}

ntpd_logged() {
	exits 0 grep SHM ntp.log && says "SHM\(0\) .* $1"
}

ntpsec() {
	stop "$chronyd"
	card && set_clock_off 18000 && cp /usr/share/zoneinfo/leap-seconds.list leap.list &&
		start 'gpsisactl serve' --leap-file /tmp/leap.list &&
		server=$! && start_ntpd && sleep 30 && ntpd_logged sys_peer &&
		clock_error -0.005 0.005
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
		[ "$(tail -n 1 out | grep -Eo '"(PRN|ss)":[0-9]*' | cut -d : -f 2 | paste -d : - - |
			tr '\n' /)" = "$(sim_truth 0 satellites | sed 's,/0:0,,g')/" ]
}

# Records gpsd's reports in "heard", each after the system clock's second.
hear_gpsd() {
	: >peerstats
	gpspipe -w -T %s >heard &
	gpspipe=$!
}

# Since hear_gpsd, ntpd has measured no large offset, and gpsd has told at least N times, all right.
nothing_wrong() {
	stop "$gpspipe"
	cat peerstats
	awk '$5 > 0.005 || $5 < -0.005 { bad = 1 } END { exit bad || !NR }' peerstats || return
	sed -n 's/^\([0-9]*\).*"TPV".*"time":"[^T]*T\([0-9:]*\).*/\1:\2/p' heard | uniq |
		awk -F: -v least="$1" '
			$1 % 86400 != $2 * 3600 + $3 * 60 + $4 { print "wrong:", $0; bad = 1 }
			END { exit bad || NR < least }'
}

# ntpd would slew away an error below 128 ms for minutes, so give it one to step.
ntpd_leap_card() {
	leap_card "$LEAP_2027" 18 "$1" && set_clock_off -5
}

served_leap() {
	leap_table $((LEAP_2027 + 180 * 86400)) "$LEAP_2027" 38 >leap.list
	ntpd_leap_card 50 && start_ntpd 'leapfile /tmp/leap.list' && sleep 30 &&
		hear_gpsd && clock_through_leap "$LEAP_2027" 0 && nothing_wrong 25
}

served_rtc() {
	hear_gpsd && sleep 6 && falls_to_rtc && sleep 45 && nothing_wrong 3 &&
		ntpd_logged unreachable &&
		grep '"TPV"' heard | tail -n 20 >out && says '"mode":1' && never_says '"mode":[23]|time'
}

ntpd_unknown_leap() {
	stop "$gpsd"
	stop "$ntpd"
	rm leap.list && ntpd_leap_card 40 && start_ntpd && sleep 25 &&
		clock_through_leap "$LEAP_2027" 1 && sleep 300 && clock_error -0.005 0.005
}

check 'a healthy card locks within 6 s' locks_quickly
check 'ppstest sees the pulses' pps
check 'phc_ctl reads TAI' phc
check 'phc_ctl cannot set the clock' phc_read_only
check 'a virtual clock is refused' no_virtual_clocks
check 'phc2sys corrects a clock that is hours wrong' phc_to_system
check 'phc2sys exits when the time is no longer trusted' phc2sys_ends
check 'the PTP clock and the PPS source then give nothing' interfaces_silent
check "gpsisa-phc2sys waits for a jump to be settled, then steps the clock" unit_steps_at_first
check 'it is quiet through an outage, and does not step the clock after it' unit_rides_out
check 'phc2sys is a second ahead after a leap second' phc2sys_leap
check 'chronyd selects the card and corrects a clock that is hours wrong' chrony_corrects
check 'doctor sees that chronyd uses the card' doctor_sees_chrony
check 'with the antenna pulled, holdover serves chronyd and ends on time' holdover_ends
check 'chronyd then finds the source unreachable, and status says why' unreachable
check 'the lock returns by itself, and chronyd with it' lock_returns
check 'chronyd takes nothing from an RTC that is wrong' chrony_ignores_rtc
check 'chronyd is right through a leap second that it knows of' chrony_leap "$LEAP_2016" 17 0
check 'it is a second ahead after one that it does not' chrony_leap "$LEAP_2027" 18 1
check 'doctor then blames its table' doctor_sees_old_table
check 'ntpsec selects the shared memory and corrects the clock' ntpsec
check 'doctor sees that ntpd uses the card' doctor_sees_ntpd
check 'gpsd reports the right time and position' gpsd_reports
check 'gpsd reports the satellites, and no invented angles' gpsd_satellites
check 'ntpd with a leap file and gpsd are right through a leap second' served_leap
check 'neither takes anything from an RTC that is wrong' served_rtc
check 'with no table of leap seconds, ntpd follows the card by a step' ntpd_unknown_leap
stop "$ntpd"
stop "$server"
unload
