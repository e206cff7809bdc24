# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# An NTP client of the guest's own chronyd.

ask_chronyd() {
	chronyd -Q -t 10 -u root 'server 127.0.0.1 iburst maxsamples 1' 'cmdport 0' \
		'pidfile /run/chrony/client.pid' 2>&1
}

# client_is_off SECONDS [TOLERANCE]: from the simulator's true time, by default to within 50 ms.
# A slewed system clock moves by a few of those between the two readings.
client_is_off() {
	ask_chronyd | awk -v wanted="$1" -v slack="${2:-0.05}" '
		{ print } /wrong by/ { "truentp" | getline truth; off = $6 - truth; seen = 1 }
		END { print "off by " off; exit !seen || off < wanted - slack || off > wanted + slack }'
}

client_gets_no_time() {
	ask_chronyd | awk '{ print } /wrong by/ { seen = 1 } /Timeout reached|No suitable source/ { ended = 1 }
		END { exit seen || !ended }'
}
