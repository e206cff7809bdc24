#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# vm: --icount --daemons --timeout 1200
# chronyd fed through its socket, and what doctor makes of chronyd's faults.
# shellcheck source=tests/tool/daemons.sh
. /tests/tool/daemons.sh

LEAP_2027=1814400000	# the midnight after a made-up leap second, at the end of June
SELECTED='^#\* GPS +0 +0 +377 '

serve() {
	start 'gpsisactl serve' "$@" && server=$!
}

# A sample has come that is newer than whatever went before.
fed_again() {
	sleep 9 && within 20 sources "$SELECTED" && clock_is_right
}

# doctor_says STATUS PATTERN...
doctor_says() {
	exits "$1" gpsisactl doctor && shift && says "$@"
}

no_card() {
	start_chronyd "$(manual 'refclock SOCK')" "$(manual maxsamples)" && sleep 2 && serve &&
		sleep 2 && sources '^#\? GPS +0 +0 +0 '
}

card_appears() {
	card "host_ppb=50000,time=$(($(date +%s) + 18000))" && fed_again
}

restarts() {
	stop "$chronyd" && sleep 2 && run_chronyd && fed_again || return
	kill -KILL "$server"
	wait "$server"
	serve && fed_again
}

reload() {
	sh -c "$(manual 'cd -P /sys')" && wait_for 3 rmmod gpsisa && sleep 9 &&
		sources '^#. GPS +0 +0 +0 ' && insmod /modules/gpsisa.ko && fed_again
}

doctor_is_content() {
	doctor_says 0 '^ok +daemon +chronyd reads the socket that serve feeds, and follows' \
		'^ok +leap table.* 37 s' && never_says '^warn'
}

# A script has the name of its file, as the daemon would.
doctor_sees_timesyncd() {
	printf '#!/bin/sh\nsleep 60\n' >systemd-timesyncd && chmod +x systemd-timesyncd || return
	./systemd-timesyncd &
	doctor_says 1 '^FAIL +daemon +systemd-timesyncd steers the system clock too' && kill $!
}

doctor_misses_serve() {
	stop "$server" && doctor_says 1 '^FAIL +daemon .*no serve feeds it'
}

# The offset sets the two sources apart by more than their jitter, as a slow interrupt would.
pps() {
	stop "$chronyd"
	card && set_clock_off 7200 && serve &&
		start_chronyd "$(manual 'refclock SOCK')" "$(manual 'refclock PPS') offset 5e-6" &&
		chrony_source '^#\* PPS +0 +0 +377 ' && clock_is_right
}

# chronyd has no table of its own, so the warning can only have come through the socket.
leap_warning() {
	stop "$chronyd"
	stop "$server"
	leap_table $((LEAP_2027 + 180 * 86400)) "$LEAP_2027" 38 >leap.list &&
		leap_card "$LEAP_2027" 18 35 && serve --leap-file /tmp/leap.list &&
		printf '%s\n' "$(manual 'refclock SOCK')" 'makestep 1 3' >chrony.conf && run_chronyd &&
		sleep_until $((LEAP_2027 - 10)) && exits 0 chronyc tracking && says 'Insert second' &&
		clock_through_leap "$LEAP_2027" 0 && exits 0 chronyc tracking && says ': Normal'
}

unknown_leap() {
	stop "$chronyd"
	rm leap.list && leap_card "$LEAP_2027" 18 25 && run_chronyd &&
		sleep_until $((LEAP_2027 - 4)) && clock_is_right && sleep 8 &&
		clock_error 0.5 1.01 && within 120 clock_is_right
}

# phc_chronyd LINE...
phc_chronyd() {
	stop "$chronyd"
	printf '%s\n' "$@" >chrony.conf && run_chronyd
}

# chronyd still holds the clock that the card had before it was unbound.
doctor_sees_drops() {
	stop "$chronyd"
	stop "$server"
	date -s @1800000000 && card && start_chronyd "$(manual 'refclock PHC')" && sleep 1 &&
		cd -P /sys/class/gpsisa/gpsisa0/device && echo "${PWD##*/}" >driver/unbind &&
		echo "${PWD##*/}" >/sys/bus/platform/drivers_probe && cd /tmp &&
		wait_for 30 state_is 0 locked && ln -sf /dev/ptp[0-9]* /dev/ptp-gpsisa0 &&
		doctor_says 1 '^FAIL +daemon +chronyd takes no sample' 'after a reload'
}

doctor_misses_zone() {
	phc_chronyd "$(manual 'refclock PHC')" 'leapsectz right/UTC' &&
		doctor_says 1 '^FAIL +daemon +chronyd takes no sample' \
			'^FAIL +leap table.*right/UTC is missing' leapseclist &&
		never_says '^ok +daemon'
}

doctor_sees_tai() {
	phc_chronyd "$(manual 'refclock PHC' | sed 's/ tai//')" &&
		doctor_says 1 "^FAIL +daemon .*takes the PTP clock's TAI for UTC"
}

ntpd_rs() {
	mkdir -p /run/ntpd-rs && card && set_clock_off 100 || return
	{
		sed -n '/^\[\[source/,/^measurement/p' /Documentation/time-daemons.md
		printf '%s\n' '[synchronization]' 'minimum-agreeing-sources = 1'
	} >ntp.toml
	serve --sock /run/ntpd-rs/gpsisa0.sock
	ntp-daemon -c /tmp/ntp.toml &
	within 90 clock_is_right && kill $! && stop "$server"
}

check 'chronyd and serve both start without a card' no_card
check 'a card appears, is selected, and corrects a clock that is hours wrong' card_appears
check 'chronyd and serve may each restart' restarts
check 'a reload of the driver needs no restart' reload
check 'doctor sees that chronyd follows the socket' doctor_is_content
check 'doctor notices systemd-timesyncd' doctor_sees_timesyncd
check 'doctor notices that serve is not running' doctor_misses_serve
check 'chronyd selects the PPS source' pps
check "serve's warning takes chronyd through a leap second" leap_warning
check 'with no table, chronyd follows the card after one' unknown_leap
check 'doctor notices a chronyd that drops every sample' doctor_sees_drops
check 'and one that takes TAI for UTC' doctor_sees_tai
# Debian 12 has the zone, and no ntpd-rs.
[ -e /usr/share/zoneinfo/right/UTC ] ||
	check "and Debian 12's leapsectz line where there is no such zone" doctor_misses_zone
stop "$chronyd"
! command -v ntp-daemon >/dev/null || check 'ntpd-rs reads the socket too' ntpd_rs
unload
