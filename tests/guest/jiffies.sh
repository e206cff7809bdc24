#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# vm: --icount --append clocksource=jiffies
# long
# One CPU, and a clock that stands still while interrupts are off.
# shellcheck source=tests/tool/guest.sh
. /tests/tool/guest.sh

blames_clocksource() {
	fresh locked && exits 0 gpsisactl doctor &&
		says '^warn +accuracy +limited by the clocksource, .* steps of [0-9.]+ ms' '-> .*clocksource='
}

driver-test jiffies
check 'doctor warns of the clocksource' blames_clocksource
