#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# vm: --icount --qemu-wrapper tests/ports/with-cards --timeout 900
# PCI cards through real ports. Cards 3 and 4 (1234:5678) share a line with a serial port; card 4's
# first BAR is memory. Card 5 (1234:5679) has its port at offset 4 of BAR 2.

# shellcheck source=tests/ports/lib.sh
. /tests/ports/lib.sh

DRIVER=/sys/bus/pci/drivers/gpsisa
DEVICES=/sys/bus/pci/devices
CARD3=0000:00:10.0
CARD4=0000:00:14.0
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

by_override() {
	drive && echo gpsisa >$DEVICES/$CARD4/driver_override || return
	echo $CARD4 >/sys/bus/pci/drivers_probe
	echo >$DEVICES/$CARD4/driver_override
	claims "$SHARED" 1 && keeps_time 4
}

unbind_one() {
	drive pci_id=1234:5678 && keeps_time 3 && echo $CARD3 >$DRIVER/unbind && is_masked 3 &&
		claims "$SHARED" 1 && keeps_time 4 && echo $CARD3 >$DRIVER/bind && keeps_time 3
}

bar_and_offset() {
	drive pci_id=1234:5679 pci_bar=2 pci_offset=4 && device_is 0 capture=irq && keeps_time 5
}

# not_bound PATTERN PARAMETER...: the driver loads, and says once why it leaves card 5 alone.
not_bound() {
	pattern=$1
	shift
	drive pci_id=1234:5679 "$@" && logged_only "$pattern" && nothing_claimed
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

# It holds the level high from the start.
mid_exchange() {
	portcard 3 dirty=1 && drive pci_id=1234:5678 && device_is 0 capture=irq &&
		card_is 3 reply_irq=0 && keeps_time 3 4
}

# with_neighbour COMMAND...: while the serial port on the same line takes 97 interrupts a second.
with_neighbour() {
	same "$(cat $DEVICES/$SERIAL/irq)" "$SHARED" && portcard 3 foreign_irq_hz=97 || return
	port=/dev/$(basename "$(find $DEVICES/$SERIAL/ -name 'ttyS*')")
	(stty raw -echo && exec cat) <"$port" >/run/received &
	reader=$!
	"$@"
	status=$?
	before=$(wc -c </run/received)
	sleep 1
	kill "$reader"
	[ $status = 0 ] && [ $(($(wc -c </run/received) - before)) -ge 90 ]
}

busy_line() {
	drive pci_id=1234:5678 && keeps_time 3 4 || return
	# With the pulses gone, whatever is left in the port must not be taken for one.
	device=$(device_of 3)
	next_pulses "$device" 1 && portcard 3 skip_pulses=4 || return
	seen=$(attribute "$device" pulses)
	sleep 4
	device_is "$device" "pulses=$seen" pulses_stray=0 && unload
}

few_unclaimed() {
	cat "/proc/irq/$SHARED/spurious"
	same "$(awk '$1 == "unhandled" { print $2 < 10 }' "/proc/irq/$SHARED/spurious")" 1
}

port_case "without an ID no PCI device is touched" no_default_id
port_case "pci_id= binds two cards on one level-triggered line" one_line
port_case "new_id binds" by_new_id
port_case "driver_override binds" by_override
port_case "one card of two is unbound and bound again" unbind_one
port_case "pci_bar= and pci_offset=" bar_and_offset
port_case "an I/O BAR with no card behind it" not_bound 'no card at I/O port'
port_case "pci_bar= names a memory BAR" not_bound BAR pci_bar=0
port_case "pci_offset= lies outside the BAR" not_bound pci_offset pci_bar=2 pci_offset=16
port_case "a foreign PCI device" foreign_device
port_case "reply_irq=1 on a shared line" reply_interrupts
port_case "a PCI card left mid-exchange" mid_exchange
port_case "a busy neighbour makes no false pulse, and keeps its interrupts" with_neighbour busy_line
port_case "hardly an interrupt on the shared line went unclaimed" few_unclaimed
