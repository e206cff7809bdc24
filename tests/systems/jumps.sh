#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# vm: --icount --daemons --timeout 7200
# Doubts that last for long, and the rarer cases.
# shellcheck source=tests/tool/jumps.sh
. /tests/tool/jumps.sh

check 'a lie of a second is withheld for 20 minutes, and the card served on its return' \
	lasting_lie 1200
check 'a wrong leap count that lasts is withheld, with no table' lasting_count 1200
check 'a refuted jump is withheld on every interface' refuted 1000 jump_wait=900
check 'jump_wait accepts a small jump if it is set, with a warning' waits_if_asked
check 'after a reboot, only accept ends a jump of a second' second_after_reboot
check 'an RTC that has drifted does not pass for the return of the card' rtc_has_drifted
check 'accept ends a jump for good' operator_accepts
check 'a machine that boots in 1970 gets its time, but not in a jump' dead_battery
check 'a card that is an hour off from its first lock is never served' \
	wrong_at_first 3600 '3600.0 s ahead of' ''
check 'until it corrects itself' card_mends_it
check 'sources that come after the lock stop it within 3 s' late_sources
check 'the operator can overrule the sources' operator_overrules
check 'a slow pull is withheld 100 ms beyond the error of the sources' slow_pull
check 'a move of 99 ms is followed' small_move -99000000 '-9[89][0-9]{3}'
check 'eleven of them are a jump' moves_add_up
check '10 s after an hour on another clocksource is no small jump' new_clocksource
check 'a newer record stands for a jump' bad_record 'newer version' 'version 3\n'
check 'until a server confirms the card' server_settles_it
check 'a server that follows this machine has no vote' no_vote 192.0.2.1
check 'nor has a plain one beside NTS' no_vote 192.0.2.123 'server 127.0.0.9 nts'
check 'the time comes back by itself after a pause of 30 s' short_pause
check 'check and doctor then find the system clock off, and say how to step it' clock_is_behind
check 'both also hold after a pause of an hour' long_pause
check 'a server also confirms a jump after a reload' confirmed_after_reload
check 'a witness that cannot ask says so, and stops nothing' cannot_ask
check 'a bad server stops neither a steady card nor one that has come back' bad_server
check 'nor does a lost network' lost_network
check 'an expired leap table still refuses a leap count that is one too high' expired_table
check 'a corrected leap count needs no operator, also if it moves TAI' corrected_count leap=19 leap=18
check 'a leap second that a later table adds is honoured' later_leap
check 'an expired, damaged or missing leap table is a warning, and stops nothing' bad_tables
check 'settings that are module parameters outlast a reload' lasting_settings
check 'a log that nobody reads stops neither good time nor SIGTERM' unread_log
check 'a full disk neither stops good time nor lets a jump through' full_disk
check 'a disk that hangs stops neither good time nor SIGTERM' hung_disk
check '--state names the directory of the record' other_directory
check 'without a witness, serve still heeds the record' no_witness
check '9 s after an outage of a week is no small jump' back_after 604800 9
stop_all
unload
