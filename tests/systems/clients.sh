# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# What an NTP client on this machine is told. For suites that have read tests/tool/daemons.sh.

# start_client: a second chronyd, which sets no clock.
start_client() {
	[ -e /run/client.pid ] ||
		chronyd -x 'server 127.0.0.1 minpoll 2 maxpoll 2' 'port 0' 'cmdport 0' \
			'pidfile /run/client.pid' 'bindcmdaddress /run/chrony/client.sock'
}

# start_ntp_server LINE...: chronyd with those, and its client.
start_ntp_server() {
	start_chronyd "$@" 'allow 127.0.0.1' && start_client
}

# ntp_client_sees_card REFID
ntp_client_sees_card() {
	exits 0 chronyc -h /run/chrony/client.sock -n ntpdata &&
		says '^Stratum +: 1$' "^Reference ID +: .*\\($1\\)" '^Leap status +: Normal'
}

# phase NAME SECONDS INTERVAL: every reply is unsynchronised, or within its root distance of the true
# time. Adds a row to "table": the median distance, the worst error, and its worst share of that.
phase() {
	ntpprobe 123 $(($2 / $3)) "$3" >replies && sort -g -k 4 replies | awk -v name="$1" '
		$1 { told[n++] = $4; if ($3 > worst) worst = $3; if ($3 / $4 > share) share = $3 / $4 }
		END {
			printf "| %s | %d of %d | %.2f ms | %.3f ms | %.0f%% |\n", name, n, NR,
				told[int(n / 2)] * 1e3, worst * 1e3, share * 100
			exit !n || share > 1
		}' >row
	set -- $?
	tee -a table <row && return "$1"
}

show_table() {
	echo '# | Phase | Synchronised replies | Median root distance | Worst error | Worst share |'
	sed 's/^/# /' table
}
