#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# vm: --icount --daemons --timeout 1200
# long
# chronyd fed through its socket, and what doctor makes of chronyd's faults.
# shellcheck source=tests/tool/daemons.sh
. /tests/tool/daemons.sh
# shellcheck source=tests/systems/clients.sh
. /tests/systems/clients.sh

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
	start_chronyd "$(card_lines)" && sleep 2 && serve &&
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
	unbind && wait_for 3 rmmod gpsisa && sleep 9 &&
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
		start_chronyd "$(manual 'refclock SOCK' | sed 's/ prefer//')" \
			"$(manual 'refclock PPS') offset 5e-6" &&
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

# claim_is VERDICT PATTERN LINE_END [SERVE_OPTION...]: doctor on the socket's line with that end.
claim_is() {
	stop "$chronyd"
	stop "$server"
	claim_line="$(manual 'refclock SOCK' | sed 's/ precision.*//') $3" claim="^$1 +claim .*$2"
	shift 3
	serve "$@" && start_chronyd "$claim_line" && sleep 1 && doctor_says 0 "$claim"
}

doctor_compares_claim() {
	card && sleep 20 && claim_is warn 'gets samples of up to 1.0 ms' '' && says 'precision 0.001' &&
		claim_is warn 'no sample above 1.0 ms' 'precision 1e-3' &&
		claim_is warn 'up to 1.1' 'precision 1e-3' --sock-claim 1.1ms &&
		claim_is ok '1.0* ms' 'precision 5e-4 delay 1e-3' --max-error 1ms
}

# Late interrupts leave the frequency unsure, so 2 ms does not cover holdover.
doctor_measures_growth() {
	card irq_latency_min_ns=20000,irq_latency_max_ns=280000 capture=irq && sleep 20 &&
		claim_is warn 'holdover can last' 'precision 2e-3' --sock-claim 1s && card
}

doctor_sees_prefer() {
	stop "$chronyd"
	ntpserver 127.0.0.2 5000 0 &
	start_chronyd "$(manual 'refclock SOCK' | sed 's/ prefer//')" \
		'server 127.0.0.2 iburst prefer' && within 20 sources '^\^\* ' '^#- GPS' &&
		doctor_says 0 '^warn +daemon .*has not selected it' "another source has 'prefer'"
}

# synchronised N: that many of 100 replies are.
synchronised() {
	[ "$(for _ in $(seq 100); do ntpprobe 123 && sleep 0.1; done | grep -c '^1 ')" = "$1" ]
}

# chronyd leaves a source out for 32 updates if its first frequency is far from the other's.
two_cards() {
	stop "$chronyd"
	stop "$server"
	take_away && insmod /modules/gpsisa_sim.ko cards=2 && sim 1 phase_step_ns=20000 &&
		insmod /modules/gpsisa.ko && wait_for 30 state_is 0 locked &&
		wait_for 30 state_is 1 locked && set_clock_off 0 && serve &&
		start 'gpsisactl -d 1 serve' && second_server=$! &&
		card_lines >first.conf &&
		start_ntp_server "$(card_lines)" "$(sh -c "$(manual 'sed .*gpsisa1' |
			sed 's|/usr/share/gpsisa/chrony.conf.*|first.conf|')")" && sleep 20 &&
		within 32 sources '^#\* GPS' '^#\+ GPS' && synchronised 100 && ntp_client_sees_card 'GPS1?' && clock_is_right &&
		kill "$(cat /run/client.pid)" || return
	for number in 0 1; do
		exits 0 gpsisactl -d "$number" doctor && never_says '^warn' || return
	done
}

# The card that fails is the selected one, whichever that is.
one_of_two_fails() {
	failed=$(chronyc -n sources | grep -c '^#\* GPS1')
	echo 0 >"/sys/class/gpsisa/gpsisa$failed/holdover_limit" && sim "$failed" antenna=0 &&
		synchronised 100 && within 80 sources '^#\* GPS1? +0 +0 +377 ' '^#. GPS1? +0 +0 +0 ' &&
		clock_is_right && sim "$failed" antenna=1 && within 60 sources '^#\+ GPS'
}

two_cards_differ() {
	stop "$chronyd"
	sed -i '/gpsisa1/s/$/ offset 0.0025/' chrony.conf && run_chronyd && sleep 20 &&
		sources '^#x GPS ' '^#x GPS1 ' && synchronised 0
	set -- $?
	stop "$second_server"
	stop "$server"
	return "$1"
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
# Debian 12 has the zone.
[ -e /usr/share/zoneinfo/right/UTC ] ||
	check "and Debian 12's leapsectz line where there is no such zone" doctor_misses_zone
check "doctor compares the line's claim with holdover and --max-error" doctor_compares_claim
check 'and allows for an estimate that grows faster' doctor_measures_growth
check 'doctor notices a preferred server that shuts the card out' doctor_sees_prefer
check 'two cards are combined, and every reply is synchronised' two_cards
check 'when one fails, the other carries on' one_of_two_fails
check 'of two that differ, neither is served' two_cards_differ
stop "$chronyd"
unload
