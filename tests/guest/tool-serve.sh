#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# vm: --icount --timeout 1200
# gpsisactl serve: what it gives, what it withholds, and what it survives.
# shellcheck source=tests/tool/guest.sh
. /tests/tool/guest.sh

MONTH_END=1801440000	# 2027-02-01T00:00:00Z
MIDNIGHT=1800057600	# 2027-01-16T00:00:00Z

serve() {
	gpsisactl serve --shm 0 "$@" 2>>log &
	server=$!
}

# A new sample comes within 2 s, for the true second.
sampled() {
	shmpeek 0 >/dev/null 2>&1
	wait_for 2 exits 0 shmpeek 0 && read -r second offset precision _ <out &&
		is_true_second "$second"
}

no_samples() {
	sleep 1.1
	for _ in 1 2 3 4 5 6; do
		exits 1 shmpeek 0 && sleep 0.5 || return
	done
}

# The next sentences from the terminal.
listen() {
	exits 0 timeout 5 head -n 14 nmea
}

# The first ZDA in "out" is recent.
zda_is_true() {
	is_true_second "$(posix_time "$(awk -F, '/ZDA/ { print $5 "-" $4 "-" $3 "T" \
		substr($2, 1, 2) ":" substr($2, 3, 2) ":" substr($2, 5, 2); exit }' out)")" 3
}

starts_early() {
	serve --nmea /tmp/nmea
	sleep 2
	load && wait_for 10 state_is 0 locked && sampled && between -20000 "$offset" 20000 || return
	# At first the card may be one that jitters by 2 ms.
	between -30 "$precision" -7 && sleep 8 && sampled && sampled && between -30 "$precision" -13 &&
		exits 0 cat log && never_says 'pulses are missing'
}

sentences() {
	listen && zda_is_true &&
		says '^.GPRMC,[0-9]{6},A,3847.0500,N,09030.1166,W,' '^.GPGGA,.*,1,07,,163.4,M,' \
			'^.GPGSA,,3,' '^.GPGSV,3,1,09,02,,,44,05,,,47,'
}

private() {
	exits 1 as_nobody cat /tmp/nmea && says 'Permission denied' &&
		exits 2 as_nobody shmpeek 0 && says 'Permission denied'
}

# Unit 0 is root's.
unusable_segment() {
	exits 1 as_nobody gpsisactl -d /tmp/absent serve --shm 0 && says 'no permission' &&
		exits 0 as_nobody timeout 2 gpsisactl -d /tmp/absent serve --shm 0 --sock /tmp/sock &&
		says 'no permission' 'carrying on without shared memory' 'waiting for it'
}

follows_step() {
	date -s "@$(($(date +%s) + 7200))" && sampled && between -7201e9 "$offset" -7199e9
}

stalled_terminal() {
	{
		sleep 300 && sampled && exits 0 timeout 5 head -n 7 && zda_is_true
	} <nmea
}

path_in_use() {
	exits 1 gpsisactl serve --nmea /tmp/nmea && says 'in use' && listen
}

no_clobber() {
	echo precious >file && ln -s file link && ln -s nowhere dangling || return
	for path in file link dangling /tmp; do
		exits 1 gpsisactl serve --nmea "$path" && says 'is not our link' || return
	done
	[ "$(cat link)" = precious ] && [ "$(readlink dangling)" = nowhere ]
}

holdover() {
	sampled || return
	set -- "$precision"
	echo 60 >/sys/class/gpsisa/gpsisa0/holdover_limit && sim 0 antenna=0 pulses=0 &&
		sleep 45 && state_is 0 holdover && sampled && [ "$precision" -gt "$1" ] &&
		listen && zda_is_true && says '^.GPRMC,[0-9]{6},V,,,,,' && never_says 3847
}

# withheld STATE SETTING...
withheld() {
	withheld_state=$1
	shift
	sim 0 "$@" && wait_for 30 state_is 0 "$withheld_state" && no_samples && listen &&
		says '^.GPRMC,,V,' '^.GPZDA,,,,,,' && never_says '^.GP(RMC|GGA|ZDA),[0-9]'
}

vouched_rtc() {
	gpsisactl set-time now && echo 1 >/sys/class/gpsisa/gpsisa0/trust_rtc && sleep 7 &&
		exits 0 shmpeek 0 && read -r second _ <out &&
		between 0 $(($(sim_truth 0 rtc_utc) - second)) 1
}

reload() {
	take_away && no_samples && exits 143 timeout 2 cat nmea && never_says GP &&
		fresh locked && sleep 1 && sampled && listen && zda_is_true
}

# leap_second FORM COUNT_DELAY STEP: UTC moves by STEP against the system clock, which nothing steers.
leap_second() {
	fresh locked "time=$((MONTH_END - 15)),leap_at=$MONTH_END,leap_form=$1,leap_count_delay=$2" \
		min_leap=17 && listen || return
	# A line a second: the time in NMEA, the true second, and the sample if there is one.
	for _ in $(seq 20); do
		shown=$(timeout 3 grep -m 1 ZDA nmea) && shown=${shown#*,} && shown=${shown%%,*}
		echo "${shown:-none} $(sim_truth 0 utc) $(shmpeek 0 2>/dev/null)"
	done >out
	cat out
	awk -v end="$MONTH_END" -v step="$3" '
		$1 != "none" {
			told[$2 >= end]++
			bad += substr($1, 1, 2) * 3600 + substr($1, 3, 2) * 60 + substr($1, 5) != $2 % 86400
		}
		NF > 2 {
			if (!sampled[0]) first = $4
			sampled[$3 >= end]++
			error = $4 - first - ($3 >= end) * step * 1e9
			bad += error > 1e6 || error < -1e6
		}
		END { exit bad || told[0] < 3 || told[1] < 3 || sampled[0] < 3 || sampled[1] < 3 }' out
}

logged() {
	exits 0 cat log && says 'not loaded.*waiting for it' 'locked .*; serving' \
		'holdover .*; serving' 'rtc .*; withholding' 'rtc .*; serving' \
		'withholding.*does not answer' 'withholding.*possible leap second' &&
		[ -z "$(uniq -d log)" ]
}

# 2040 is beyond the time_t of the daemons on i386.
after_2038() {
	fresh locked time=2214129600 && sleep 1 && listen && zda_is_true || return
	case $(uname -m) in
	i?86) no_samples && grep 'cannot hold a date after January 2038' log ;;
	*) sampled ;;
	esac
}

slow_card() {
	fresh locked reply_us=20000,digit_delay_ms=700 && sleep 10 && sampled && listen &&
		zda_is_true && says 3847.0500 '^.GPGSV'
}

paused() {
	kill -STOP "$server" && sleep 10 && kill -CONT "$server" && sleep 0.1 && listen &&
		zda_is_true && sampled
}

stale_link() {
	kill -KILL "$server"
	wait "$server"
	[ -L nmea ] && serve --nmea /tmp/nmea && sleep 1 && listen && zda_is_true
}

tidies_up() {
	stop "$server" && [ ! -L nmea ] && exits 1 shmpeek 0
}

# A pipe holds 64 KiB, about three minutes of sentences.
stalled_pipe() {
	mkfifo pipe && exec 3<>pipe || return
	serve --nmea - >pipe 3<&-
	sleep 300
	sampled && exec 3<&- && sleep 2 && sampled && stop "$server"
}

# Nobody reads the log, and its pipe is full from the start.
stalled_log() {
	mkfifo log.pipe && exec 3<>log.pipe || return
	timeout 1 cat /dev/zero >&3
	gpsisactl serve --shm 0 2>log.pipe 3<&- &
	sampled && sim 0 antenna=0 && wait_for 5 state_is 0 holdover && sampled &&
		head -c 65536 <&3 >/dev/null && sim 0 antenna=1 && exits 0 timeout 10 head -n 1 <&3 &&
		says 'lines dropped.*: [1-9]' && wait_for 10 state_is 0 locked || return
	set -- $!
	timeout 1 cat /dev/zero >&3
	sim 0 antenna=0 && sleep 3 && sim 0 antenna=1 && kill "$1" && wait_for 2 test ! -e "/proc/$1/exe" &&
		wait "$1" && exec 3<&- && wait_for 10 state_is 0 locked
}

bad_outputs() {
	mkdir -p readonly && mount -t tmpfs -o ro tmpfs readonly || return
	RUNTIME_DIRECTORY=/tmp/readonly gpsisactl serve --shm 0 --nmea readonly/nmea --sock /tmp/file \
		--ptp4l /tmp/ptp4l --metrics readonly/metrics 2>bad.log &
	sampled && stop $! && umount readonly && exits 0 cat bad.log &&
		says 'link readonly/nmea: Read-only.*ReadWritePaths' 'metrics: Read-only.*ReadWritePaths' \
			'without NMEA' 'without the socket' 'without ptp4l'
}

standard_output() {
	exits 0 timeout 10 sh -c 'gpsisactl serve --nmea - | head -n 7' && zda_is_true
}

# peek_sock: a sample comes through the socket, for the true second.
peek_sock() {
	exits 0 sockpeek /tmp/sock && read -r second offset leap bytes <out &&
		is_true_second $((second + offset / 1000000000)) 2
}

# ready_at SOCKET: serve reports there, and by then its outputs exist.
ready_at() {
	{ sockpeek "$1" && [ -L nmea ] && [ -s metrics ]; } >out &
	ready_listener=$!
	sleep 0.1
	rm -f metrics
	NOTIFY_SOCKET=$1 gpsisactl serve --sock /tmp/sock --nmea /tmp/nmea --metrics metrics &
	wait "$ready_listener" && says '^READY=1$' && stop $!
}

readiness() {
	ready_at /tmp/notify && take_away && ready_at @notify || return
	sockpeek /tmp/notify >heard 2>&1 &
	sleep 0.1
	exits 1 env NOTIFY_SOCKET=/tmp/notify gpsisactl serve --nmea /tmp && ! wait $! &&
		exits 1 gpsisactl serve --sock /tmp/file && says 'not a socket'
}

# A change of less than a microsecond shows. Interrupt stamps have no jitter here, as edges have.
sock_offset() {
	date -s @1800000000 && fresh locked irq=own capture=irq &&
		serve --sock /tmp/sock --leap-file /tmp/table &&
		peek_sock && [ "$leap" = 0 ] && set -- "$offset" &&
		echo 345 >/sys/class/gpsisa/gpsisa0/offset_ns && peek_sock &&
		between 245 $((offset - $1)) 445 || return
	case $(uname -m) in
	i?86) [ "$bytes" = 32 ] ;;
	*) [ "$bytes" = 40 ] ;;
	esac
}

# warns LEAP: in both protocols.
warns() {
	sleep 1.1 && peek_sock && [ "$leap" = "$1" ] && exits 0 shmpeek 0 && says " $1\$"
}

# The card's day ends at MIDNIGHT.
leap_warnings() {
	leap_table $((MIDNIGHT + 86400)) "$MIDNIGHT" 38 >table && warns 1 &&
		leap_table $((MIDNIGHT + 86400)) "$MIDNIGHT" 36 >table && warns 2 &&
		leap_table $((MIDNIGHT + 2 * 86400)) $((MIDNIGHT + 86400)) 38 >table && warns 0
}

# The table has a leap second at the last midnight, which the card has missed.
contradicted() {
	leap_table "$MIDNIGHT" $((MIDNIGHT - 86400)) 38 >table && sleep 1.1 &&
		exits 1 sockpeek /tmp/sock && exits 1 shmpeek 0 &&
		exits 0 timeout 2 gpsisactl serve --nmea - --leap-file table && says '^.GPZDA,,,,,,' &&
		says 'withholding the time: TAI - UTC is 37 s by the card, but 38 s'
}

# Each of these tables would contradict the card. The expired one lacks the leap second of 2016.
bad_tables() {
	: >log
	head -n -1 table >new && mv new table && warns 0 &&
		LEAP_2016='' leap_table 1482883200 >new && mv new table && warns 0 &&
		rm table && warns 0 && exits 0 grep 'giving no leap warning' log &&
		says 'damaged: it has no checksum' 'expired on 2016-12-28' 'No such file' &&
		[ "$(wc -l <out)" = 3 ] && stop "$server"
}

max_error() {
	exits 0 gpsisactl status --json && set -- $(($(value error_ns) + 20000)) &&
		serve --sock /tmp/sock --max-error "$1ns" && peek_sock && sim 0 antenna=0 pulses=0 &&
		wait_for 60 grep -q 'holdover.*withholding.*--max-error' log &&
		exits 0 gpsisactl status --json && values trusted=true &&
		between "$1" "$(value error_ns)" $(($1 + 10000)) && exits 1 sockpeek /tmp/sock &&
		exits 1 shmpeek 0 && sim 0 antenna=1 pulses=1 && wait_for 30 sampled && stop "$server"
}

# A daemon of each kind makes the segment, and serve starts while it is attached.
shm_layouts() {
	set -- 3
	for layout in i386 i386-time64 amd64; do
		shmpeek "$1" "$layout" >out &
		layout_daemon=$!
		sleep 0.1
		gpsisactl serve --shm "$1" &
		wait "$layout_daemon" && stop $! && cat out && read -r second offset _ <out &&
			is_true_second "$second" && between -1e6 "$offset" 1e6 || return
		set -- $(($1 + 1))
	done
}

# Unit 3 is left over from a daemon with a 32-bit time_t.
time64() {
	gpsisactl serve --shm 3 --sock /tmp/sock --time64 &
	peek_sock && [ "$bytes" = 40 ] || return
	case $(uname -m) in
	i?86) exits 0 shmpeek 3 i386-time64 ;;
	*) exits 0 shmpeek 3 amd64 ;;
	esac && read -r second _ <out && is_true_second "$second" && stop $!
}

check 'serve waits for a card, then feeds shared memory' starts_early
check 'NMEA agrees with the card' sentences
check 'other users get neither the position nor the segment' private
check 'a segment that cannot be used ends serve only if it is the one output' unusable_segment
check 'a step of the system clock shows in the samples' follows_step
check 'a stalled reader holds nothing up, and then gets fresh time' stalled_terminal
check "a second server leaves the first one's link alone" path_in_use
check 'no other file is replaced' no_clobber
check 'holdover is served, with a growing error and no position' holdover
check 'time is withheld after holdover' withheld acquiring antenna=0
check "the RTC's time is withheld" withheld rtc antenna=1 pulses=1 reference=rtc
check 'unless the operator vouches for it' vouched_rtc
check "a dead card's time is withheld" withheld fault dead=1
check 'serve outlives a reload of the driver' reload
check 'no wrong second when the card shows 23:59:60' leap_second add60 0 -1
check 'nor when it shows 00:00:00 twice, and counts late' leap_second add00 3 -1
check 'nor when it skips 23:59:59, and counts early' leap_second skip59 -3 1
check 'nor when it skips 00:00:00' leap_second skip00 0 1
check 'each change is logged, once' logged
check 'a date after 2038 is served where it fits' after_2038
check 'a slow card is served' slow_card
check 'nothing stale follows a pause' paused
check "a killed server's link is replaced" stale_link
check 'on SIGTERM it removes its link and its sample' tidies_up
check 'a full or closed pipe does not stop shared memory' stalled_pipe
check 'nor does a log that nobody reads, and SIGTERM still ends serve' stalled_log
check 'nor do other outputs that cannot be opened' bad_outputs
check 'NMEA on standard output ends with its reader' standard_output
check 'systemd is told when the outputs exist, card or no card, and not after a failure' readiness
check "chrony's socket gets the offset to the nanosecond" sock_offset
check 'the leap table sets the warning, on the last day only' leap_warnings
check 'a leap count that contradicts the table is withheld' contradicted
check 'a damaged, expired or missing table is not used, and is logged once' bad_tables
check 'samples stop at --max-error, and return' max_error
check "shared memory follows the daemon's layout" shm_layouts
check '--time64 chooses the layout when serve starts first' time64
unload
