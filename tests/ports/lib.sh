# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC3043 # busybox has local
# What the port suites share. CARD is a number of host_machine.c; DEVICE is the N of gpsisaN.

# shellcheck source=tests/guest/lib.sh
. /tests/guest/lib.sh

# same GOT WANTED
same() {
	[ "$1" = "$2" ] && return
	echo "got '$1', wanted '$2'"
	return 1
}

# card_is CARD KEY=VALUE...
card_is() {
	local card="$1" pair

	shift
	for pair; do
		same "${pair%%=*}=$(portcard "$card" "?${pair%%=*}")" "$pair" || return
	done
}

# attribute DEVICE NAME
attribute() {
	cat "/sys/class/gpsisa/gpsisa$1/$2"
}

# device_is DEVICE NAME=VALUE...
device_is() {
	local device="$1" pair

	shift
	for pair; do
		same "${pair%%=*}=$(attribute "$device" "${pair%%=*}")" "$pair" || return
	done
}

# Healthy cards that can be told apart: by firmware, by the hour, and by the phase of their pulses.
fresh_cards() {
	local card

	for card in 0 1 2 3 4 5 6 7 8; do
		portcard "$card" reset=1 stuck=-1 foreign=0 foreign_irq_hz=0 signature_cmd=0x9d \
			echo=0 reply_us=100 missing= busy_ms=0 \
			reference=gps "firmware=1.$card" time=$((1900000000 + card * 3600)) || return
	done
}

# port_case NAME COMMAND...: one case, from no driver and fresh cards.
port_case() {
	unload && fresh_cards || exit
	check "$@"
}

# drive PARAMETER...: load the driver, with an empty kernel log.
drive() {
	# With capture=irq, the attribute of that name shows whether the IRQ works.
	dmesg -c >/dev/null && insmod /modules/gpsisa.ko capture=irq "$@"
}

# The PCI core puts the driver's name on its note of the IRQ's route. A failed probe's bytes
# are left out too.
driver_log() {
	dmesg | sed -n '/taint/d; /IRQ transform/d; /probe trace/d; s/^\[[^]]*\] \(gpsisa.*\)/\1/p'
}

# logged PATTERN
logged() {
	driver_log | grep -e "$1" && return
	echo "no '$1' in:"
	dmesg
	return 1
}

# logged_only PATTERN TRIES: that line and no other, at most once for each try.
logged_only() {
	logged "$1" && same "$(driver_log)" "$(logged "$1" | head -n "$2")"
}

nothing_claimed() {
	! grep gpsisa /proc/ioports /proc/iomem /proc/interrupts && ! ls /dev/gpsisa* 2>/dev/null
}

# refused PATTERN PARAMETER...: loading fails with one log line, and leaves nothing behind.
refused() {
	local pattern="$1"

	shift
	# busybox's insmod tries twice before it gives up.
	! drive "$@" && logged_only "$pattern" 2 && nothing_claimed &&
		! ls -d /sys/bus/platform/devices/gpsisa* 2>/dev/null
}

# bad_parameter PATTERN PARAMETER...: it is refused by name, before the card at 0x300 is touched.
bad_parameter() {
	local writes

	writes=$(portcard 0 '?writes')
	refused "$@" && card_is 0 "writes=$writes"
}

# device_of CARD: by its firmware version.
device_of() {
	grep -lx "1.$1" /sys/class/gpsisa/*/firmware | sed 's|.*gpsisa\([0-9]*\)/firmware|\1|'
}

# claims IRQ COUNT: that many of the driver's handlers are on the line.
claims() {
	same "$(grep "^ *$1:" /proc/interrupts | grep -o gpsisa | wc -l)" "$2"
}

# interrupts IRQ: how many there have been.
interrupts() {
	awk -v irq="$1:" '$1 == irq { print $2 }' /proc/interrupts
}

# next_pulses DEVICE COUNT
next_pulses() {
	timeout $(($2 + 2)) gpsisactl -d "/dev/gpsisa$1" watch --json --count "$2"
}

# keeps_time CARD...: each locks, and then gives every pulse of its own and no other, rightly named.
keeps_time() {
	local card device sent seen lost stray second

	for card; do
		device=$(device_of "$card")
		wait_for 10 state_is "$device" locked && next_pulses "$device" 1 || return
		sent=$(portcard "$card" '?pulses')
		seen=$(attribute "$device" pulses)
		lost=$(attribute "$device" pulses_lost)
		# The very first pulse counts as a stray if it comes in mid-exchange.
		stray=$(attribute "$device" pulses_stray)
		[ "$stray" = 1 ] || stray=0
		next_pulses "$device" 3 >/run/pulses || return
		second=$(date -u -d "@$(portcard "$card" '?utc')" +%FT%T)
		card_is "$card" pulses=$((sent + 3)) || return
		device_is "$device" pulses=$((seen + 3)) "pulses_lost=$lost" \
			"pulses_stray=$stray" state=locked || return
		same "$(sed -n '$s/.*"utc": *"\([-0-9T:]*\).*/\1/p' /run/pulses)" "$second" || return
	done
}

# gives_position CARD: a record comes through whole, and from the right card.
gives_position() {
	portcard "$1" altitude_dm=$((12345 + $1 * 10)) && sleep 2 &&
		gpsisactl -d "/dev/gpsisa$(device_of "$1")" status --json |
		grep "\"altitude_m\": *$((1234 + $1))\.5"
}

# is_masked CARD...
is_masked() {
	local card

	for card; do
		card_is "$card" mask=0 reply_irq=0 line=0 || return
	done
}

for port_card in 0 1 2 3 4 5 6 7 8; do
	portcard "$port_card" phase_step_ns=$((port_card * 137000000)) || exit
done
