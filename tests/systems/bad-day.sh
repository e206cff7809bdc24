#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# vm: --icount --daemons --timeout 14400
# What NTP clients of the packaged server are told through one bad day. Prints a table.
# shellcheck source=tests/tool/server.sh
. /tests/tool/server.sh
# shellcheck source=tests/systems/clients.sh
. /tests/systems/clients.sh

SEED=${SEED:-1}

# during CHANGE REFID PHASE...: the second chronyd has that reference at the end.
during() {
	sim 0 "$1" && during_refid=$2 && shift 2 && phase "$@" && ntp_client_sees_card "$during_refid"
}

# Only the manual's two settings for a long holdover are added.
begins() {
	# shellcheck disable=SC2046 # two parameters
	new_machine "seed=$SEED,host_ppb=20000,wander_ppb=300,wander_period_s=7200" \
		$(manual 'options gpsisa holdover_limit' | cut -d ' ' -f 3-) && boot && start_client &&
		during antenna=1 GPS 'a quiet card' 1800 1
}

is_fed() {
	sources '^#\* G[0-9PS]+ +0 +0 +377 '
}

holdover() {
	during antenna=0 'G2?5' '12 hours of holdover' 43200 8 && state_is 0 holdover && is_fed
}

jump() {
	during 'antenna=1 shown_offset=1' 'G2?5' 'a jump' 1800 1 && ! is_fed
}

comes_back() {
	during 'shown_offset=0 jitter_ns=0' GPS 'the return' 1800 1 && is_fed && checks 0
}

echo "# seed $SEED"
check 'a quiet card' begins
check '2 ms of jitter' during jitter_ns=2000000 G5 '2 ms of jitter' 1800 1
check 'a lost antenna, while the crystal changes by 3 ppm' \
	during 'antenna=0 host_ppb=23000' 'G2?5' 'a lost antenna, and 3 ppm' 1800 1
check '12 hours of holdover, all of them served' holdover
check 'a jump' jump
check 'the return' comes_back
show_table
