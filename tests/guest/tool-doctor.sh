#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# vm: --icount --timeout 1200
# long
# gpsisactl doctor: the causes that it names, its measurements, and its report.
# shellcheck source=tests/tool/guest.sh
. /tests/tool/guest.sh

# blames TOPIC PATTERN...: that is the first failure, and a next step follows it.
blames() {
	exits 1 gpsisactl doctor && grep -m 1 -A 1 '^FAIL' out >first &&
		grep -q "^FAIL  $1 " first && grep -q -e '-> ' first && shift && says "$@"
}

# broken STATE SIM_CONFIG TOPIC PATTERN...
broken() {
	fresh "$1" "$2" && shift 2 && blames "$@"
}

# measured TOPIC FIELD: a word of that line, counted from the verdict.
measured() {
	awk -v field="$2" "/^ok +$1 / { print \$field }" out
}

# refused PARAMETER TOPIC PATTERN...
refused() {
	! insmod /modules/gpsisa.ko "$1" && shift && blames "$@"
}

foreign_device() {
	unload && load foreign=1 && blames address 'another device answers'
}

other_checksum() {
	unload && load checksum=sum && blames address checksum &&
		fresh locked && sim 0 checksum=sum && sleep 20 && exits 1 gpsisactl doctor &&
		says '^(FAIL|warn) .*the answer to 0x9. fails its checksum'
}

failed_probe_report() {
	unload && load signature_cmd=0x9e,missing=0x9e && exits 1 gpsisactl doctor --report probe &&
		says '-> .*doctor --report' && cp probe out &&
		says '^FAIL +address .*signature by 0x9e: 0x9e was answered with 0x40' \
			'probe trace, signature by 0x9e: .*[0-9]>9e .*[0-9]<40' '^Linux .*clock source .' \
			'^== PCI devices'
}

# tolerates SIM_CONFIG PATTERN...: the card locks, and doctor passes it and says what is odd.
tolerates() {
	fresh locked "$1" && shift && exits 0 gpsisactl doctor && says "$@"
}

hidden_step() {
	fresh acquiring busy_ms=400,busy_at_ms=600 && sleep 20 &&
		blames firmware 'before or after the pulse'
}

hidden_pulses() {
	fresh acquiring reply_us=0,busy_ms=400,busy_at_ms=600,digit_delay_ms=450 && sleep 30 &&
		blames firmware 'overwrite the pulse'
}

too_slow() {
	fresh acquiring reply_us=45000 && sleep 10 || return
	gpsisactl doctor >out
	cat out
	says '^warn +satellites .*too slow'
}

unknown_is_null() {
	fresh locked signature_cmd=0x9e,missing=0x9d,temperature_sign=0xb,course=360 &&
		exits 0 gpsisactl status --json &&
		values firmware=null temperature_c=null course_deg=null speed_kmh=0 trusted=true
}

healthy() {
	fresh locked && exits 0 gpsisactl doctor && never_says '^(FAIL|skip +[^w ])' &&
		says '^ok +signature +GPSISA, from command 0x9D' '^ok +state +locked' \
			'^ok +reply time +[0-9.]+ us' '^warn +daemon' 'NMEA' &&
		between 100 "$(measured reply 4)" 150 && between 0 "$(measured digits 5)" 1
}

old_failure() {
	unload && blames module 'not loaded'
}

no_permission() {
	fresh locked && exits 1 as_nobody gpsisactl doctor &&
		says '^FAIL +permissions' 'run as root'
}

read_only() {
	chmod 644 /dev/gpsisa0 && exits 0 as_nobody gpsisactl doctor --report /tmp/unprivileged &&
		says '^warn +permissions' '^skip +digits.*root' '^No recording'
}

tai_for_utc() {
	gpsisactl watch --count 1 && date -s "@$(($(sim_truth 0 utc) + 37))" && exits 0 gpsisactl doctor &&
		says '^warn +clock' 'keeps TAI.*-O -37'
}

late_digits() {
	fresh locked digit_delay_ms=800 && exits 0 gpsisactl doctor && says '^ok +clock' &&
		between 790 "$(measured digits 5)" 800 && between 800 "$(measured digits 7)" 810
}

# As chronyd slews a clock that is far ahead. Timers then run slow.
slewed() {
	adjtimex -q -t 9167 && fresh locked && exits 0 gpsisactl doctor && says '^ok +digits'
	set -- $?
	adjtimex -q -t 10000 && return "$1"
}

# Only a clock that is in sync speaks against the card.
second_slow() {
	fresh locked digit_delay_ms=1200 && exits 0 gpsisactl doctor && says '^warn +clock' &&
		insync 0 && blames clock 'in sync' 'second_offset=1$' &&
		echo 1 >/sys/class/gpsisa/gpsisa0/second_offset && exits 0 gpsisactl doctor &&
		says '^ok +clock' && never_says DB-9 && insync -3 && blames clock 'second_offset=-2$' &&
		insync 103 && blames clock 'too much for second_offset' && date -s @1800000000
}

jump() {
	fresh locked && exits 1 gpsisactl accept && says 'no jump' && sim 0 shown_offset=172800 &&
		blames state 'jumped' '^FAIL +jump .*\+2\.000 days' 'gpsisactl accept' &&
		never_says '^ok +jumps' && exits 0 gpsisactl status && says '^Jump .*\+2\.000 days' &&
		exits 0 gpsisactl status --json && between 172799.9e9 "$(value jump_ns)" 172800.1e9 &&
		chmod 666 /dev/gpsisa0 && exits 1 as_nobody gpsisactl accept && says CAP_SYS_TIME &&
		exits 0 gpsisactl accept && says '^Accepted.*\+2\.000 days' && state_is 0 locked &&
		exits 0 gpsisactl status --json && values jump_ns=null trusted=true &&
		exits 0 gpsisactl doctor && says '^ok +jumps +1; '
}

no_reference() {
	broken no_reference reference=none reference 'neither GPS nor RTC' 'no time to mark' &&
		never_says 'without irq='
}

dead_card() {
	fresh locked && sim 0 dead=1 && wait_for 10 state_is 0 fault && blames card 'no longer answers'
}

# Latency that is even over 200 us has a standard deviation of 58 us.
measures() {
	fresh locked signature_cmd=0x9e,reply_us=2000,digit_delay_ms=430,rollovers=2 capture=irq &&
		sim 0 irq_latency_min_ns=0 irq_latency_max_ns=200000 && exits 0 gpsisactl doctor &&
		says 'from command 0x9E' '2 x 1024 weeks' 'reply time +[0-9.]+ ms' 'jitter [0-9.]+ us' &&
		between 2 "$(measured reply 4)" 2.5 && between 20 "$(measured pulses 4)" 100 &&
		between 400 "$(measured digits 5)" 430 && between 430 "$(measured digits 7)" 460
}

report() {
	fresh locked && exits 0 gpsisactl doctor --report --duration 3s && cp gpsisa-report-*.txt out &&
		says '^ok +state +locked' '^timeout_ms=50' '^pulses=[1-9]' 'gpsisa.*firmware 1.3' '^pulse '
}

# One limit, set once, holds for every command, and an option overrides it.
settings() {
	fresh locked && echo 'max-error = 1ns' >/etc/gpsisactl.conf &&
		exits 2 gpsisactl check && says 'above --max-error' && exits 0 gpsisactl metrics &&
		says '^gpsisa_trusted.* 0$' && exits 1 gpsisactl doctor && says '^FAIL +withheld' &&
		exits 0 gpsisactl status --json && values withheld=max_error &&
		exits 1 gpsisactl check --max-error off && says 'trusted=1' || return
	timeout 3 gpsisactl serve --nmea - >out 2>&1
	rm /etc/gpsisactl.conf && says 'withholding the time: .*--max-error'
}

report_without_driver() {
	unload && exits 1 gpsisactl doctor --report bare && cp bare out && says '^FAIL +module' &&
		exits 1 gpsisactl doctor --report bare && says 'File exists'
}

check 'no module' blames module 'not loaded' modprobe
check 'wrong address' refused io=0x300 address 0x300 'wrong address.*io=' 'LPC.*BIOS'
check 'a decimal address' refused io=300 address 'was io=0x300 meant' hexadecimal
check 'an address in use' refused io=0x3f8 address 'another driver holds'
check 'a bad parameter' refused capture=pol parameter 'use irq or poll'
check 'a foreign device' foreign_device
check 'another kind of checksum' other_checksum
check 'the report of a failed probe has its step and its bytes' failed_probe_report
check 'a healthy card passes' healthy
check 'a failed probe is forgotten after a good one' old_failure
check 'no permission' no_permission
check 'a user who may only read' read_only
check 'a system clock that keeps TAI' tai_for_utc
check 'digits that change 800 ms late' late_digits
check 'a system clock that is being slewed' slewed
check 'a card that is a second slow, by a clock in sync' second_slow
check 'a jump is shown, and accepted' jump
check 'dead card' dead_card
check 'wrong IRQ' broken locked irq=wrong irq 'wrong IRQ.*irq='
check 'no antenna' broken acquiring antenna=0 antenna 'antenna is connected'
check 'too few satellites' broken acquiring fix=0,quality=0 antenna 'more sky'
check 'RTC reference' broken rtc reference=rtc reference 'on its RTC' trust_rtc
check 'no reference' no_reference
check 'failed self-test' broken fault status=0x6f receiver oscillator
check 'no pulses' broken acquiring pulses=0 pulses 'sends none'
check 'stale leap count' broken acquiring stale_leap=13 state 'leap count' '13 minutes'
check 'a receiver without status' tolerates status=0 '^warn +receiver .*reports no status'
check 'a card that tells little' tolerates missing=0x9e/0x68/0x96,temperature_sign=0xb,course=360 \
	'firmware unknown' 'temperature unknown' '^warn +irq .*refuses command 0x68' \
	'^warn +satellites .*refuses command 0x96' '^warn +motion .*does not define'
check 'an echo, and busy firmware' tolerates echo=1,busy_ms=400 "^ok +port .*host's own byte" \
	'^ok +firmware .*busy for about [34][0-9]0 ms'
check 'what the card will not tell is null' unknown_is_null
check 'no fix record' broken acquiring missing=0x91 fix 'refuses command 0x91'
check 'a fix outside the table' broken acquiring quality=4 fix 'does not define'
check 'a fix without satellites' broken acquiring in_use=0 antenna 'no satellite in use'
check 'busy firmware that hides the change of the digits' hidden_step
check 'busy firmware that hides the pulses' hidden_pulses
check 'a card that is too slow for its longest records' too_slow
check 'no time record' broken acquiring missing=0x90 time 'refuses command 0x90'
check 'no reference query' broken fault missing=0x80 reference 'refuses command 0x80'
check "its measurements match the simulator's settings" measures
check 'the settings file holds for every command' settings
check 'the report has the facts' report
check 'a report needs no driver, and replaces no file' report_without_driver
