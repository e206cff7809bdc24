#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# vm: --icount --timeout 900
# long
# A pulse that is not perfect, and what status and doctor say of it.
# shellcheck source=tests/tool/guest.sh
. /tests/tool/guest.sh

# Only polling shows whose the jitter is, and PREEMPT_RT does not poll unless it is told to.
names_jitter() {
	uname -v | grep -q PREEMPT_RT && set -- capture=poll
	fresh locked access_ns=1000,jitter_ns=150000,reply_us=0 "$@" && sleep 60 &&
		exits 0 gpsisactl status &&
		says "^Limited by +the card's pulse, which jitters by [0-9.]+ us" &&
		exits 0 gpsisactl status --json && values limited_by=card_jitter &&
		between 15000 "$(value card_jitter_ns)" 70000 &&
		exits 0 gpsisactl doctor && says "^ok +accuracy +limited by the card's pulse"
}

names_host() {
	take_away && load host_ppb=8000000 && sleep 6 && exits 1 gpsisactl doctor &&
		says "^FAIL +state .*this machine's clock" '-> .*clocksource='
}

# outage CARD_PPB DRIVER_PARAMETER: meanwhile the host's rate changes by 1.5 ppm.
outage() {
	fresh locked "access_ns=1000,reply_us=0,freewheel_ppb=$1" "$2" && sleep 30 &&
		sim 0 antenna=0 host_ppb=1500 && sleep 200 && sim 0 antenna=1 &&
		wait_for 10 state_is 0 locked && exits 0 gpsisactl doctor
}

suggests_freewheel() {
	outage 30 freewheel_ppb=0 && says '^ok +holdover .*card drifted by .* host by [0-9.]+ us' \
		'-> with freewheel_ppb=[1-4][05]0,'
}

corrects_freewheel() {
	outage 1000 freewheel_ppb=100 &&
		says '^warn +holdover +freewheel_ppb=100 was wrong' '-> set freewheel_ppb=3[0-9]{3},'
}

driver-test noise
check "status and doctor name the card's jitter" names_jitter
check "doctor names the host's clock" names_host
check 'doctor suggests a freewheel_ppb' suggests_freewheel
check 'doctor says that the one set was wrong' corrects_freewheel
