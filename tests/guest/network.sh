#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# vm: --icount --daemons --timeout 1200
# long
# The manual's NTP server and PTP grandmaster, through an antenna failure and back.
# The namespace "lan" has their clients, and a network server that keeps time by a second card.
# Only the machine's own chronyd sets the clock, which they all share.
# shellcheck source=tests/tool/daemons.sh
. /tests/tool/daemons.sh

CARD0=/sys/class/gpsisa/gpsisa0
LEAP_2027=1814400000	# the midnight after a made-up leap second

# busybox's shell would run its own ip.
IP=/usr/bin/ip

make_lan() {
	$IP netns add lan && $IP link add eth0 type veth peer name eth1 netns lan &&
		$IP addr add 192.0.2.1/24 dev eth0 && $IP link set eth0 up &&
		$IP -n lan addr add 192.0.2.2/24 dev eth1 && $IP -n lan link set eth1 up
}

# lan_chronyd NAME LINE...
lan_chronyd() {
	lan_name=$1
	shift
	$IP netns exec lan chronyd -d -x 'cmdport 0' "pidfile /run/$lan_name.pid" \
		"bindcmdaddress /run/chrony/$lan_name.sock" "$@" &
}

# The network server is at stratum 2, and as far away as one on the Internet.
start_lan() {
	lan_chronyd upstream 'allow 192.0.2.1' \
		"refclock PHC /dev/ptp1 offset -37 poll 1 stratum 1 delay 0.02"
	sleep 10
	lan_chronyd client 'server 192.0.2.1 minpoll 1 maxpoll 1'
	$IP netns exec lan ptp4l -S -s -i eth1 --free_running 1 --uds_address /run/ptp4l.client &
	# It shares the interface, and so needs a port number of its own. It sets no clock.
	$IP netns exec lan ptpd -C -L -s -n -i eth1 --ptpengine:port_number=2 \
		--global:log_status=y --global:status_file=/run/ptpd.status >ptpd.log 2>&1 &
}

# The file is Debian's own.
start_ptp4l() {
	sh -c "$(manual 'sed .*ptp4l.conf')" &&
		grep -E '^(master|server)Only[[:space:]]+1$' /etc/linuxptp/ptp4l.conf &&
		start 'ptp4l -f' && ptp4l=$!
}

serve() {
	eval "$(manual 'OPTIONS="--ptp4l')"
	# shellcheck disable=SC2086,SC2153 # words of a command line, from the manual
	start 'gpsisactl serve' $OPTIONS "$@" && server=$!
}

# field NAME: the last word of its line in "out".
field() {
	awk -v name="$1" '$1 == name { print $NF }' out
}

# ntp_client_sees STRATUM REFERENCE: and the time that it gets is the server's.
ntp_client_sees() {
	exits 0 chronyc -h /run/chrony/client.sock -n ntpdata &&
		says "^Stratum +: $1\$" "^Reference ID +: $2" '^Leap status +: Normal' &&
		between -0.001 "$(awk '/^Offset/ { print $3 }' out)" 0.001
}

# ptp_offset_is SECONDS: by ptp4l, whose answers are left in "out", and by ptpd, within 1 ms.
ptp_offset_is() {
	exits 0 cat /run/ptpd.status && says '^Port state +: +PTP_SLAVE' &&
		between -0.001 "$(awk -v s="$1" '/^Offset from Master/ { print $5 - s }' out)" 0.001 &&
		exits 0 pmc -u -b 0 -s /run/ptp4l.client 'GET PARENT_DATA_SET' 'GET CURRENT_DATA_SET' \
			'GET TIME_PROPERTIES_DATA_SET' && says 'stepsRemoved +1$' &&
		between $(($1 * 1000 - 1))e6 "$(field offsetFromMaster)" $(($1 * 1000 + 1))e6
}

# ptp_client_sees CLASS TRACEABLE [PATTERN...]: and the time that both get is the server's.
ptp_client_sees() {
	ptp_offset_is 0 && grep "clockClass $1\$" /run/ptpd.status &&
		says "gm.ClockClass +$1\$" "timeTraceable +$2" "frequencyTraceable +$2" \
			'currentUtcOffsetValid +0' && shift 2 && says "$@"
}

# bind_card bind|unbind
bind_card() {
	echo "$device" >"$driver/$1"
}

# The server is preferred, as Ubuntu's are.
# Polling for the pulses would more than double the time that the emulator takes.
no_card() {
	insmod /modules/gpsisa_sim.ko cards=2 config=host_ppb=20000 &&
		insmod /modules/gpsisa.ko capture=irq &&
		wait_for 30 state_is 1 locked && device=$(basename "$(realpath $CARD0/device)") &&
		driver=$(realpath $CARD0/device/driver) && bind_card unbind && make_lan && start_lan &&
		start_chronyd "$(card_lines)" "$(manual allow)" \
			'server 192.0.2.2 iburst prefer' && serve && start_ptp4l &&
		within 30 sources '^\^\* 192.0.2.2 ' && within 10 ntp_client_sees 3 C0000202 &&
		within 30 ptp_client_sees 248 0 'gm.ClockAccuracy +0xfe'
}

locked() {
	within 30 sources '^#\* GPS ' && within 10 ntp_client_sees 1 '.*GPS' &&
		within 20 ptp_client_sees 13 1 'currentUtcOffset +37' 'timeSource +0x20' \
			'gm.ClockAccuracy +0x2[0-7]' && clock_is_right
}

card_appears() {
	bind_card bind && locked
}

ptp4l_restarts() {
	stop "$ptp4l"
	within 20 sh -c '! pmc -u -b 0 -s /run/ptp4l.client "GET PORT_DATA_SET" | grep -E "SLAVE|UNCAL"' &&
		start_ptp4l && sleep 8 && locked
}

# Without pulses the error estimate grows fast enough to show.
holdover() {
	accuracy=$(ptp_client_sees 13 1 >/dev/null && field gm.ClockAccuracy) &&
		echo 70 >$CARD0/holdover_limit && sim 0 antenna=0 pulses=0 && sleep 65 &&
		ptp_client_sees 14 1 'currentUtcOffset +37' &&
		[ $(($(field gm.ClockAccuracy))) -gt $((accuracy)) ] && ntp_client_sees 1 '.*GPS' &&
		between 0.001 "$(awk '/^Root dispersion/ { print $4 }' out)" 0.00106
}

degraded() {
	wait_for 10 state_is 0 acquiring && read_uptime && lost_cs=$uptime_cs &&
		within 10 ptp_client_sees 193 0 'gm.ClockAccuracy +0xfe' 'timeSource +0xa0'
}

takes_over() {
	sleep 180
	within 110 sources '^\^\* 192.0.2.2 +2 +6 ' && read_uptime &&
		echo $(((uptime_cs - lost_cs) / 100)) >/out/takeover_seconds &&
		between 0 $((uptime_cs - lost_cs)) 30000 && within 10 ntp_client_sees 3 C0000202 &&
		exits 0 date +%s && is_true_second "$(cat out)"
}

antenna_returns() {
	sim 0 antenna=1 pulses=1 && locked
}

stopped() {
	stop "$server" && within 10 ptp_client_sees 193 0 && ! ls /run/gpsisactl.*
}

# The card is right, but what ptp4l serves is not.
clock_is_off() {
	stop "$chronyd" && serve && within 10 ptp_client_sees 13 1 && set_clock_off 5 &&
		within 20 ptp_client_sees 193 0
}

announces() {
	exits 0 sh -c "$(manual pmc)" && says "$@"
}

# With hardware timestamps, ptp4l would have set the flag itself.
keeps_timescale() {
	announces 'ptpTimescale +0' &&
		pmc -u -b 0 "SET GRANDMASTER_SETTINGS_NP clockClass 6 clockAccuracy 0x20 \
			offsetScaledLogVariance 0x4e5d currentUtcOffset 37 leap61 0 leap59 0 \
			currentUtcOffsetValid 1 ptpTimescale 1 timeTraceable 1 frequencyTraceable 1 \
			timeSource 0x20" && sleep 2 &&
		announces 'clockClass +187' 'ptpTimescale +1' 'offsetScaledLogVariance +0x4e5d'
}

# The system clock is right again, but ptp4l still claims the PTP timescale, and its NIC has no clock.
nic_clock() {
	stop "$server" && set_clock_off 0 && start_chronyd "$(card_lines)" &&
		serve 2>log && within 40 clock_is_right && sleep 3 && announces 'clockClass +187' &&
		[ "$(grep -c 'PTP timescale.*--ptp-trust-nic' log)" = 1 ] && stop "$server" &&
		serve --ptp-trust-nic 2>log && sleep 3 && announces 'clockClass +187' &&
		grep 'NIC eth0 cannot be read' log
}

# tai_clients_see CLASS: what ptp4l serves as TAI is UTC here, so clients that are right find
# their clock 37 s ahead.
tai_clients_see() {
	sleep 6 && within 10 ptp_offset_is 37 &&
		says "gm.ClockClass +$1\$" 'currentUtcOffset +37' 'currentUtcOffsetValid +1'
}

# With no leap table, the offset is known from the card alone.
tai_keeps_offset() {
	stop "$server" && tai_clients_see 187 && serve --ptp-trust-nic --leap-file /none &&
		tai_clients_see 187 && echo 0 >$CARD0/holdover_limit && sim 0 antenna=0 &&
		tai_clients_see 187 && sim 0 antenna=1
	set -- $?
	stop "$chronyd"
	return "$1"
}

leap_second() {
	stop "$ptp4l"
	stop "$server"
	kill "$(cat /run/upstream.pid)" "$(cat /run/client.pid)"
	cd -P /sys/class/gpsisa/gpsisa1/device && echo "${PWD##*/}" >driver/unbind && cd /tmp &&
		leap_table $((LEAP_2027 + 180 * 86400)) "$LEAP_2027" 38 >leap.list &&
		leap_card "$LEAP_2027" 18 35 && serve --leap-file /tmp/leap.list &&
		start_chronyd "$(card_lines)" && start_ptp4l &&
		sleep_until $((LEAP_2027 - 8)) &&
		announces 'clockClass +13' 'currentUtcOffset +37' 'leap61 +1' && sleep 14 &&
		announces 'clockClass +13' 'currentUtcOffset +38' 'leap61 +0'
}

# A serve that stops takes the flag back, since it could not do so after the leap.
degraded_leap() {
	stop "$chronyd"
	stop "$ptp4l"
	start_ptp4l && sleep 2 && date -s "@$((LEAP_2027 - 100))" &&
		serve -d 9 --leap-file /tmp/leap.list && sleep 2 &&
		announces 'clockClass +248' 'currentUtcOffset +37' 'leap61 +1' && stop "$server" &&
		announces 'leap61 +0' && serve -d 9 --leap-file /tmp/leap.list && sleep 2 &&
		announces 'leap61 +1' && date -s "@$((LEAP_2027 + 100))" && sleep 2 &&
		announces 'clockClass +248' 'currentUtcOffset +38' 'leap61 +0'
}

# leap_notice CLASS COMMAND: COMMAND SECONDS sets the time to that long before the leap.
leap_notice() {
	"$2" $((23 * 3600)) && sleep 6 &&
		announces "clockClass +$1" 'currentUtcOffset +37' 'leap61 +0' &&
		"$2" $((12 * 3600 + 20)) && sleep 4 &&
		announces "clockClass +$1" 'currentUtcOffset +37' 'leap61 +0' && sleep 18 &&
		announces "clockClass +$1" 'currentUtcOffset +37' 'leap61 +1'
}

clock_before_leap() {
	date -s "@$((LEAP_2027 - $1))"
}

card_before_leap() {
	stop "$chronyd"
	leap_card "$LEAP_2027" 18 $(($1 + 8)) && set_clock_off -5 &&
		start_chronyd "$(card_lines)" && sleep 6
}

# tells_ptp4l PATH
tells_ptp4l() {
	exits 0 timeout 4 gpsisactl serve --ptp4l "$1" && says 'announcing clockClass'
}

other_transport() {
	for transport in 1 3; do
		stop "$ptp4l"
		start 'ptp4l -f' --transportSpecific "$transport"
		ptp4l=$!
		sleep 1 && tells_ptp4l /run/ptp4l || return
	done
}

other_user() {
	stop "$ptp4l"
	echo 0 >/proc/sys/net/ipv4/ip_unprivileged_port_start
	su -s /bin/sh nobody -c "exec $(manual 'ptp4l -f') --free_running 1 --uds_address /tmp/ptp4l" &
	ptp4l=$!
	sleep 1 && tells_ptp4l /tmp/ptp4l
}

other_domain() {
	stop "$ptp4l"
	stop "$server"
	start 'ptp4l -f' --domainNumber 24
	ptp4l=$!
	exits 0 timeout 3 gpsisactl serve --ptp4l /run/ptp4l && says 'does not answer in domain 0' &&
		exits 0 timeout 3 gpsisactl serve --ptp4l /run/ptp4l --ptp-domain 24 &&
		says 'announcing clockClass 13'
}

check 'with no card, clients get the time of a network server, and no claim to GPS' no_card
check 'the card appears: stratum 1, and clockClass 13' card_appears
check 'a ptp4l that restarts is told again' ptp4l_restarts
check 'in holdover: still stratum 1, and clockClass 14 with a worse accuracy' holdover
check 'after holdover the grandmaster is degraded' degraded
check 'a network server takes over within 5 minutes' takes_over
check 'the antenna returns: stratum 1, and clockClass 13' antenna_returns
check 'a serve that stops leaves the grandmaster degraded' stopped
check 'so does a system clock that is off the card' clock_is_off
check "ptp4l's timescale is left as it is" keeps_timescale
check "the PTP timescale is degraded, unless the NIC's clock can be checked" nic_clock
check 'on the PTP timescale, clients keep the UTC offset in every state' tai_keeps_offset
check 'a leap second is announced, and the UTC offset follows it' leap_second
check 'but only in the last 12 hours' leap_notice 13 card_before_leap
check 'another PTP domain needs its option, and serve says so' other_domain
check 'with no card, the leap table gives the leap flag and the UTC offset' degraded_leap
check 'that too only in the last 12 hours' leap_notice 248 clock_before_leap
stop "$server"
check "serve finds ptp4l's transportSpecific" other_transport
check 'a ptp4l that is not root can reply' other_user
