#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# vm: --icount --timeout 1200
# gpsisactl status, watch, set-time and top, and the example daemon.
# shellcheck source=tests/tool/guest.sh
. /tests/tool/guest.sh

# 2040-02-29T12:00:00Z: far from the system clock, and past 2038.
CARD_TIME=2214129600

no_module() {
	exits 1 gpsisactl status && says 'module is not loaded.*modprobe'
}

no_card() {
	insmod /modules/gpsisa.ko && exits 1 gpsisactl watch && says 'has no card.*io='
}

status_json() {
	fresh locked "time=$CARD_TIME,firmware=2.7,temperature=-12,speed=88,course=271" &&
		exits 0 gpsisactl status --json &&
		is_true_second "$(posix_time "$(value utc)")" &&
		values signature=GPSISA firmware=2.7 state=locked reason=null reference=gps \
			trusted=true leap_seconds=18 week_rollovers=0 fix=3d satellites_in_view=9 \
			satellites_in_use=7 latitude=38.7841667 longitude=-90.5019433 \
			altitude_m=163.4 speed_kmh=88 course_deg=271 temperature_c=-12 &&
		says '\[\{"prn": 2, "snr_db": 44\}, .*\{"prn": 31, "snr_db": 26\}\]'
}

status_text() {
	exits 0 gpsisactl status &&
		says '^State +locked$' '^UTC +2040-02-29T12:0.* \+/- ' 'behind the card' \
			'38.784167 N, 90.501943 W, altitude 163.4 m' '7 of 9' '31:26 dB'
}

wrong_device() {
	exits 1 gpsisactl -d /dev/gpsisa5 status && says 'has 1 card, try -d /dev/gpsisa0' &&
		exits 1 gpsisactl -d /dev/ptp0 status && says 'not a gpsisa device' &&
		mv /dev/gpsisa0 /dev/card && exits 1 gpsisactl status && says 'gpsisa0 is missing' &&
		exits 0 gpsisactl -d /dev/card status && mv /dev/card /dev/gpsisa0 &&
		exits 0 gpsisactl -d 0 status
}

no_permission() {
	exits 1 as_nobody gpsisactl status && says 'no permission; run as root'
}

full_disk() {
	exits 1 sh -c 'gpsisactl status >/dev/full' && says 'cannot write' &&
		exits 1 sh -c 'gpsisactl watch >/dev/full' && says 'cannot write'
}

watch_json() {
	exits 0 gpsisactl watch --json --count 3 &&
		is_true_second "$(posix_time "$(value utc)")" 0 &&
		[ "$(wc -l <out)" = 3 ] && values event=second state=locked lost=0 &&
		says "\"sequence\": $(($(value sequence) - 2))," '"system_time": [0-9]+\.[0-9]{9},'
}

watch_minute() {
	exits 0 gpsisactl watch --events minute --count 1 && says '^minute .*:30Z .* offset -[0-9.]+ s +locked$'
}

# shellcheck disable=SC2016 # the inner shell expands it
watch_lost() {
	exits 0 timeout 900 sh -c 'gpsisactl watch --json --count 3 & sleep 1.5
		kill -STOP $!; sleep 200; kill -CONT $!; wait $!' && says '"lost": [1-9]'
}

example() {
	gpsisa-example >out 2>&1 &
	wait_for 5 grep -q '^second' out &&
		is_true_second "$(awk '/^second/ { s = $2 } END { print s }' out)" &&
		echo 0 >/sys/class/gpsisa/gpsisa0/holdover_limit &&
		sim 0 reference=rtc && wait_for 5 state_is 0 rtc && sleep 4
	set -- $?
	rmmod gpsisa_sim
	! wait $! && cat out && [ "$1" = 0 ] && says '^state 3 ' 'No such device' &&
		sed -i '1,/^state 3 /d' out && never_says '^second'
}

watch_state() {
	fresh locked || return
	(sleep 1 && sim 0 antenna=0) &
	exits 0 timeout 20 gpsisactl watch --events state --count 1 &&
		says '^state .*holdover \(no satellite fix; check the antenna\)'
}

status_no_fix() {
	sleep 2
	exits 0 gpsisactl status --json &&
		values state=holdover reason=no_fix trusted=true fix=none latitude=null \
			longitude=null altitude_m=null speed_kmh=null temperature_c=31
}

status_dead() {
	sim 0 dead=1 && wait_for 10 state_is 0 fault && sleep 3 &&
		exits 0 gpsisactl status --json &&
		values signature=GPSISA state=fault reason=no_answer trusted=false fix=null \
			latitude=null satellites=null
}

watch_unbound() {
	(sleep 5 && rmmod gpsisa_sim) &
	exits 1 gpsisactl watch
	set -- $?
	wait $! && [ "$1" = 0 ] && says 'waiting for a pulse.*does not answer' 'let go of the card'
}

status_oddities() {
	fresh locked rollovers=1,lat_hemisphere=15,bus=pci && exits 0 gpsisactl status --json &&
		is_true_second "$(posix_time "$(value utc)")" &&
		values signature=GPSPCI week_rollovers=1 latitude=null longitude=-90.5019433
}

status_no_reference() {
	fresh no_reference reference=none && exits 0 gpsisactl status --json &&
		values state=no_reference reference=none trusted=false temperature_c=31
}

set_on_gps() {
	fresh locked && exits 1 gpsisactl set-time now && says 'GPS is the reference' &&
		[ "$(sim_truth 0 uploads)" = 0 ]
}

# Nothing steers the system clock here, so it keeps the simulator's true time.
# set_now SIM_CONFIG
set_now() {
	fresh rtc "reference=rtc,rtc_offset=-5000,$1" && exits 0 gpsisactl set-time now &&
		between -2000000 "$(awk -F= '{ t[$1] = $2 } END {
			second = t["upload_utc"] + t["leap"] + 19 - t["pulse_tai"]
			print t["upload_raw_ns"] - t["pulse_raw_ns"] - second * 1e9
		}' /sys/kernel/gpsisa_sim/card0/truth)" 2000000
}

# set_to SECONDS TIME...
set_to() {
	set_seconds=$1
	shift
	exits 0 gpsisactl set-time "$@" &&
		between 1 $(($(sim_truth 0 upload_utc) - set_seconds)) 2
}

status_rtc() {
	sleep 6
	exits 0 gpsisactl status --json && values state=rtc reference=rtc trusted=false &&
		between 0 $(($(sim_truth 0 rtc_utc) - $(posix_time "$(value utc)"))) 1
}

set_refused() {
	set -- "$(sim_truth 0 uploads)"
	exits 2 gpsisactl set-time 2027-02-29T00:00:00Z && says 'no such date' &&
		chmod 666 /dev/gpsisa0 && exits 1 as_nobody gpsisactl set-time now &&
		says 'needs CAP_SYS_TIME' && [ "$(sim_truth 0 uploads)" = "$1" ]
}

set_in_another_format() {
	fresh rtc reference=rtc,upload_leap=1 && exits 1 gpsisactl set-time @1801396800 &&
		says 'checksum' && [ "$(sim_truth 0 uploads)" = 0 ]
}

top_shows() {
	fresh locked || return
	(sleep 4 && sim 0 antenna=0) &
	exits 0 ptyrun 24 80 9 q gpsisactl top &&
		says 'State +locked' 'State +holdover \(no satellite fix' '38.784167 N' \
			'System clock minus card, last [5-9] s, range' 'PRN 2 +44 dB #{11} ' \
			'PRN 31 +26 dB #{7} ' '\[\?25h.\[\?1049l$'
}

# The signal is 44 dB for half of the time and 30 dB for the rest; the fix ends after 16 of 20 s.
top_for_antenna() {
	fresh locked || return
	(sleep 10 && sim 0 satellites=2:30/5:47 && sleep 6 && sim 0 fix=0 quality=0) &
	TERM=dumb exits 0 ptyrun 24 80 20 q gpsisactl top && never_says "$(printf '\033')" &&
		tail -n 3 out >last && mv last out &&
		says 'PRN 2 +30 dB #{8} +30/3[678] ' 'a fix (7[5-9]|8[0-9])% of the time'
}

top_small() {
	fresh locked && exits 0 ptyrun 19 80 3 q gpsisactl top && never_says 'Position|Motion' &&
		says 'PRN 31 ' 'minus card' '^.{0,8}UTC ' &&
		exits 0 ptyrun 14 80 3 q gpsisactl top && says 'PRN 31 ' 'minus card' 'State +locked'
}

top_reload() {
	(sleep 2 && take_away && sleep 2 && load bus=pci) &
	exits 0 ptyrun 5 10 12 "$(printf '\003')" gpsisactl top &&
		says 'module is not loaded' GPSPCI && never_says 'Position'
}

check 'advice: no module' no_module
check 'advice: no card' no_card
check 'status --json agrees with the card' status_json
check 'status for people' status_text
check 'advice: wrong device' wrong_device
check 'advice: no permission' no_permission
check 'a failed write fails the command' full_disk
check 'watch --json names each pulse' watch_json
check 'watch --events minute' watch_minute
check 'watch says how many it lost' watch_lost
check 'the example daemon uses only trusted pulses' example
check 'watch --events state' watch_state
check 'status without a fix has no position' status_no_fix
check 'status of a dead card shows what is left' status_dead
check 'watch explains silence, and an unbind' watch_unbound
check 'status with a rollover and an unknown hemisphere' status_oddities
check 'status with no reference' status_no_reference
check 'advice: GPS is the reference' set_on_gps
check 'set-time now meets the boundary on a slow card' set_now reply_us=20000
check 'set-time now meets the boundary' set_now reply_us=100
check 'set-time @SECONDS' set_to 1801396800 @1801396800
check 'set-time with a space and an offset' set_to "$CARD_TIME" 2040-02-29 07:00:00 -05:00
check 'status shows the RTC as untrusted' status_rtc
check 'a refused set-time leaves the card alone' set_refused
check 'set-time fails on a card that expects another upload' set_in_another_format
check 'top follows the card, and q restores the terminal' top_shows
check 'top shows the lowest and mean signals, and spares a dumb terminal' top_for_antenna
check 'top keeps the chart and the signals on a small screen' top_small
check 'top on a tiny terminal outlives a reload, and ^C ends it' top_reload
unload
