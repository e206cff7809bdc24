#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# vm: --icount --append 'highres=off nohz=off'
# long
# Timers that fire only on the tick.
# shellcheck source=tests/tool/guest.sh
. /tests/tool/guest.sh

blames_timers() {
	fresh locked && exits 0 gpsisactl doctor &&
		says '^warn +accuracy +limited by timers that fire only on the tick' '-> .*highres=off'
}

driver-test low-res
check 'doctor warns of the timers' blames_timers
