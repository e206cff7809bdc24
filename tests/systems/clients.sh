# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# What an NTP client on this machine is told. For suites that have read tests/tool/daemons.sh.

# start_ntp_server LINE...: chronyd with those, and a second as its client, which sets no clock.
start_ntp_server() {
	start_chronyd "$@" 'allow 127.0.0.1' || return
	[ -e /run/client.pid ] ||
		chronyd -x -u root 'server 127.0.0.1 minpoll 2 maxpoll 2' 'port 0' 'cmdport 0' \
			'pidfile /run/client.pid' 'bindcmdaddress /run/chrony/client.sock'
}

ntp_client_sees_card() {
	exits 0 chronyc -h /run/chrony/client.sock -n ntpdata &&
		says '^Stratum +: 1$' '^Reference ID +: .*GPS' '^Leap status +: Normal'
}

# Sets true_error, which the root distance that the client was last told must cover.
told_enough() {
	ntp_client_sees_card >/dev/null && true_error=$(ntpprobe 123 | cut -d ' ' -f 3) &&
		told=$(awk '/^Root delay/ { d = $4 / 2 } /^Root disp/ { print d + $4 }' out) &&
		between 0 "$true_error" "$told"
}

# told_enough_for SECONDS INTERVAL
told_enough_for() {
	for _ in $(seq $(($1 / $2))); do
		sleep "$2" && told_enough || return
	done
}
