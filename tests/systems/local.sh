#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# vm: --icount --daemons
# What time-daemons.md says of a chronyd with no other source, and why it advises against "local".
# shellcheck source=tests/tool/daemons.sh
. /tests/tool/daemons.sh

# replies SYNCHRONISED STRATUM [DISTANCE]
replies() {
	exits 0 ntpprobe 123 && says "^$1 $2 [0-9.]+ ${3-}"
}

restart_with() {
	[ -z "${chronyd-}" ] || stop "$chronyd"
	start_chronyd "$(manual 'refclock SOCK')" 'allow 127.0.0.1' "$@" && sleep 3
}

# The card's samples come for a while, and then stop.
lose_card() {
	start 'gpsisactl serve' && sleep 20 && replies 1 1 && stop $! && sleep "$1"
}

stays_stratum_1() {
	card && set_clock_off 0 && restart_with && replies 0 0 && lose_card 300 &&
		replies 1 1 '0.001[3-9]'
}

local_hides_error() {
	restart_with 'local stratum 10 distance 0.0011' && lose_card 150 && replies 1 10 0.000000
}

local_serves_unset_clock() {
	set_clock_off 3600 && restart_with 'local stratum 10 distance 0.0011' && replies 1 10 &&
		between 3599 "$(cut -d ' ' -f 3 out)" 3601
}

activate_waits() {
	restart_with 'local stratum 10 distance 0.0011 activate 0.0011' && replies 0 0 &&
		lose_card 150 && replies 1 10 0.000000
}

check 'with no other source, chronyd stays at stratum 1, and its distance grows' stays_stratum_1
check '"local" demotes it, but then claims no error at all' local_hides_error
check '"local" also serves a clock that was never set' local_serves_unset_clock
chronyd --version | grep -q 'version 4\.[0-5]\b' ||
	check '"activate" prevents that, but claims no error either' activate_waits
