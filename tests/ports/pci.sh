#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# vm: --icount --qemu-wrapper tests/ports/with-cards --timeout 900
# long
# PCI cards through real ports. Cards 3 and 4 (1234:5678) share a line with a serial port; card 4's
# first BAR is memory. Card 5 (1234:5679) has its port at offset 4 of BAR 2. Cards 6 and 7
# (1234:9050) are behind a PLX bridge's BARs, and cards 7 and 8 (1234:567a) have the port in memory.

# shellcheck source=tests/ports/lib.sh
. /tests/ports/lib.sh

DRIVER=/sys/bus/pci/drivers/gpsisa
DEVICES=/sys/bus/pci/devices
TRACE=/sys/kernel/tracing
CARD3=0000:00:10.0
CARD4=0000:00:14.0
CARD5=0000:00:15.0
HOST_BRIDGE=0000:00:00.0
AMCC=0000:00:1b.0
SERIAL=0000:00:18.0
SHARED=$(cat $DEVICES/$CARD3/irq)

no_default_id() {
	drive && nothing_claimed && card_is 3 writes=0 && card_is 4 writes=0 && card_is 5 writes=0
}

one_line() {
	drive pci_id=1234:5678 && claims "$SHARED" 2 && grep "^ *$SHARED:.*fasteoi" /proc/interrupts &&
		same "$(grep -c gpsisa /proc/ioports)" 2 &&
		device_is 0 signature=GPSPCI capture=irq && device_is 1 signature=GPSPCI capture=irq &&
		keeps_time 3 4 && gives_position 3 && gives_position 4 &&
		unload && is_masked 3 4 && nothing_claimed
}

by_new_id() {
	drive && echo 1234 5678 >$DRIVER/new_id && claims "$SHARED" 2 && keeps_time 4
}

new_id_beside_pci_id() {
	drive pci_id=abcd:ef01 && logged_only 'no PCI device has the ID abcd:ef01' 1 &&
		nothing_claimed && echo 1234 5678 >$DRIVER/new_id && claims "$SHARED" 2
}

# override ADDRESS: offer the driver that device.
override() {
	echo gpsisa >"$DEVICES/$1/driver_override" || return
	echo "$1" >/sys/bus/pci/drivers_probe
	echo >"$DEVICES/$1/driver_override"
}

by_override() {
	drive && override $CARD4 && claims "$SHARED" 1 && keeps_time 4
}

override_without_ports() {
	drive && override $HOST_BRIDGE && logged_only 'no such I/O BAR' 1 && nothing_claimed
}

unbind_one() {
	drive pci_id=1234:5678 && keeps_time 3 && echo $CARD3 >$DRIVER/unbind && is_masked 3 &&
		claims "$SHARED" 1 && keeps_time 4 && echo $CARD3 >$DRIVER/bind && keeps_time 3
}

# has_place CARD DEVICE SECOND_OFFSET
has_place() {
	same "$(device_of "$1")" "$2" && device_is "$2" "second_offset=$3"
}

first_card_fails() {
	portcard 3 foreign=1 && drive pci_id=1234:5678 second_offset=1,0 && has_place 4 1 0 &&
		keeps_time 4 && portcard 3 foreign=0 && echo $CARD3 >$DRIVER/bind && has_place 3 0 1
}

bound_in_reverse() {
	drive pci_id=1234:5678 second_offset=1,0 && echo $CARD3 >$DRIVER/unbind &&
		echo $CARD4 >$DRIVER/unbind && echo $CARD4 >$DRIVER/bind && echo $CARD3 >$DRIVER/bind &&
		has_place 3 0 1 && has_place 4 1 0 && keeps_time 4
}

after_foreign_device() {
	portcard 3 foreign=1 && drive pci_id=1234:5678 && has_place 4 0 0 && keeps_time 4
}

hot_removal() {
	drive pci_id=1234:5678 && wait_for 10 state_is 0 locked &&
		echo 1 >$DEVICES/$CARD3/remove && is_masked 3 && claims "$SHARED" 1 &&
		echo 1 >/sys/bus/pci/rescan && claims "$SHARED" 2 && keeps_time 3
}

bar_and_offset() {
	drive pci_id=1234:5679 pci_bar=2 pci_offset=4 && device_is 0 capture=irq && keeps_time 5
}

# not_bound PATTERN PARAMETER...: the driver loads, and says once why it leaves card 5 alone.
not_bound() {
	pattern=$1
	shift
	drive pci_id=1234:5679 "$@" && logged_only "$pattern" 1 && ! echo $CARD5 >$DRIVER/bind &&
		nothing_claimed && same "$(cat $DEVICES/$CARD5/enable)" 0
}

# without_stray_writes COMMAND...
without_stray_writes() {
	strays=$(portcard 0 '?stray_writes')
	"$@" && card_is 0 "stray_writes=$strays"
}

behind_bridge() {
	drive pci_id=1234:9050 && device_is 0 capture=irq && device_is 1 capture=irq &&
		keeps_time 6 7 && gives_position 7 && same "$(grep -c gpsisa /proc/iomem)" 1 &&
		unload && is_masked 6 7 && nothing_claimed
}

# bridge_alone ID
bridge_alone() {
	drive "pci_id=$1" && logged_only "no BAR but a bridge's own" 1 && nothing_claimed
}

behind_amcc() {
	address=$(awk 'NR == 2 { print $1 }' $DEVICES/$AMCC/resource)
	drive pci_id=10e8:5679 && logged_only "no card at I/O port $(printf %#x "$address")" 1
}

# Three no-ops to mask the card ahead of its probe, and three in it.
bridge_on_request() {
	strays=$(portcard 0 '?stray_writes')
	drive pci_id=1234:9050:1234:1 pci_bar=1 && logged_only 'no card at I/O port' 1 &&
		card_is 0 "stray_writes=$((strays + 6))"
}

in_memory() {
	drive pci_id=1234:567a && logged 'GPSPCI.* memory 0x' && keeps_time 8
}

# by_subsystem ID CARD OTHER_CARD
by_subsystem() {
	writes=$(portcard "$3" '?writes')
	drive "pci_id=$1" && same "$(device_of "$2")" 0 && card_is "$3" "writes=$writes"
}

failure_report() {
	portcard 6 foreign=1 && drive pci_id=1234:9050:1234:1 || return
	! gpsisactl doctor --report /run/report && cat /run/report || return
	for line in '^FAIL  address .*signature by 0x9d: it reads .*GPSUSB' '-> .*pci_bar=' \
		'^0000:00:11.0 1234:9050, subsystem 1234:0001' '^  BAR 1: 128 bytes of I/O at 0x' \
		'probe trace, signature by 0x9d: .*[0-9]>9d [0-9]*<9d' '^Linux .*clock source .'; do
		grep -q -e "$line" /run/report || ! echo "missing: $line" || return
	done
}

# io= takes the card's port first.
busy_port() {
	address=$(awk 'NR == 1 { print $1 }' $DEVICES/$CARD3/resource)
	drive "io=$((address))" && dmesg -c >/dev/null && override $CARD3 &&
		logged_only "I/O port $(printf %#x "$address") is in use" 1 && claims "$SHARED" 0 &&
		same "$(cat $DEVICES/$CARD3/enable)" 0 && keeps_time 3
}

foreign_device() {
	portcard 5 foreign=1 && not_bound 'is not a GPSISA or GPSPCI card' pci_bar=2 pci_offset=4
}

# Every reply of one card runs the other's handler, which often finds an old 0x51 in its port.
reply_interrupts() {
	drive pci_id=1234:5678 reply_irq=1 && keeps_time 3 4 && card_is 3 reply_irq=1 &&
		card_is 4 reply_irq=1 && gives_position 3 && gives_position 4 &&
		device_is 0 timeouts=0 && device_is 1 timeouts=0
}

# The card that is probed second holds the line high while the first is given its IRQ.
mid_exchange() {
	portcard 3 dirty=1 && portcard 4 dirty=1 && drive pci_id=1234:5678 &&
		device_is 0 capture=irq && device_is 1 capture=irq && card_is 3 reply_irq=0 &&
		card_is 4 reply_irq=0 && keeps_time 3 4
}

# with_neighbour COMMAND...: while the serial port on the same line takes 97 interrupts a second.
with_neighbour() {
	same "$(cat $DEVICES/$SERIAL/irq)" "$SHARED" && portcard 3 foreign_irq_hz=97 || return
	port=/dev/$(basename "$(find $DEVICES/$SERIAL/ -name 'ttyS*')")
	(stty raw -echo && exec cat) <"$port" >/run/received &
	reader=$!
	wait_for 2 test -s /run/received && "$@" && before=$(wc -c </run/received) && sleep 1 &&
		[ $(($(wc -c </run/received) - before)) -ge 90 ]
	status=$?
	kill "$reader"
	wait "$reader"
	rm /run/received
	return $status
}

# Over three pulses of each card the driver claims six interrupts, and none goes unclaimed.
claims_its_own() {
	echo "irq == $SHARED" >$TRACE/events/irq/irq_handler_entry/filter &&
		echo "irq == $SHARED" >$TRACE/events/irq/irq_handler_exit/filter &&
		echo 'irq_handler_entry irq_handler_exit' >$TRACE/set_event &&
		next_pulses "$1" 1 && : >$TRACE/trace && next_pulses "$1" 3 && : >$TRACE/set_event ||
		return
	same "$(awk '
		/irq_handler_entry/ {
			name = $NF
			if (!first)
				first = name
			else if (name == first && !claimed)
				unclaimed++
			if (name == first)
				claimed = 0
		}
		/ret=handled/ { claimed = 1; ours += name ~ /gpsisa/ }
		END { print ours + 0, unclaimed + 0 }' $TRACE/trace)" "6 0"
}

busy_line() {
	drive pci_id=1234:5678 && claims "$SHARED" 2 && keeps_time 3 4 || return
	device=$(device_of 3)
	claims_its_own "$device" || return
	# The card stops with a 0x51 in its port, which each foreign interrupt then finds there.
	next_pulses "$device" 1 && portcard 3 stuck=0x51 && sleep 0.1 || return
	seen=$(attribute "$device" pulses)
	stray=$(attribute "$device" pulses_stray)
	sleep 4
	device_is "$device" "pulses=$seen" "pulses_stray=$stray"
}

neighbour_comes_later() {
	drive pci_id=1234:5678 && claims "$SHARED" 2 && with_neighbour keeps_time 3
}

# The card's line cannot be tested, and only a read of its port lowers it. The neighbour's
# interrupts are 97 a second.
polled_old_card() {
	portcard 3 missing=0x68 && drive pci_id=1234:5678 && logged 'older than PCI 2.3' &&
		count=$(interrupts "$SHARED") && sleep 4 && count=$(($(interrupts "$SHARED") - count)) &&
		echo "$count interrupts" && [ "$count" -lt 420 ] && keeps_time 3
}

port_case "without an ID no PCI device is touched" no_default_id
port_case "pci_id= binds two cards on one level-triggered line" one_line
port_case "new_id binds" by_new_id
port_case "new_id binds beside a pci_id= that matches nothing" new_id_beside_pci_id
port_case "driver_override binds" by_override
port_case "driver_override on a device without ports" override_without_ports
port_case "one card of two is unbound and bound again" unbind_one
port_case "a card keeps its place in a list when the one before it fails" first_card_fails
port_case "and when the two are bound again in reverse" bound_in_reverse
port_case "without a list, a foreign device takes no number" after_foreign_device
port_case "one card of two is removed and found again" hot_removal
port_case "pci_bar= and pci_offset=" bar_and_offset
port_case "an I/O BAR with no card behind it" not_bound 'no card at I/O port'
port_case "a memory BAR with no card behind it" not_bound 'no card at memory address' pci_bar=0
port_case "pci_bar= names a BAR that is not there" not_bound 'no such I/O BAR' pci_bar=3
port_case "the port is found behind a bridge's BARs" without_stray_writes behind_bridge
port_case "a bridge's BARs alone are not written to" without_stray_writes bridge_alone 1234:9051
port_case "nor its memory BAR alone" without_stray_writes bridge_alone 1234:9052
port_case "nor any first two BARs under PLX's ID" without_stray_writes bridge_alone 10b5:5678
port_case "nor the first BAR under AMCC's ID" without_stray_writes bridge_alone 10e8:5678
port_case "the second BAR under AMCC's ID is tried" behind_amcc
port_case "a bridge is written to if pci_bar= says so" bridge_on_request
port_case "a port in a memory BAR" without_stray_writes in_memory
port_case "pci_id= with a subsystem" by_subsystem 1234:9050:1234:0002 7 6
port_case "pci_id= in brackets" by_subsystem '[1234:9050]:[1234:0001]' 6 7
port_case "pci_id= in brackets, without a subsystem" by_subsystem '[1234:567a]' 8 7
port_case "the report of a failed probe has its bytes and the PCI layout" failure_report
port_case "pci_offset= lies outside the BAR" not_bound pci_offset pci_bar=2 pci_offset=16
port_case "a foreign PCI device" foreign_device
port_case "a busy PCI port" busy_port
for value in pci_id=1234 pci_id=1234:5678x pci_id=12345:5678 pci_id=ffff:ffff pci_bar=6 pci_bar=-2; do
	port_case "bad parameter: $value" bad_parameter "$value:" io=0x300 "$value"
done
port_case "bad parameter: pci_offset=-1" bad_parameter pci_offset io=0x300 pci_offset=-1
port_case "reply_irq=1 on a shared line" reply_interrupts
port_case "two PCI cards left mid-exchange" mid_exchange
port_case "a busy neighbour makes no false pulse, and keeps its interrupts" with_neighbour busy_line
port_case "a neighbour can join the line after the driver" neighbour_comes_later
port_case "a polled card that cannot mask its line does not storm it" with_neighbour polled_old_card
