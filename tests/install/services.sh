# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# In the Debian guest: what the units, the udev rules and the daemons must do.

# explain UNIT...: fails, after showing what may tell why.
explain() {
	journalctl -b -n 30 "${@/#/--unit=}"
	journalctl -b -k -n 10 -g 'gpsisa|DENIED'
	chronyc -n sources
	gpsisactl status
	return 1
}

main_pid() {
	systemctl show -P MainPID "$1"
}

# The guest is 192.0.2.1. Its network namespace "peer" is 192.0.2.2.
add_peer() {
	ip netns add peer && ip link add veth0 type veth peer name veth1 netns peer &&
		ip addr add 192.0.2.1/24 dev veth0 && ip link set veth0 up &&
		ip -n peer addr add 192.0.2.2/24 dev veth1 && ip -n peer link set veth1 up
}

# peer_chronyd OPTION DIRECTIVE...: it leaves the system clock alone.
peer_chronyd() {
	ip netns exec peer chronyd -u root "$@" 'pidfile /var/lib/chrony/peer.pid' 'cmdport 0' \
		'bindcmdaddress /'
}

chrony_shows() {
	chronyc -n sources | grep -E "$1"
}

# This guest runs in real time, so the host's load decides which of the card's lines is fed.
ANY_LINE='G(PS1?|[0-9]+) +0 +0'

# The card is selected, and answered the last three polls.
chrony_has_card() {
	wait_for 180 chrony_shows "^#\* $ANY_LINE +[0-7]*7 "
}

no_line_is_fed() {
	chrony_shows "^#. $ANY_LINE +0 " && ! chrony_shows "^#. $ANY_LINE +[1-7]"
}

card_is_silent() {
	wait_for 60 no_line_is_fed
}

clock_is_true() {
	local offset=$(($(date +%s) - $(sim_truth 0 utc)))

	# The two are read one after the other.
	[ "${offset#-}" -le 1 ]
}

chrony_locks() {
	chrony_has_card && wait_for 30 clock_is_true &&
		grep -x '/usr/sbin/chronyd (enforce)' "/proc/$(main_pid chrony)/attr/current" && return
	explain chrony gpsisa-serve
}

# It has the simulator's true time, and claims the uncertainty of a distant server.
start_server() {
	add_peer && modprobe gpsisa_sim &&
		peer_chronyd -x allow 'maxsamples 4' \
			'refclock SOCK /run/chrony.peer.sock poll 0 filter 1 stratum 1 delay 0.1' &&
		systemd-run --unit=truetime /srv/truetime /run/chrony.peer.sock
}

chrony_uses_server() {
	[ ! -e /sys/module/gpsisa ] && start_server &&
		wait_for 180 chrony_shows '^\^\* 192\.0\.2\.2 ' && return
	explain chrony
}

client_gets_time() {
	add_peer && peer_chronyd -Q -t 60 'server 192.0.2.1 iburst' 2>&1 | tee -a /dev/stderr |
		grep 'System clock wrong by -\?0\.' && chronyc tracking | grep '^Stratum *: 1$'
}

exports() (
	exec 3<>/dev/tcp/127.0.0.1/9100 &&
		printf 'GET /metrics?collect[]=textfile HTTP/1.0\r\n\r\n' >&3 &&
		grep -E "^gpsisa_trusted(\{.*\})? $1$" <&3
)

check_exits() {
	gpsisactl check
	[ $? = "$1" ]
}

# is_watched TRUSTED STATUS: what node_exporter and "gpsisactl check" must say.
is_watched() {
	wait_for 60 exports "$1" && wait_for 60 check_exits "$2" && return
	explain gpsisa-serve prometheus-node-exporter
}

has_stable_names() {
	[ "$(cat "/sys/class/ptp/$(readlink /dev/ptp-gpsisa0)/clock_name")" = gpsisa0 ] &&
		[ "$(cat "/sys/class/pps/$(readlink /dev/pps-gpsisa0)/name")" = gpsisa0 ]
}

keeps_position() {
	runuser -u nobody -G dialout -g nogroup -- gpsisactl status --json | grep '"latitude": *38' &&
		! runuser -u nobody -- gpsisactl status && [ -e /run/gpsisa/nmea ] &&
		! runuser -u nobody -- test -r /run/gpsisa/nmea
}

serves() {
	local pid

	pid=$(main_pid gpsisa-serve)
	grep '^CapEff:.0*$' "/proc/$pid/status" && grep SYSV4e545030 "/proc/$pid/maps" &&
		timeout 60 grep -m1 'RMC,[0-9.]*,A,' /run/gpsisa/nmea && return
	explain gpsisa-serve
}

# Connecting would start a gpsd that is not running.
gpsd_sends_position() (
	systemctl is-active gpsd.service && exec 3<>/dev/tcp/127.0.0.1/2947 &&
		echo '?WATCH={"enable":true,"json":true};' >&3 && timeout 20 grep -m1 '"lat":38\.78' <&3
)

gpsd_reports() {
	wait_for 90 gpsd_sends_position &&
		grep -x '/usr/sbin/gpsd (enforce)' "/proc/$(main_pid gpsd)/attr/current" && return
	explain gpsd gpsisa-serve
}

serve_has_replaced() {
	systemctl -q is-active gpsisa-serve && [ "$(main_pid gpsisa-serve)" != "$1" ]
}

gpsd_outlasts_crash() {
	local pid

	pid=$(main_pid gpsisa-serve)
	[ "$pid" != 0 ] && kill -KILL "$pid" && wait_for 60 serve_has_replaced "$pid" &&
		gpsd_reports && chrony_locks
}

other_gpsd_is_left() {
	local pid status

	sed -i.saved 's|^DEVICES=.*|DEVICES=""|' /etc/default/gpsd && systemctl restart gpsd &&
		pid=$(main_pid gpsd) && systemctl restart gpsisa-serve && sleep 5 &&
		[ "$(main_pid gpsd)" = "$pid" ]
	status=$?
	mv /etc/default/gpsd{.saved,}
	return "$status"
}

# start_with LINE...: starts serve, with those lines in a drop-in, and gpsd after it. Succeeds if
# gpsd starts and no start runs into a time-out.
start_with() {
	local drop_in=/run/systemd/system/gpsisa-serve.service.d since status

	since=$(date +%s)
	mkdir -p "$drop_in" && printf '%s\n' '[Service]' "$@" >"$drop_in/test.conf" &&
		systemctl daemon-reload && systemctl stop gpsd.service gpsisa-serve || return
	systemctl start gpsisa-serve gpsd.service
	serve_state=$(systemctl is-active gpsisa-serve)
	systemctl is-active gpsd.service &&
		! journalctl --since "@$since" -u gpsisa-serve | grep 'timed out'
	status=$?
	rm -r "$drop_in" && systemctl daemon-reload && return "$status"
}

failed_start_holds_nobody_up() {
	start_with ExecStart= 'ExecStart=gpsisactl serve --no-such-option' &&
		[ "$serve_state" != active ]
}

starts_without_nmea() {
	start_with ExecStart= 'ExecStart=gpsisactl serve --shm 0' && [ "$serve_state" = active ]
}

# With software timestamps the timescale is UTC, whose class for a lock is 13.
announces_locked() {
	pmc -u -b 0 'GET GRANDMASTER_SETTINGS_NP' | grep 'clockClass *13$'
}

# The option is the one of time-daemons.md. ptp4l must be reached from within the unit's sandbox.
tells_ptp4l() {
	local status

	grep -m1 '^OPTIONS="--ptp4l' "${MANUAL%/*}/time-daemons.md" >/etc/default/gpsisa &&
		systemd-run --unit=grandmaster ptp4l -S -i veth0 --masterOnly 1 &&
		systemctl restart gpsisa-serve && wait_for 120 announces_locked
	status=$?
	[ "$status" = 0 ] || explain gpsisa-serve
	rm /etc/default/gpsisa
	systemctl stop grandmaster
	systemctl restart gpsisa-serve && return "$status"
}

major_number() {
	grep ' gpsisa$' /proc/devices
}

unload_driver() {
	(cd -P /sys/class/gpsisa/gpsisa0/device && echo "${PWD##*/}" >driver/unbind) &&
		wait_for 30 modprobe -r gpsisa
}

# with_option OPTION: the one step of the manual, while serve and the witness have the card open.
with_option() {
	echo "options gpsisa $1" >/etc/modprobe.d/gpsisa-test.conf && gpsisactl reload
}

changes_option() {
	local pids

	pids=$(daemon_pids)
	unload_driver && modprobe gpsisa pci_id=1234:5678 && prints 1 'would be lost' reload &&
		unload_driver || return
	! with_option holdover_limit=-5 && prints 1 'holdover_limit=-5: use 0 to' doctor &&
		with_option holdover_limit=600 &&
		[ "$(cat /sys/class/gpsisa/gpsisa0/holdover_limit)" = 600 ] &&
		rm /etc/modprobe.d/gpsisa-test.conf && gpsisactl reload && chrony_locks && gpsd_reports &&
		[ "$(daemon_pids)" = "$pids" ]
}

daemon_pids() {
	systemctl show -P MainPID chrony gpsd.service gpsisa-serve gpsisa-witness@0
}

# Meanwhile uio takes the driver's major number. Nothing is restarted.
reload_driver() {
	local major pids

	major=$(major_number) pids=$(daemon_pids)
	unload_driver && card_is_silent && modprobe uio &&
		modprobe gpsisa && [ "$(major_number)" != "$major" ] && chrony_locks && gpsd_reports &&
		[ "$(daemon_pids)" = "$pids" ]
}

# ptp_group_is GROUP: after the card is added again, and after a change.
ptp_group_is() {
	local action

	udevadm control --reload
	for action in add change; do
		udevadm trigger --settle --action="$action" --subsystem-match=ptp &&
			stat -L -c %G:%a /dev/ptp-gpsisa0 | tee -a /dev/stderr | grep -x "$1:660" || return
	done
}

# Debian's systemd is older than 258, so this adds that version's rule, at the same place in the order.
leaves_clock_group() {
	local rule=/run/udev/rules.d/50-udev-default-258.rules status

	ptp_group_is dialout && groupadd --system clock && mkdir -p "${rule%/*}" || return
	echo 'ACTION=="add", SUBSYSTEM=="ptp", GROUP="clock", MODE="0660"' >"$rule"
	ptp_group_is clock
	status=$?
	rm "$rule" && groupdel clock && return "$status"
}

phc2sys_is_missing() {
	mv /usr/sbin/phc2sys /srv/ && systemctl start gpsisa-phc2sys && sleep 5
	mv /srv/phc2sys /usr/sbin/ && systemctl is-active chrony &&
		journalctl -b -u gpsisa-phc2sys | grep 'phc2sys is missing' && return
	explain gpsisa-phc2sys
}

is_stopped() {
	! systemctl is-active "$1"
}

phc2sys_gives_way() {
	systemctl start chrony && wait_for 30 is_stopped gpsisa-phc2sys && ! pidof phc2sys
}

phc2sys_corrects() {
	systemctl start gpsisa-phc2sys && wait_for 60 is_stopped chrony && systemctl stop gpsisa-phc2sys &&
		date -s '-1 hour' && systemctl start gpsisa-phc2sys && wait_for 60 clock_is_true && return
	explain gpsisa-phc2sys
}

phc2sys_restarted() {
	[ "$(systemctl show -P NRestarts gpsisa-phc2sys)" -ge "$1" ]
}

# The unit restarts once, and then waits. The clock is set wrong once phc2sys has lost the card.
phc2sys_rides_out() {
	echo 1 >/sys/class/gpsisa/gpsisa0/holdover_limit && sim 0 antenna=0 &&
		wait_for 180 phc2sys_restarted 1 && sleep 20 && ! phc2sys_restarted 2 &&
		date -s '-1 hour' && sim 0 antenna=1 && wait_for 120 clock_is_true && return
	explain gpsisa-phc2sys
}

phc2sys_outlasts_reload() {
	unload_driver && date -s '-1 hour' && modprobe gpsisa && wait_for 120 clock_is_true && return
	explain gpsisa-phc2sys
}

doctor_sees_chrony() {
	gpsisactl doctor | tee -a /dev/stderr | grep -E '^ok +daemon +chronyd'
}
