#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# The guest's part of monitoring.test. It leaves the metrics of each state in /out.
# shellcheck source=tests/tool/guest.sh
. /tests/tool/guest.sh

# One line, and then performance data in the form LABEL=VALUE[UNIT][;...].
PLUGIN_LINE='^GPSISA [A-Z]+ - [^|]+ \|( [a-z_]+=-?[0-9.]+[sc]?(;[0-9:]*)*)+$'

TABLE=/usr/share/zoneinfo/leap-seconds.list
mkdir -p "${TABLE%/*}"
leap_table 1900000000 >$TABLE

# checks STATUS PATTERN [OPTION...]
checks() {
	checks_status=$1 checks_pattern=$2
	shift 2
	exits "$checks_status" gpsisactl check "$@" && says "$checks_pattern" "$PLUGIN_LINE" &&
		[ "$(wc -l <out)" = 1 ]
}

# shows METRIC VALUE...: pairs of patterns. The labels after the card's follow the name.
shows() {
	while [ $# -gt 0 ]; do
		says "^gpsisa_${1%%,*}\\{card=\"gpsisa0\"${1#"${1%%,*}"}\\} $2\$" || return
		shift 2
	done
}

# measures NAME METRIC VALUE...: the command and serve's file agree on those.
measures() {
	gpsisactl metrics >"/out/$1.prom" && cp card.prom "/out/$1-file.prom" || return
	for file in "/out/$1.prom" "/out/$1-file.prom"; do
		cp "$file" out && (shift && shows "$@") || ! cat out || return
	done
}

no_card() {
	umask 077
	gpsisactl serve --metrics card.prom 2>log &
	server=$!
	umask 022
	sleep 1 && checks 2 'CRITICAL - .*not loaded' && measures absent up 0 trusted 0 &&
		as_nobody cat /tmp/card.prom
}

locked() {
	load temperature=-7 capture=irq && wait_for 10 state_is 0 locked && sleep 9 &&
		checks 0 'OK - locked.*trusted=1.* satellites=7 .*temperature=-7 errors=0c' &&
		measures locked up 1 trusted 1 'state,state="locked"' 1 'state,state="fault"' 0 \
			error_estimate_seconds '0\.0000[0-9]+' system_offset_seconds '-?0\.0000[0-9]+' \
			satellites_in_view 9 satellites_in_use 7 'signal_decibels,rank="1"' 49 \
			'signal_decibels,rank="9"' 26 temperature_celsius -7 timeouts_total 0 \
			pulses_total '[1-9][0-9]*'
}

no_position() {
	cat /out/locked*.prom >out && never_says 'latit|longit|altit|prn|38\.78|90\.50|163\.4'
}

# The manual's table and the output name the same metrics.
documented() {
	sed -n 's/^# TYPE gpsisa_\([a-z_]*\).*/\1/p' /out/*.prom | sort -u >printed &&
		sed -n '/^| Metric/,/^$/s/^| \(`[^|]*\).*/\1/p' /Documentation/monitoring.md |
		sed 's/{[a-z]*}//' | grep -o '[a-z_]*' | sort | diff - printed
}

# A reader keeps the whole of the file that it opened.
atomic() {
	exec 3<card.prom && cp card.prom before && sleep 11 && cmp before - <&3 &&
		! cmp before card.prom && ! ls card.prom.*
}

no_permission() {
	exits 3 as_nobody gpsisactl check && says 'UNKNOWN.*no permission'
}

limits() {
	leap_table 1814054400 1798761600 38 >table &&
		checks 2 'CRITICAL.*37 s by the card, but 38 s.*trusted=0' --leap-file table &&
		exits 0 gpsisactl metrics --leap-file table &&
		shows trusted 0 leap_table_expiry_timestamp_seconds 1814054400 &&
		leap_table 1814140800 >table && exits 0 gpsisactl metrics --leap-file table &&
		shows leap_table_expiry_timestamp_seconds 253402214400 &&
		exits 0 gpsisactl metrics --max-error 1ns && shows trusted 0 'state,state="locked"' 1
}

bad_tables() {
	checks 1 'WARNING.*leap table nowhere cannot be read: No such file' --leap-file nowhere &&
		head -n -1 $TABLE >table && checks 1 'damaged: it has no checksum' --leap-file table &&
		leap_table 1799000000 >table && checks 1 'expired on 2027-01-03' --leap-file table &&
		exits 0 gpsisactl doctor --leap-file table && says '^warn +leap table .*expired on'
}

# The clock is stepped, and stepped back.
clock_offset() {
	insync -20 && checks 2 'CRITICAL.*system clock is 20.0 s behind' &&
		checks 1 WARNING --offset-critical 20.1s && checks 2 CRITICAL --offset-critical 19.9s &&
		checks 0 OK --offset-critical off --offset-warning 20.1s && insync 3620 &&
		checks 2 'system clock is 3600.0 s ahead' && insync -3600 && checks 0 OK
}

weak_signals() {
	sim 0 satellites=2:44/5:47/9:30/12:29/17:20 && checks 1 'WARNING.*weak signals: 3 at 30 dB' &&
		exits 0 gpsisactl doctor && says '^warn +signals +weak signals: 3 at 30 dB' &&
		checks 0 OK --min-signal 29 && sim 0 satellites=2:44/5:47/9:30/12:30
}

# Errors that have stopped are no cause for a warning.
rising_errors() {
	sim 0 flip_ppm=10000 && checks 1 'WARNING.*rising errors' && sim 0 flip_ppm=0 &&
		sleep 2 && wait_for 10 state_is 0 locked && checks 0 'OK.* errors=[1-9]'
}

# The witness has found the card a quarter of a second behind two sources.
sources() {
	mkdir -p /run/gpsisa && printf '%s\n' "boot_sec $(cut -d . -f 1 /proc/uptime)" 'voters 2' \
		'samples 2' 'offset_ns -250000000' >/run/gpsisa/gpsisa0.witness &&
		exits 0 gpsisactl metrics && shows sources 2 sources_offset_seconds -0.250000000 &&
		cp out /out/sources.prom && rm /run/gpsisa/gpsisa0.witness
}

jumps() {
	sim 0 shown_offset=60 && sleep 2 && checks 2 'CRITICAL.*time moved by \+60' &&
		exits 0 gpsisactl metrics && shows trusted 0 jump_seconds '(60\.0|59\.9)[0-9]*' \
			jump_unsettled 1 jumps_total 1 last_jump_seconds '(60\.0|59\.9)[0-9]*' &&
		sim 0 shown_offset=0 && wait_for 10 state_is 0 locked &&
		echo 900 >/sys/class/gpsisa/gpsisa0/jump_wait && sim 0 stale_leap=19 &&
		sleep 2 && checks 2 'CRITICAL - locked.*leap count moved by \+1' &&
		exits 0 gpsisactl metrics && shows trusted 0 leap_count_jump_seconds 1 &&
		shows jump_wait_left_seconds '89[0-9]\.[0-9]*' && cp out /out/jump.prom &&
		sim 0 stale_leap=-1 && sleep 3 && checks 0 OK
}

holdover() {
	sim 0 antenna=0 && wait_for 5 state_is 0 holdover &&
		checks 1 'WARNING - holdover, no satellite fix' &&
		measures holdover trusted 1 'state,state="holdover"' 1 'reason_info,reason="no_fix"' 1 &&
		exits 0 gpsisactl metrics && shows holdover_left_seconds '29[0-9]\.[0-9]*' &&
		exits 0 gpsisactl status && says '^Holdover +4 min 5. s left'
}

time_lost() {
	echo 0 >/sys/class/gpsisa/gpsisa0/holdover_limit &&
		checks 2 'CRITICAL - acquiring, no trusted time, no satellite fix' &&
		measures acquiring up 1 trusted 0 && never_says 'offset|error_estimate'
}

dead_card() {
	sim 0 dead=1 && wait_for 30 state_is 0 fault && checks 2 'CRITICAL - fault' &&
		measures fault up 1 trusted 0 'state,state="fault"' 1 && never_says temperature
}

# The oscillator changes its rate by 2 ppm as the antenna fails.
outage() {
	sim 0 dead=0 antenna=1 && wait_for 30 grep -q '^gpsisa_trusted.* 1$' card.prom &&
		fresh locked '' capture=irq holdover_limit=20 offset_ns=250 && sleep 20 &&
		set -- "$(sim_truth 0 utc)" && sim 0 antenna=0 pulses=0 host_ppb=2000 && sleep 100 &&
		sim 0 antenna=1 pulses=1 && wait_for 20 state_is 0 locked &&
		set -- "$1" "$(sim_truth 0 utc)" && sleep 5 && exits 0 gpsisactl status --json &&
		values outages=1 jumps=0 last_jump_ns=null holdover_left_s=null &&
		says '"settings": \{"holdover_limit": 20, "offset_ns": 250\}' &&
		between 0 $(($(posix_time "$(value last_outage_start)") - $1)) 4 &&
		between -1 $(($(posix_time "$(value state_since)") - $2)) 1 &&
		between 98 "$(value last_outage_s)" 110 &&
		between 190000 "$(value last_outage_drift_ns)" 220000 || return
	set -- 'lasted 1 min [345][0-9] s \(no_[a-z]*\); the clock drifted by \+[12][019][0-9]\.. us'
	exits 0 gpsisactl status && says "^Outages +1; .*$1" '^Since +2027-.*Z \([5-9] s\)' \
		'^Settings +holdover_limit=20 offset_ns=250$' && exits 0 gpsisactl doctor &&
		says "^ok +outages +1; .*$1" && exits 0 grep outage log && says "is over; it $1" &&
		measures outage outages_total 1 last_outage_drift_seconds '0\.000[12][0-9]*'
}

# The host parses it.
doctor_json() {
	gpsisactl doctor --json --leap-file "$(printf 'a"b\\c\td')" >/out/doctor.json &&
		cp /out/doctor.json out && values failures=0 &&
		says '"verdict": "warn", "topic": "leap table", "text": "[^]]*"steps": \["install tzdata'
}

stopped() {
	wait_for 30 grep -q '^gpsisa_trusted.* 1$' card.prom &&
		stop "$server" && cp card.prom out && shows trusted 0
}

bad_file() {
	exits 1 gpsisactl serve --metrics /dev/null && says 'not a regular file' && [ -c /dev/null ] ||
		return
	gpsisactl serve --shm 0 --metrics later/card.prom 2>log &
	wait_for 3 shmpeek 0 && grep 'cannot write the metrics' log && mkdir later &&
		wait_for 11 test -s later/card.prom && stop $!
}

check 'no card is critical' no_card
check 'a locked card is OK, and its metrics are right' locked
check 'the metrics do not tell the position' no_position
check "serve replaces the metrics' file atomically" atomic
check 'no permission is unknown' no_permission
check 'check and metrics apply the limits of serve' limits
check 'a leap table that cannot be used is a warning, with the cause' bad_tables
check 'a system clock that is off the card is critical, by thresholds' clock_offset
check 'weak signals are a warning, from doctor too' weak_signals
check 'so are rising errors' rising_errors
check 'the offset from the sources is a metric' sources
check 'a jump of the time or of the leap count is critical, and its size is shown' jumps
check 'holdover is a warning' holdover
check 'the end of holdover is critical' time_lost
check 'so is a dead card' dead_card
check 'status, doctor, the metrics and the log tell of an outage' outage
check 'doctor gives its findings as JSON' doctor_json
check 'a serve that stops leaves no claim to a trusted time' stopped
check 'a file that cannot be written does not stop the samples' bad_file
check 'the manual lists every metric' documented
unload
