#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# vm: --icount --daemons --timeout 3600
# What "maxsamples" does for the hour after the card fails, with three servers of unequal
# quality. One chronyd runs for each setting and network; none sets the clock. Prints a table.
# shellcheck source=tests/tool/daemons.sh
. /tests/tool/daemons.sh

SHIPPED=$(manual maxsamples | cut -d ' ' -f 2)
SETTINGS="$SHIPPED 8 64"
NETWORKS='1 2'

# The mean jitter each way is 0.3, 2 and 15 ms on network 1, and 5, 15 and 30 ms on network 2.
start_servers() {
	ntpserver 127.0.1.1 2000 300 &
	ntpserver 127.0.1.2 10000 2000 &
	ntpserver 127.0.1.3 30000 15000 &
	ntpserver 127.0.2.1 10000 5000 &
	ntpserver 127.0.2.2 20000 15000 &
	ntpserver 127.0.2.3 30000 30000 &
}

# each COMMAND: with $network, $setting and the chronyd's $port.
each() {
	for network in $NETWORKS; do
		for setting in $SETTINGS; do
			port=$((network * 10000 + setting))
			"$1" || return
		done
	done
}

# Debian's maxupdateskew makes chronyd ignore a frequency that is less sure than 100 ppm.
start_one() {
	chronyd -x -u root "$(manual 'refclock SOCK' | sed "s/gpsisa0/$port/")" "$(manual maxclockerror)" \
		"maxsamples $setting" "$(grep ^maxupdateskew /usr/share/chrony/chrony.conf)" \
		"server 127.0.$network.1 iburst" "server 127.0.$network.2 iburst" \
		"server 127.0.$network.3 iburst" "port $port" 'allow 127.0.0.1' 'cmdport 0' \
		'bindcmdaddress /' "pidfile /run/$port.pid" "logdir /tmp/$port" 'log statistics' || return
	gpsisactl serve --sock "/run/chrony.$port.sock" 2>/dev/null &
}

probe_one() {
	echo "$seconds $(ntpprobe "$port")" >>"$port/replies"
}

# The oscillator's rate swings by 1 ppm. A serve that has stopped is as silent as one that withholds.
measure() {
	card host_ppb=20000,wander_ppb=1000,wander_period_s=7200 capture=irq && set_clock_off 0 &&
		start_servers && each start_one && sleep 1200 || return
	# shellcheck disable=SC2046 # a list of numbers
	kill $(pidof gpsisactl)
	for seconds in $(seq 60 60 3600); do
		sleep 60 && each probe_one || return
	done
}

# The skew is the median of the best server's.
report_one() {
	skew=$(awk '$3 ~ /\.1$/ { printf "%.1f\n", $8 * 1e6 }' "$port/statistics.log" | sort -n |
		awk '{ all[NR] = $0 } END { print all[int(NR / 2)] }')
	awk -v row="$network $setting $skew" '
		$3 > 1 && !takeover { takeover = $1 / 60 }
		{ sum += $4; if ($4 > worst) worst = $4; understated += !$2 || $4 > $5 }
		END {
			printf "%s %s %.2f %.2f %d\n", row, takeover ? takeover : "never",
				sum / NR * 1e3, worst * 1e3, understated
		}' "$port/replies"
}

# shipped_is COLUMN LOW HIGH: on both networks.
shipped_is() {
	for network in $NETWORKS; do
		between "$2" "$(grep "^$network $SHIPPED " table | cut -d ' ' -f "$1")" "$3" || return
	done
}

check 'every chronyd answers for an hour after the card fails' measure
each report_one >table
echo '# network maxsamples skew_ppm takeover_minutes mean_ms worst_ms understated_replies'
sed 's/^/# /' table
check 'with the shipped setting, a server takes over within five minutes' shipped_is 4 1 5
check 'every reply is synchronised, and claims no less than its error' shipped_is 7 0 0
