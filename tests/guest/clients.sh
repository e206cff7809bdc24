#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# vm: --icount --daemons --timeout 1200
# long
# What clients are told of the error: by chronyd, ntpsec, ntpd-rs and ptp4l, and beside NTS servers.
# tests/systems/bad-day.sh is a longer run.
# shellcheck source=tests/tool/server.sh
. /tests/tool/server.sh
# shellcheck source=tests/systems/clients.sh
. /tests/systems/clients.sh

# The block of the manual that has a line which starts so.
recipe() {
	awk -v start="$1" '/^```/ { if (found) exit; text = ""; next }
		{ text = text $0 "\n"; found += index($0, start) == 1 } END { printf "%s", text }' \
		/Documentation/time-daemons.md | grep .
}

jittery_card() {
	new_machine jitter_ns=2000000 offset_ns=1000000 && boot && sleep 20 && phase jitter 20 1 &&
		sources '^#\* G(5|25) +0 +0 +[0-7]*7 ' '^#\? GPS +0 +0 +0 +- ' &&
		exits 0 gpsisactl doctor && says '^ok +daemon .*follows the card' && never_says '^warn'
}

# A limit on the error is no claim of one.
only_first_line() {
	stop "$chronyd" && stop "$server" && sed -i '/ms.sock/d' chrony.conf && run_chronyd 2>chrony.log &&
		serve --max-error 20ms && sleep 12 &&
		sources '^#\? GPS +0 +0 +0 +- ' && logs 'above what any socket claims' &&
		exits 1 gpsisactl doctor && says '^warn +claim .*no sample above 1.0 ms'
}

one_wide_line() {
	stop "$chronyd" && stop "$server" && sed -i 's/1e-3/2e-2/' chrony.conf &&
		run_chronyd 2>chrony.log && serve --sock-claim 20ms && card_is_fed 20 && phase wide 5 1
}

# Nothing shows that the crystal has changed, neither in holdover nor after it.
room_warms_up() {
	new_machine '' && boot && sleep 60 && sim 0 antenna=0 pulses=0 host_ppb=4500 &&
		phase holdover 300 5 && sources '^#. G5 +0 +0 +[0-7]*7 ' && stop "$server" && kill "$witness" &&
		phase after 3000 100 && between 0.013 "$(tail -n 1 replies | cut -d ' ' -f 3)" 1
}

# serve_as_manual START: with the manual's OPTIONS that start so.
serve_as_manual() {
	eval "$(manual "OPTIONS=\"$1")"
	# shellcheck disable=SC2086,SC2153 # words of a command line, from the manual
	serve $OPTIONS
}

# holdover_under SECONDS: by then the error is well above a millisecond.
holdover_under() {
	sim 0 antenna=0 pulses=0 host_ppb=4500 && phase holdover "$1" 10 &&
		between 0.002 "$(tail -n 1 replies | cut -d ' ' -f 3)" 1
}

ntpsec() {
	new_machine '' holdover_limit=86400 await_witness=0 && load_driver &&
		manual max-error >/etc/gpsisactl.conf && serve && echo 0 >drift &&
		{ recipe 'refclock shm' && echo 'driftfile /tmp/drift'; } >ntp.conf || return
	ntpd -n -g -c /tmp/ntp.conf -l /tmp/ntp.log &
	sleep 60 && holdover_under 600
	set -- $?
	killall ntpd && return "$1"
}

ntpd_rs() {
	mkdir -p /run/ntpd-rs && new_machine '' holdover_limit=86400 await_witness=0 && load_driver &&
		set_clock_off 100 && manual max-error >/etc/gpsisactl.conf &&
		serve_as_manual '--sock /run/ntpd-rs' || return
	{
		recipe '[[source]]'
		printf '%s\n' '[synchronization]' 'minimum-agreeing-sources = 1' '[[server]]' \
			'listen = "127.0.0.1:123"'
	} >ntp.toml
	if ntp-daemon --version 2>&1 | grep ' 1\.4\.'; then
		sed -i '/^accuracy/d; s/^precision.*/measurement_noise_estimate = 1e-9/' ntp.toml
	fi
	ntp-daemon -c /tmp/ntp.toml &
	within 90 clock_is_right && { ! grep accuracy ntp.toml || holdover_under 600; }
	set -- $?
	killall ntp-daemon && return "$1"
}

# An NTS server as far away as one on the Internet.
start_nts_server() {
	printf '%s\n' 'cn = nts' 'ip_address = 127.0.0.4' 'expiration_days = -1' signing_key >template &&
		certtool -p --key-type ed25519 --outfile nts.key &&
		certtool -s --load-privkey nts.key --template template --outfile nts.crt &&
		chronyd -x -u root "$(ntp_server 3) minpoll 2 maxpoll 2" 'bindaddress 127.0.0.4' \
			'port 2123' allow 'ntsserverkey /tmp/nts.key' 'ntsservercert /tmp/nts.crt' \
			'ntsprocesses 0' 'cmdport 0' 'bindcmdaddress /' 'pidfile /run/nts.pid' && sleep 10
}

# beside_nts STATE [LINE...]: the card and the Internet fail, and the server on the LAN stays.
beside_nts() {
	new_machine '' holdover_limit=0 && start_nts_server >/dev/null 2>&1 || return
	ntpserver 127.0.0.2 100 0 >/dev/null 2>&1 &
	beside_selected=$1
	shift
	boot 'ntstrustedcerts /tmp/nts.crt' 'server 127.0.0.4 nts iburst' \
		'bindaddress 127.0.0.1' "$@" && sleep 10 && sources '^#\* GPS' && sim 0 antenna=0 &&
		kill "$server" "$witness" "$(cat /run/nts.pid)" && sleep 900 &&
		exits 0 chronyc -n selectdata && says "^$beside_selected 127.0.0.2 "
	set -- $?
	killall ntpserver && return "$1"
}

announces() {
	exits 0 sh -c "$(manual pmc)" && says "$@"
}

start_phc2sys() {
	phc2sys -s CLOCK_REALTIME -c nic0 -w &
	phc2sys=$!
}

nic_follows() {
	new_machine '' && boot && stop "$server" && insmod /modules/test_nic.ko &&
		ip address add 192.0.2.1/24 dev nic0 && ip link set nic0 up || return
	ptp4l -H -i nic0 --masterOnly 1 &
	serve --ptp4l /run/ptp4l && sleep 10 && announces 'clockClass +248' && stop "$server" &&
		serve_as_manual '--ptp4l /run/ptp4l --ptp-trust-nic' && sleep 3 &&
		announces 'clockClass +248' && start_phc2sys &&
		within 40 announces 'clockClass +6$' 'ptpTimescale +1' 'currentUtcOffsetValid +1' &&
		sim 0 antenna=0 && within 6 announces 'clockClass +7$' && sim 0 antenna=1
}

# The clock then runs at its own rate, 100 ppm fast. A client's accuracy is 1 ms at the worst.
nic_leaves() {
	sleep 10 && stop "$phc2sys"
	phc_ctl nic0 freq 0 && sleep 5 && announces 'clockClass +6$' 'clockAccuracy +0x29' && sleep 7 &&
		announces 'clockClass +187' 'timeTraceable +0' 'currentUtcOffsetValid +1' &&
		logs "the NIC's clock is more than 1 ms" && start_phc2sys &&
		within 40 announces 'clockClass +6$'
	set -- $?
	killall phc2sys ptp4l && return "$1"
}

# gpsd_mode MODE
gpsd_mode() {
	exits 0 timeout 10 gpspipe -w -n 10 && grep '"TPV"' out | tail -n 1 >last && mv last out &&
		values "mode=$1"
}

no_satellite() {
	start 'gpsd -n' -N && sleep 3 && gpsd_mode 3 && sim 0 in_use=0 && sleep 3 && gpsd_mode 1 &&
		state_is 0 holdover && exits 0 timeout 10 gpspipe -r -n 12 &&
		says 'GPRMC,[0-9]+,V,' 'GPGGA,[0-9]+,,,,,0,00' && never_says 'GPRMC,[0-9]*,A'
	set -- $?
	killall gpsd && return "$1"
}

check 'a jittery card is served, under a wider claim' jittery_card
check 'and never under the tightest' only_first_line
check 'a single line may claim what --sock-claim says' one_wide_line
check 'the root distance covers a room that warms up' room_warms_up
check "so does ntpsec's, in a long holdover" ntpsec
! command -v ntp-daemon >/dev/null || check "ntpd-rs follows the card by the manual's recipe" ntpd_rs
check 'beside an NTS server, a plain one on the LAN does not take over' \
	beside_nts '[^*]' 'server 127.0.0.2 iburst'
check "with the manual's line it does" \
	beside_nts '\*' "$(manual 'server .* trust' | sed 's/192.0.2.10/127.0.0.2/')"
check "the NIC's clock is announced once it follows the card" nic_follows
check 'and no longer when it leaves it' nic_leaves
check 'gpsd reports no fix without a satellite in use' no_satellite
stop_all
unload
