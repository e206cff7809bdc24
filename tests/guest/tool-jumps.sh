#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# vm: --icount --daemons --timeout 1200
# Doubts, with the packaged files. tests/systems/jumps.sh has the slower cases.
# shellcheck source=tests/tool/jumps.sh
. /tests/tool/jumps.sh

check 'a refuted jump is withheld on every interface, also after jump_wait' refuted 50 jump_wait=10
check 'a jump stays withheld on every interface after a reload' outlasts_reload
check 'and after a reboot' outlasts_reboot
check 'and when the card turns to another wrong time' other_wrong_time
check 'until the card is back' back_after_reboot
check 'a card that is a second off from its first lock is never served' \
	wrong_at_first 1 "$SECOND ahead of" =-1
check 'until second_offset mends it' offset_mends_it
check 'a loss of 2 ms is followed, with one log line' small_move 2000000 '(19|20)[0-9]{2}'
check 'a damaged record stands for a jump' bad_record 'is damaged' 'version 1\nboot'
check 'until the operator accepts' accept_settles_it
check 'a record of version 1 still withholds its jump' released_record
check 'a server confirms a pause of 30 s, through another bindcmdaddress' other_socket
check 'a doubt about the leap count does not shift the RTC' count_and_rtc
check 'two bad leap counts cost three seconds' two_bad_counts
check 'in 2031 no second is missing at the end of a month, and a count of 19 is withheld' years_on
check 'a leap count that is corrected to the table needs no operator' \
	corrected_count stale_leap=19 stale_leap=-1
stop_all
unload
