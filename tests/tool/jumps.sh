# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# A server that is left alone with a doubt: the cases of tests/guest/tool-jumps.sh and
# tests/systems/jumps.sh.
# shellcheck source=tests/tool/server.sh
. /tests/tool/server.sh

SECOND='(1\.0 s|99[0-9]\.. ms)'
BOTH_TIMES='the card says 2027-[-0-9T:.]+Z, and [a-z ]+ 2027-[-0-9T:.]+Z'

# alone [PARAMETER...]
alone() {
	new_machine '' "$@" && boot && serves_truth
}

with_servers() {
	new_machine '' && boot "$(ntp_server 2)" "$(ntp_server 3)" && serves_truth
}

jumps() {
	sim 0 "$@" && wait_for 10 state_is 0 acquiring && sleep 2
}

# recovers_by SECONDS CHANGE
recovers_by() {
	sim 0 "$2" && wait_for "$1" state_is 0 locked && sleep 3 && served 5
}

reload() {
	unload_driver && load_driver "$@"
}

# reboot_at SECONDS: the system clock is then that far off, and the witness is the last to start.
reboot_at() {
	killall chronyd gpsisactl && unload_driver && sed -i 's/^boot .*/boot earlier/' $RECORD &&
		set_clock_off "$1" && hwclock -wu && load_driver && run_chronyd 2>chrony.log && serve ||
		return
	exits 0 observe 12 && gave_nothing && witness
}

# tells PATTERN...: the log, check and doctor all do.
tells() {
	logs "$@" && checks 2 "$@" && exits 1 gpsisactl doctor && says "$@"
}

lasting_lie() {
	alone && jumps shown_offset=1 && withheld "$1" &&
		tells "moved by \+$SECOND; $BOTH_TIMES; .*only the card's return or 'gpsisactl accept'" &&
		recovers_by 12 shown_offset=0 && checks 0
}

lasting_count() {
	alone && rm $TABLE && sim 0 stale_leap=19 && sleep 3 && exits 0 observe "$1" &&
		gave ioctl 0 0 && gave nmea 0 0 && gave ptp "$1" "$1" && gave ntp "$1" "$1" &&
		tells "leap count moved by \+1; $BOTH_TIMES" && recovers_by 1 stale_leap=-1
}

# refuted SECONDS [PARAMETER]
refuted() {
	new_machine '' "$2" && boot "$(ntp_server 2)" && checks 0 && jumps shown_offset=1 &&
		withheld "$1" && tells 'other sources disagree' && never_says 'makestep|second_offset' &&
		exits 0 gpsisactl status --json && values trusted=false withheld=jump_refuted &&
		killall truentp && reload && withheld 60 && recovers_by 12 shown_offset=0
}

outlasts_reload() {
	alone && jumps shown_offset=3600 && reload && withheld 30 && checks 2 'moved by \+3600' &&
		exits 0 gpsisactl status && says '^Jump .*\+3600' '^System clock 3600.0 s behind'
}

outlasts_reboot() {
	reboot_at -1 && withheld 30 && client_gets_no_time && checks 2 'moved by \+3600'
}

# Neither the old time nor the new one.
other_wrong_time() {
	sim 0 shown_offset=60 && withheld 15 && reboot_at 0 && withheld 15
}

back_after_reboot() {
	sim 0 shown_offset=0 && reboot_at 1 && serves_truth && served 5 && checks 0 && [ ! -e $RECORD ]
}

# The system clock cannot tell the two times apart.
second_after_reboot() {
	alone && jumps shown_offset=1 && sleep 40 && reboot_at 0 && sim 0 shown_offset=0 &&
		withheld 60 && tells "$BOTH_TIMES; .*only 'gpsisactl accept'" &&
		exits 0 gpsisactl accept && sleep 9 && served 5 && checks 0
}

# By the system clock after the reboot, the card that has jumped would be back.
rtc_has_drifted() {
	new_machine '' && set_clock_off 5 && hwclock -wu && boot && serves_truth &&
		jumps shown_offset=5 && sleep 40 && reboot_at 5 && withheld 30
}

operator_accepts() {
	alone && jumps shown_offset=3600 && reload && exits 0 gpsisactl accept &&
		says '^Accepted.*\+3600' 'chronyc makestep' && card_is_fed 10 &&
		within 100 client_is_off 3600 && exits 1 gpsisactl accept && says 'no jump' &&
		reload && sleep 9 && card_is_fed 10
}

dead_battery() {
	new_machine '' && set_clock_off -1799000000 && boot && serves_truth && served 5 &&
		jumps shown_offset=3600 && sleep 5 && reboot_at -1799000000 && withheld 60 &&
		client_gets_no_time
}

# wrong_at_first SECONDS PATTERN
wrong_at_first() {
	new_machine "shown_offset=$1" && ntp_server 2 >lines && ntp_server 3 >>lines || return
	observe 30 >seen &
	boot "$(cat lines)" && sleep 20 && exits 0 cat seen && gave_nothing && withheld 30 &&
		tells "the card is $2 the NTP sources; $BOTH_TIMES; .*second_offset$3" &&
		exits 0 gpsisactl metrics &&
		between "$1" "$(awk '/^gpsisa_sources_offset/ { print $2 + 0.01 }' out)" "$1.02"
}

# The network comes up ten seconds after the lock.
late_sources() {
	new_machine shown_offset=1 && boot && ntp_server 2 >lines && ntp_server 3 >>lines &&
		sed 's/^/add /' lines | chronyc && wait_for 3 state_is 0 acquiring
}

offset_mends_it() {
	killall truentp && reload && withheld 20 && ntp_server 2 && ntp_server 3 &&
		echo -1 >/sys/class/gpsisa/gpsisa0/second_offset && wait_for 140 state_is 0 locked &&
		sleep 9 && served 5 && checks 0
}

card_mends_it() {
	recovers_by 140 shown_offset=0 && logs 'the NTP sources agree with the card'
}

operator_overrules() {
	new_machine '' && boot "$(ntp_server 2 5) noselect" "$(ntp_server 3 5) noselect" &&
		withheld 10 && exits 0 gpsisactl accept && sleep 9 && served 80 && reload && sleep 20 &&
		served 5
}

# The card's pulse comes 0.2 ms later each second, and the servers are good to 10 ms.
slow_pull() {
	with_servers && sim 0 pull_ppb=200000 && wait_for 900 state_is 0 acquiring &&
		sim_truth 0 lag_ns && between 100e6 "$(sim_truth 0 lag_ns)" 135e6 && sleep 2 &&
		exits 0 observe 20 && gave_nothing && tells 'the card is 1[0-9.]+ ms behind the NTP sources' &&
		sim 0 pull_ppb=0 && wait_for 140 state_is 0 locked
}

# The host cannot know of it until the second pulse.
small_move() {
	alone && sleep 60 && dmesg -c >/dev/null && : >log && sim 0 "phase_step_ns=$1" && sleep 2 &&
		served 30 && checks 0 && exits 0 dmesg && [ "$(wc -l <out)" = 1 ] &&
		says "following a move of the card's time by $2 us" && [ ! -s log ] &&
		within 60 client_is_off 0 0.0005
}

moves_add_up() {
	alone && sim 0 phase_step_ns=99000000 && sleep 44 && served 5 || return
	for _ in $(seq 10); do
		sim 0 phase_step_ns=99000000 && sleep 4 && exits 0 observe 50 && gave_nothing || return
	done
	checks 2 'moved by \+1\.1 s'
}

# back_after SECONDS OFFSET [COMMAND...]: jump_wait would accept it if it were small.
back_after() {
	alone jump_wait=10 && sim 0 reference=none && sleep 5 && back_span=$1 back_by=$2 && shift 2 ||
		return
	# A week of their seconds, and of waiting for replies, would only keep the emulator busy.
	stop "$server" && kill -STOP "$witness" "$chronyd" && "$@" && sim 0 reply_us=0 &&
		sleep "$back_span" && sim 0 "shown_offset=$back_by" reference=gps reply_us=100 &&
		kill -CONT "$witness" "$chronyd" && serve && sleep 1 && exits 0 observe 360 &&
		gave_nothing && checks 2 'moved by \+(9|10)\.'
}

change_clocksource() {
	echo acpi_pm >/sys/devices/system/clocksource/clocksource0/current_clocksource
}

new_clocksource() {
	back_after 3600 10 change_clocksource
	set -- $?
	echo tsc >/sys/devices/system/clocksource/clocksource0/current_clocksource
	return "$1"
}

# bad_record PATTERN TEXT: the card is right, but nothing says so.
bad_record() {
	new_machine '' && printf '%b' "$2" >$RECORD && cp $RECORD written && boot && withheld 30 &&
		tells "$1" "only 'gpsisactl accept'" && cmp $RECORD written
}

accept_settles_it() {
	exits 0 gpsisactl accept && sleep 9 && served 5 && checks 0
}

server_settles_it() {
	ntp_server 2 >lines && chronyc add "$(cat lines)" && serves_truth 60 && served 5 && checks 0
}

# The card's time has moved by an hour, and the record is as version 1.2.0 wrote it.
released_record() {
	new_machine shown_offset=3600 && printf '%s\n' 'version 1' 'boot earlier' 'binding 21' \
		'start_boottime 31' 'start_utc 1799999900' 'end_utc 0' 'jump_ns 3600000000170' \
		'jump_leap 0' 'clock_error_ms 100' 'clock_base_ms 1799999869012' 'size_unsure 0' \
		'earlier 0 0 0 0' 'status open' >$RECORD && boot && withheld 30 &&
		checks 2 'moved by \+3600' && recovers_by 12 shown_offset=0
}

# no_vote SOURCE [CHRONY_LINE]: a server that follows SOURCE has the time that the card jumps to.
no_vote() {
	new_machine '' && ip address replace 192.0.2.1/32 dev lo &&
		boot "$(ntp_server 2 7 "$1") noselect" "$2" && jumps shown_offset=7 && withheld 150 &&
		checks 2 'there is no other source'
}

paused() {
	jumps "phase_step_ns=$1" && serves_truth 600
}

short_pause() {
	new_machine '' && boot "$(ntp_server 2) minpoll 10" && paused 30300000000 &&
		logs 'or this machine was paused' 'the NTP sources agree'
}

# chronyd slews, and gives its clients the right time meanwhile.
clock_is_behind() {
	checks 2 'system clock is [23][0-9]\.. s behind' && exits 1 gpsisactl doctor &&
		says '^FAIL +clock' 'chronyc makestep' '^ok +digits' && never_says second_offset &&
		exits 1 gpsisactl check --offset-critical 1e4s &&
		exits 0 gpsisactl check --offset-critical off --offset-warning off && client_is_off 0
}

long_pause() {
	paused 3600000000000 && checks 2 'system clock is 36[0-9][0-9]\.. s behind' &&
		exits 1 gpsisactl doctor && says '^FAIL +clock' 'chronyc makestep' && client_is_off 0 &&
		chronyc makestep && sleep 5 && checks 0 && client_is_off 0
}

confirmed_after_reload() {
	killall truentp && jumps phase_step_ns=-100000000000 && reload && exits 0 observe 20 &&
		gave_nothing && ntp_server 2 && serves_truth 600
}

other_socket() {
	mkdir -m 700 /run/other && chown _chrony:_chrony /run/other && new_machine '' &&
		boot "$(ntp_server 2) minpoll 10" 'bindcmdaddress /run/other/cmd.sock' 'cmdport 0' &&
		jumps phase_step_ns=30300000000 && wait_for 30 state_is 0 locked &&
		logs 'the NTP sources agree'
}

cannot_ask() {
	new_machine '' && ntp_server 2 >lines && boot "$(cat lines)" 'bindcmdaddress /' && served 5 &&
		logs 'cannot ask chronyd: .*501' &&
		checks 1 'cannot ask chronyd' && exits 0 gpsisactl doctor &&
		says '^warn +witness .*cannot ask chronyd' && stop "$chronyd" && sleep 20 && checks 0 &&
		kill "$witness" && sleep 70 && checks 1 'the witness has stopped'
}

# The first lock has a count that is one too high. The card corrects it, but not on its RTC.
count_and_rtc() {
	new_machine stale_leap=19 trust_rtc=1 holdover_limit=10 && boot && kill "$witness" &&
		sim 0 stale_leap=-1 && sleep 5 && sim 0 reference=rtc stale_leap=19 && sleep 20 &&
		exits 0 observe 60 && gave nmea 0 60 && gave ioctl 0 60 && gave ptp 0 60 && gave ntp 0 60 &&
		state_is 0 rtc && exits 1 gpsisactl accept && says 'no steady time'
}

# The card's second starts with its digits.
two_bad_counts() {
	alone && sleep 20 && gpsisactl watch --count 1 || return
	observe 100 >seen &
	sim 0 stale_leap=19 && sleep 2 && sim 0 stale_leap=-1 && sleep 100 && exits 0 cat seen &&
		gave ioctl 97 99 && gave nmea 96 99 && gave ptp 100 100 && gave ntp 100 100
}

bad_server() {
	new_machine '' && boot "$(ntp_server 2 5) minpoll 2 noselect" && served 60 && checks 0 &&
		jumps shown_offset=1 && withheld 40 && recovers_by 12 shown_offset=0 && checks 0
}

lost_network() {
	with_servers && killall truentp && served 700 && checks 0
}

waits_if_asked() {
	alone jump_wait=60 && jumps shown_offset=1 && withheld 50 && exits 0 gpsisactl status &&
		says '^Jump wait +[0-9]+ s left' '^Settings +jump_wait=60$' && card_is_fed 30 &&
		within 100 client_is_off 1 && sleep 15 && checks 1 'no other source has confirmed' &&
		exits 0 gpsisactl metrics && says '^gpsisa_jump_unconfirmed.* 1$' &&
		exits 0 gpsisactl accept && checks 0
}

expired_table() {
	new_machine stale_leap=19 && leap_table 1780000000 >$TABLE && boot && withheld 10 &&
		checks 2 '38 s by the card, but 37 s' 'leap table .* expired on 2026-05-28'
}

# corrected_count SIM_CONFIG CHANGE
corrected_count() {
	new_machine "$1" && boot && withheld 10 && tells 'by the leap table' &&
		exits 1 gpsisactl accept && says 'cannot end this' && sim 0 "$2" &&
		wait_for 10 state_is 0 locked && sleep 9 && served 5 && checks 0
}

# 2031-02-01T00:00:00Z, with the table that tzdata has now.
years_on() {
	new_machine time=$((1927670400 - 60)) && set_clock_off 0 && boot && checks 0 && served 70 &&
		checks 0 && exits 0 gpsisactl doctor && never_says expired && sim 0 stale_leap=19 &&
		reload && sleep 9 && withheld 20 && checks 2 '38 s by the card, but 37 s'
}

# The table gains an entry while the server runs. chronyd leaps only in June and December.
later_leap() {
	new_machine time=$((1940630400 - 90)),leap_at=1940630400 && set_clock_off 0 && boot &&
		leap_table 1950000000 1940630400 38 >$TABLE && sleep 10 &&
		clock_through_leap 1940630400 0 && client_is_off 0 && checks 0 && ! grep jumped log
}

# serves_anew [OPTION...]: chronyd starts again with a wrong clock, which only serve can correct.
serves_anew() {
	stop "$chronyd" && stop "$server" && set_clock_off 100 && run_chronyd 2>chrony.log &&
		serve "$@" && serves_truth
}

# Within 2 s of SIGTERM, and with success.
serve_ends() {
	kill "$server" && wait_for 2 test ! -e "/proc/$server/exe" && wait "$server"
}

# bad_table CAUSE [OPTION...]
bad_table() {
	bad_cause=$1
	shift
	serves_anew "$@" && exits 1 gpsisactl check "$@" && says "WARNING.*leap table .*$bad_cause"
}

bad_tables() {
	alone && leap_table 1799000000 >$TABLE && bad_table 'expired on 2027-01-03' &&
		sed '$d' tzdata.list >$TABLE && bad_table 'is damaged' &&
		rm $TABLE && bad_table 'No such file' &&
		cp tzdata.list $TABLE && bad_table 'No such file' --leap-file nowhere && checks 0
}

# Each setting shows in what the client gets: 8 ms, and a short holdover.
lasting_settings() {
	alone offset_ns=8000000 holdover_limit=20 && reload && sleep 100 &&
		client_is_off 0.008 0.0005 && exits 0 gpsisactl status &&
		says '^Settings +holdover_limit=20 offset_ns=8000000' && sim 0 antenna=0 && sleep 25 &&
		withheld 10 && sim 0 antenna=1 && card_is_fed 30
}

# The pipe is full from the start, and an outage gives serve more to say.
unread_log() {
	alone && mkfifo log.pipe && exec 3<>log.pipe || return
	timeout 1 cat /dev/zero >&3
	UNIT_LOG=log.pipe serves_anew && sim 0 antenna=0 && sleep 20 && sim 0 antenna=1 && sleep 20 &&
		serves_truth && serve_ends
	set -- $?
	exec 3<&-
	return "$1"
}

full_disk() {
	alone && mount -t tmpfs -o size=16k tmpfs "$STATE_DIRECTORY" || return
	! cat /dev/zero >"$STATE_DIRECTORY/filler" && served 5 && jumps shown_offset=3600 && reload &&
		withheld 20 && logs 'cannot be written: No space' && recovers_by 12 shown_offset=0 &&
		jumps shown_offset=3600 && sleep 5 && kill "$witness" && reload && witness && withheld 20
	set -- $?
	umount -l "$STATE_DIRECTORY" && return "$1"
}

# The metrics are on that disk too. What could not be written gets there once it answers.
hung_disk() {
	alone && serves_anew --metrics "$STATE_DIRECTORY/card.prom" || return
	hangdir "$STATE_DIRECTORY" &
	sleep 1 && jumps shown_offset=60 && sim 0 shown_offset=0 && sleep 20 && serves_truth &&
		logs 'metrics: the disk does not' && jumps shown_offset=3600 && serve_ends
	set -- $?
	killall hangdir
	[ "$1" = 0 ] && sleep 5 && grep '^gpsisa_up.* 0$' "$STATE_DIRECTORY/card.prom" && reload &&
		serve && withheld 20 && checks 2 'moved by \+3600'
}

# --state comes before the environment.
other_directory() {
	alone && mkdir -p other && kill "$witness" && witness --state other &&
		jumps shown_offset=3600 && sleep 5 && kill "$witness" && reload && witness --state other &&
		withheld 20 && [ ! -e $RECORD ] && rm -r other
}

# Without the packaged parameter, and with no witness left to tell the driver.
no_witness() {
	alone && jumps shown_offset=3600 && sleep 5 && kill "$witness" && reload await_witness=0 &&
		exits 0 observe 20 && gave nmea 0 0 && gave ntp 20 20 && checks 2 'no witness has told' &&
		exits 0 gpsisactl accept && card_is_fed 10 && reload && sleep 10 &&
		checks 2 'witness has not checked'
}
