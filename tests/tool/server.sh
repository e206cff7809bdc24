# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2034,SC2119,SC2120 # the suites use the variables, and give options
# A server as the packages set it up, but for systemd.
# shellcheck source=tests/tool/daemons.sh
. /tests/tool/daemons.sh
# shellcheck source=tests/tool/client.sh
. /tests/tool/client.sh

PACKAGING=/tools/packaging
TABLE=/usr/share/zoneinfo/leap-seconds.list
RECORD=/var/lib/gpsisa/gpsisa0.jump
export STATE_DIRECTORY=/var/lib/gpsisa
cp $TABLE tzdata.list

# unit NAME [OPTION...]: runs the command of that unit, for card 0.
unit() {
	unit_line=$(sed -n 's/^ExecStart=@PREFIX@.bin.\([^$]*\).*/\1/p' "$PACKAGING/$1.service.in")
	shift
	# shellcheck disable=SC2046 # a command line
	$(echo "$unit_line" | sed 's/%i/0/') "$@" 2>>"${UNIT_LOG:-log}" &
}

serve() {
	unit gpsisa-serve "$@"
	server=$!
}

witness() {
	unit gpsisa-witness@ "$@"
	witness=$!
}

# load_driver [PARAMETER...]: with the packaged ones. Polling for pulses would slow the emulator.
load_driver() {
	# shellcheck disable=SC2046,SC2086 # lists of parameters
	insmod /modules/gpsisa.ko capture=irq $(sed -n 's/^options gpsisa//p' $PACKAGING/*.conf) \
		$PARAMETERS "$@"
}

unload_driver() {
	unbind && wait_for 3 rmmod gpsisa 2>/dev/null
}

stop_all() {
	killall -q chronyd gpsisactl hangdir observe truentp
	wait
}

# ntp_server N [SECONDS [SOURCE]]: starts one as truentp does, and prints chronyd's line for it.
ntp_server() {
	truentp "127.0.0.$1" "${2:-0}" "${3:-192.0.2.123}" >/dev/null 2>&1 &
	echo "server 127.0.0.$1 port 1123 iburst"
}

# new_machine SIM_CONFIG [PARAMETER...]: nothing runs yet. The parameters outlast a reload.
new_machine() {
	stop_all
	take_away && rm -rf "$STATE_DIRECTORY" log /run/gpsisa/* /etc/gpsisactl.conf &&
		mkdir "$STATE_DIRECTORY" &&
		cp tzdata.list $TABLE && adjtimex -q -t 10000 -f 0 && date -s @1800000000 && hwclock -wu &&
		insmod /modules/gpsisa_sim.ko ${1:+"config=$1"} && shift && PARAMETERS=$*
}

# boot [CHRONY_LINE...]
boot() {
	start_chronyd "$(card_lines)" 'allow 127.0.0.1' "$@" 2>chrony.log &&
		load_driver && witness && serve && sleep 15
}

logs() {
	exits 0 cat log && says "$@"
}

# checks STATUS PATTERN...
checks() {
	exits "$1" gpsisactl check && shift && says "$@"
}

card_is_fed() {
	within "$1" sources '^#. GPS +0 +0 +[0-7]*7 '
}

serves_truth() {
	card_is_fed "${1:-20}" && within 20 client_is_off 0
}

# gave INTERFACE LEAST MOST: by the output of observe, right in so many seconds, and never wrong.
gave() {
	awk -v name="$1" -v least="$2" -v most="$3" '
		$1 == name { good = $2 >= least && $2 <= most && !$3 } END { exit !good }' out ||
		! echo "$1 should be right in $2 to $3 seconds, and never wrong"
}

# served SECONDS: every interface gives the right time throughout. A pulse may be stamped late.
served() {
	exits 0 observe "$1" && gave ioctl "$1" "$1" && gave ptp "$1" "$1" && gave ntp "$1" "$1" &&
		gave nmea $(($1 - 1)) "$1" && gave pps $(($1 - 3)) "$1"
}

gave_nothing() {
	gave ioctl 0 0 && gave ptp 0 0 && gave pps 0 0 && gave nmea 0 0
}

# withheld SECONDS: no interface of the card gives the time, and an NTP client gets no wrong one.
withheld() {
	exits 0 observe "$1" && gave_nothing && gave ntp 0 "$1" && sources '^#. GPS +0 +0 +0 '
}
