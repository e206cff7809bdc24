#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# vm: --icount --qemu-wrapper tests/ports/with-cards --timeout 900
# ISA cards through real ports: 0 at 0x300 on IRQ 7, 1 at 0x310 with none, 2 at 0x320 on IRQ 6.

# shellcheck source=tests/ports/lib.sh
. /tests/ports/lib.sh

DRIVER=/sys/bus/platform/drivers/gpsisa-isa

example_3() {
	portcard 0 signature_cmd=0x9e && portcard 3 signature_cmd=0x9e &&
		drive io=0x300 irq=7 pci_id=1234:5678 &&
		device_is "$(device_of 0)" signature=GPSISA capture=irq &&
		device_is "$(device_of 3)" signature=GPSPCI capture=irq &&
		grep '0300-0300 : gpsisa' /proc/ioports && grep '^ *7:.*edge.*gpsisa' /proc/interrupts &&
		keeps_time 0 3 && gives_position 0 && gives_position 3
}

remove_masks() {
	drive io=0x300 irq=7 reply_irq=1 && wait_for 10 state_is 0 locked &&
		card_is 0 reply_irq=1 && echo gpsisa-isa.0 >$DRIVER/unbind && is_masked 0 &&
		nothing_claimed && echo gpsisa-isa.0 >$DRIVER/bind && wait_for 10 state_is 0 locked &&
		card_is 0 reply_irq=1 && unload && is_masked 0 && nothing_claimed
}

numbering() {
	drive io=0x320,0x300,0x310 irq=6,7 && device_is 0 firmware=1.2 capture=irq &&
		device_is 1 firmware=1.0 capture=irq && device_is 2 firmware=1.1 capture=poll &&
		claims 6 1 && claims 7 1 && keeps_time 2
}

no_irq() {
	drive io=0x310 && logged 'no IRQ; polling' && device_is 0 capture=poll &&
		! grep gpsisa /proc/interrupts && keeps_time 1
}

# wrong_irq HZ: with that many interrupts a second on the wrong line, which prove nothing.
wrong_irq() {
	portcard 2 "foreign_irq_hz=$1" && drive io=0x300 irq=6 &&
		logged 'IRQ 6 failed its test; polling' && device_is 0 capture=poll && claims 6 0 &&
		keeps_time 0
}

# The keyboard has IRQ 1.
busy_irq() {
	drive io=0x300 irq=1 && logged 'cannot claim IRQ 1 .*polling' && claims 1 0 && keeps_time 0
}

automatic_capture() {
	drive io=0x300 irq=7 capture=auto && keeps_time 0
}

polled_capture() {
	drive io=0x300 irq=7 capture=poll && device_is 0 capture=poll && keeps_time 0
}

reply_interrupts() {
	drive io=0x300 irq=7 reply_irq=1 && keeps_time 0 && card_is 0 reply_irq=1 || return
	before=$(interrupts 7)
	gives_position 0 && device_is 0 timeouts=0 || return
	# The altitude alone takes sixteen replies.
	[ $(($(interrupts 7) - before)) -ge 16 ]
}

# Its line is already high, so no edge can come until the port has been read.
mid_exchange() {
	portcard 0 dirty=1 && card_is 0 line=1 && drive io=0x300 irq=7 &&
		device_is 0 capture=irq && card_is 0 reply_irq=0 && keeps_time 0 && gives_position 0
}

noisy_line() {
	drive io=0x300 irq=7 && portcard 0 foreign_irq_hz=47 && keeps_time 0
}

foreign_device() {
	portcard 0 foreign=1 && refused '0x300 is not a GPSISA or GPSPCI card' io=0x300 irq=7
}

# odd_card SETTING...
odd_card() {
	portcard 0 "$@" && drive io=0x300 irq=7 && device_is 0 capture=irq &&
		wait_for 10 state_is 0 locked && keeps_time 0 && gives_position 0
}

second_card_missing() {
	! drive io=0x300,0x280 irq=7 && logged 'no card at I/O port 0x280' && nothing_claimed &&
		is_masked 0
}

other_platform_device() {
	device=/sys/bus/platform/devices/pcspkr
	drive && echo gpsisa-isa >$device/driver_override || return
	! echo pcspkr >$DRIVER/bind && echo >$device/driver_override && nothing_claimed
}

client_32() {
	portcard 0 temperature=-12 latitude=-20312345 longitude=90726543 altitude_dm=-4305 \
		speed=1851 course=359 digit_delay_ms=300 time=2200000000 || return
	drive io=0x300 irq=7 && wait_for 10 state_is 0 locked &&
		client32 /dev/gpsisa0 >/run/values || return
	# The time comes last, and is compared first, before the second is over.
	for value in $(tac /run/values | awk '!seen[$0]++'); do
		card_is 0 "$value" || return
	done
	same "$(sort -u /run/values | wc -l)" 21
}

client_32_sets_time() {
	portcard 0 reference=rtc && drive io=0x300 irq=7 && wait_for 10 state_is 0 rtc &&
		client32 /dev/gpsisa0 4102444799 && card_is 0 uploads=1 upload_utc=4102444799
}

irq_2() {
	drive io=0x300 irq=2 && logged 'irq=2: .*IRQ 9' && logged 'port 0x300, IRQ 9' && keeps_time 0
}

port_case "an ISA card on an edge IRQ and a PCI card together" example_3
port_case "removal masks the card and frees its port and IRQ" remove_masks
port_case "ISA cards are numbered in the order of io=" numbering
port_case "an ISA card with no IRQ" no_irq
port_case "an ISA card with the wrong IRQ" wrong_irq 0
port_case "an ISA card with the wrong IRQ, which something else raises" wrong_irq 47
port_case "an ISA card whose IRQ is taken" busy_irq
port_case "capture=auto on a card with an IRQ" automatic_capture
port_case "capture=poll on a card with an IRQ" polled_capture
port_case "reply_irq=1 on an edge IRQ" reply_interrupts
port_case "an ISA card left mid-exchange" mid_exchange
port_case "noise on an edge IRQ makes no pulse" noisy_line
port_case "a jumper marked IRQ 2 is IRQ 9" irq_2
port_case "an empty address" refused 'no card at I/O port 0x280 .*check io=' io=0x280 irq=7
port_case "a decimal address" refused 'port 0x12c .*was io=0x300 meant?' io=300 irq=7
port_case "a decimal address that is too low" refused 'io=0xdc: .*was io=0x220 meant?' io=220
port_case "a port that shows the host's own byte" odd_card echo=1 reply_us=1000
port_case "firmware that is busy for 400 ms of each second" odd_card busy_ms=400 busy_at_ms=500
port_case "a foreign device" foreign_device
port_case "a busy port" refused 'I/O port 0x3f8 is in use' io=0x3f8 irq=7
port_case "one missing card of two fails the load" second_card_missing
port_case "driver_override binds no other platform device" other_platform_device
port_case "bad parameter: a port past 0xffff" bad_parameter io=0x10300: io=0x10300
port_case "bad parameter: a motherboard's port" bad_parameter io=0x70: io=0x300,0x70
port_case "bad parameter: one port twice" bad_parameter 'io=.*0x300' io=0x300,0x300
port_case "bad parameter: a port that is no number" bad_parameter 'parameter .io' io=port
port_case "bad parameter: nine cards" bad_parameter 'parameter .io' "io=$(seq -s , 768 776)"
port_case "bad parameter: more IRQs than ports" bad_parameter irq= io=0x300 irq=7,6
port_case "bad parameter: a negative IRQ" bad_parameter 'parameter .irq' io=0x300 irq=-7
port_case "bad parameter: an IRQ past 15" bad_parameter irq=16: io=0x300 irq=16
port_case "bad parameter: capture" bad_parameter capture io=0x300 capture=guess
port_case "bad parameter: timeout_ms" bad_parameter timeout_ms io=0x300 timeout_ms=0
port_case "bad parameter: date_floor" bad_parameter date_floor io=0x300 date_floor=2026-02-30
port_case "a 32-bit client gets every record and event, after 2038" client_32
port_case "a 32-bit client sets the time" client_32_sets_time
