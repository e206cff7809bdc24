#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# vm: --icount --daemons --timeout 1200
# Jumps and leap counts, with a short jump_wait. tests/install/jumps.sh has the slower cases.
# shellcheck source=tests/tool/jumps.sh
. /tests/tool/jumps.sh

check 'a server that disagrees keeps a jump withheld after jump_wait' refuted
check 'until the card is back' comes_back '1 of 1 NTP sources agree'
check 'with no other source a small jump is accepted, with a warning' alone
check 'a large jump stays withheld after a reload' outlasts_reload
check 'the time comes back by itself after a pause of 30 s' short_pause
check 'check and doctor then find the system clock off, and say how to step it' clock_is_behind
check 'an expired leap table refuses an impossible leap count' impossible_count
check 'a leap count that is corrected to a valid table is served at once' corrected_count
stop_all
unload
