#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# vm: --icount --daemons --timeout 1200
# long
# gpsisactl calibrate, against servers that give the simulator's true time.
# shellcheck source=tests/tool/server.sh
. /tests/tool/server.sh

SETTINGS=/sys/class/gpsisa/gpsisa0

# machine SIM_CONFIG: with the manual's line for a quiet, a noisy and a distant server.
machine() {
	new_machine "$1" && ROOT_DELAY_US=40 ntp_server 2 && ROOT_DELAY_US=40 NOISE_US=4000 ntp_server 3 &&
		ntp_server 4 || return
	boot "$(for number in 2 3 4; do
		manual 'server .* noselect' | sed "s/^server [^ ]*/server 127.0.0.$number port 1123/"
	done)"
}

# finds MICROSECONDS: behind, to within what it states, and that is under 100 us.
finds() {
	sed -n 's/^The card is \([0-9.]*\) us behind .* +\/- \([0-9.]*\) us\.$/\1 \2/p' out |
		awk -v planted="$1" '{ ok = $1 - $2 <= planted && planted <= $1 + $2 && $2 < 100 }
			END { exit !ok }'
}

delay() {
	machine irq_latency_min_ns=280000,irq_latency_max_ns=320000 &&
		exits 0 gpsisactl calibrate 127.0.0.2 && finds 300 &&
		says '^Sample 16 of 16' '^options gpsisa offset_ns=(29|30)[0-9]{4}$' &&
		[ "$(cat $SETTINGS/offset_ns)" = 0 ]
}

# declines ADDRESS
declines() {
	exits 1 gpsisactl calibrate --apply --count 8 "$1" && says 'too noisy or too distant' &&
		never_says ^options && [ "$(cat $SETTINGS/offset_ns)" = 0 ]
}

applied() {
	exits 0 gpsisactl calibrate --apply 127.0.0.2 && says "offset_ns=$(cat $SETTINGS/offset_ns)$" &&
		sleep 60 && between -0.00002 "$(truentp)" 0.00002 &&
		exits 0 gpsisactl calibrate 127.0.0.2 && says 'needs no correction'
}

# refuses SOURCE PATTERN
refuses() {
	exits 1 gpsisactl calibrate "$1" && says "$2"
}

# The servers have already stopped the card's time. Even the distant one can tell a second.
whole_second() {
	machine shown_offset=-1 && sleep 10 && state_is 0 acquiring &&
		exits 0 gpsisactl calibrate --count 5 --apply 127.0.0.4 &&
		says 'behind 127.0.0.4' '^options gpsisa second_offset=1$' && serves_truth 60
}

# A value for every card would move the one that is right.
second_card() {
	stop_all && take_away && rm -f "$STATE_DIRECTORY"/* && insmod /modules/gpsisa_sim.ko cards=2 &&
		sim 1 shown_offset=1 && ntp_server 2 && start_chronyd 'server 127.0.0.2 port 1123 minpoll 1 maxpoll 1' &&
		insmod /modules/gpsisa.ko capture=irq && sleep 6 && exits 0 gpsisactl -d 1 calibrate 127.0.0.2 &&
		says 'second_offset=0,-1$' && rmmod gpsisa && insmod /modules/gpsisa.ko second_offset=0,-1 &&
		[ "$(cat /sys/class/gpsisa/gpsisa[01]/second_offset | xargs)" = '0 -1' ]
}

no_samples() {
	stop "$chronyd" && killall truentp &&
		start_chronyd 'refclock SHM 0' 'server 127.0.0.2 port 1123 minpoll 0 maxpoll 0' &&
		refuses SHM0 'the card itself' && refuses 127.0.0.2 'no samples from .* does not answer'
}

an_hour() {
	machine shown_offset=3600 && exits 1 gpsisactl calibrate --count 5 127.0.0.2 &&
		says 'second_offset=-3600, beyond'
}

check 'it recovers a delay of 300 us, and changes nothing' delay
check 'it declines on a noisy source' declines 127.0.0.3
check 'and on a distant one' declines 127.0.0.4
check '--apply corrects the system clock' applied
check 'it refuses the card itself' refuses gps 'the card itself'
check 'and lists the sources for an unknown one' refuses 127.0.0.99 'it has: .*127.0.0.2'
check 'it refuses shared memory too, and gives up on a silent server' no_samples
check 'it finds a card that is a second slow' whole_second
check 'and refuses to correct an hour' an_hour
check 'the second of two cards gets a value of its own' second_card
stop_all
unload
