#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# vm: --icount --daemons --timeout 2400
# Jumps at the driver's own jump_wait, the rarer cases, and calibration. make test-install runs it.
# shellcheck source=tests/tool/jumps.sh
. /tests/tool/jumps.sh

JUMP_WAIT=900
check 'a server that disagrees keeps a jump withheld after jump_wait' refuted
check 'also when it falls silent, and the driver is reloaded' stays_refuted
check 'until the card is back' comes_back 'the card agrees with the system clock again'
check 'with no other source a small jump is accepted, with a warning' alone
check 'a server that comes later refutes it only if it has the old time' refuted_late
JUMP_WAIT=15
check 'the warning outlasts a reload, and ends after a day or with accept' warns_for_a_day
check 'with jump_wait=-1 it is never accepted' never
check 'a large jump stays withheld after a reload' outlasts_reload
check 'and after a reboot' outlasts_reboot
check 'and when the card turns to another wrong time' other_wrong_time
check 'until the card is back' back_after_reboot
check 'or the operator accepts it' operator_accepts
check 'a machine that boots in 1970 gets its time, but none from before the jump' dead_battery
check 'a card that was wrong at its first lock is accepted once it is right' wrong_at_first
check 'the time comes back by itself after a pause of 30 s' short_pause
check 'check and doctor then find the system clock off, and say how to step it' clock_is_behind
check 'both also hold after a pause of an hour' long_pause
check 'a server also confirms a jump that the driver has forgotten' confirmed_after_reload
check 'a jump that ends while serve is stopped is settled' ends_unseen
check 'but not by one that ends after a reload' glitch_after_reload
check 'a bad server stops neither a steady card nor one that has come back' bad_server
check 'a corrected leap count is served at once, also if it moves TAI' corrected_tai
check 'a missing, damaged or newer record gets one line, and stops nothing' bad_records
check 'an expired, damaged or missing leap table is a warning, and stops nothing' bad_tables
check 'settings that are module parameters outlast a reload' lasting_settings
check 'a log that nobody reads stops neither good time nor SIGTERM' unread_log
check 'a full disk neither stops good time nor lets a jump through' full_disk
check 'a disk that hangs stops neither good time nor SIGTERM' hung_disk
check '--state names the directory, and one that is missing stops nothing' other_directory
check 'without a directory, serve forgets a jump as the driver does' without_state
check 'calibration recovers a delay of 300 us' calibration
stop_all
unload
