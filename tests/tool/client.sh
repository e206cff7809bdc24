# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# An NTP client of the guest's own chronyd.

# client_is_off SECONDS: from the simulator's true time, to within 50 ms. A slewed system clock
# moves by a few of those between the two readings.
client_is_off() {
	chronyd -Q -t 10 -u root 'server 127.0.0.1 iburst maxsamples 1' 'cmdport 0' \
		'pidfile /run/chrony/client.pid' 2>&1 |
		awk -v wanted="$1" '{ print } /wrong by/ { "truentp" | getline truth; off = $6 - truth; seen = 1 }
			END { print "off by " off; exit !seen || off < wanted - 0.05 || off > wanted + 0.05 }'
}
