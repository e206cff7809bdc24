#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# vm: --icount --daemons --timeout 3600
# The manual's recipe for a long holdover, through 12 hours without the antenna.
# shellcheck source=tests/tool/daemons.sh
. /tests/tool/daemons.sh
# shellcheck source=tests/systems/clients.sh
. /tests/systems/clients.sh

# shellcheck disable=SC2086,SC2153 # words of a command line, from the manual
locks() {
	eval "$(manual 'OPTIONS="--max-error')"
	card '' "$(manual 'options gpsisa holdover_limit' | cut -d ' ' -f 3)" capture=irq &&
		set_clock_off 0 && start 'gpsisactl serve' $OPTIONS &&
		start_ntp_server "$(manual 'refclock SOCK.* 1e-2')" "$(manual maxclockerror)" &&
		sleep 300 && told_enough && exits 0 gpsisactl doctor && says '^ok +claim .* 10.0 ms'
}

# The oscillator changes by nearly as much as the driver allows for.
samples_flow() {
	sim 0 antenna=0 pulses=0 host_ppb=1900 && told_enough_for 1000 100 &&
		sources '^#\* GPS +0 +0 +377 ' && between 0.0015 "$true_error" 0.01
}

# The estimate reaches 10 ms within 5000 s.
samples_stop() {
	told_enough_for 4100 50 && state_is 0 holdover && sources '^#. GPS +0 +0 +0 '
}

twelve_hours() {
	told_enough_for 38100 300 && between 0.08 "$true_error" 0.085
}

check "doctor accepts the manual's recipe" locks
check 'clients are told no less than their error while the samples flow' samples_flow
check 'nor as --max-error stops them' samples_stop
check 'nor for the rest of 12 hours' twelve_hours
