# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# A server that is left alone: serve, witness and chronyd, judged by what an NTP client gets.
# These are the cases of tests/guest/tool-jumps.sh and tests/install/jumps.sh.
# shellcheck source=tests/tool/daemons.sh
. /tests/tool/daemons.sh
# shellcheck source=tests/tool/client.sh
. /tests/tool/client.sh

JUMP_WAIT=15
TABLE=/usr/share/zoneinfo/leap-seconds.list
RECORD=/var/lib/gpsisa/gpsisa0.jump
SERVER='server 127.0.0.2 port 1123 iburst'
export STATE_DIRECTORY=/var/lib/gpsisa

valid_table() {
	leap_table 1900000000 >$TABLE
}

# serve [OPTION...]
serve() {
	gpsisactl serve --sock /run/chrony.gpsisa0.sock "$@" 2>>"${SERVE_LOG:-log}" &
	server=$!
}

stop_all() {
	killall -q chronyd gpsisactl hangdir truentp
	wait
}

# begin SIM_CONFIG [CHRONY_LINE...]: a new machine. Polling for pulses would slow the emulator.
begin() {
	stop_all
	rm -rf "$STATE_DIRECTORY" log && mkdir "$STATE_DIRECTORY" && valid_table &&
		adjtimex -q -t 10000 -f 0 && date -s @1800000000 &&
		card "$1" capture=irq "jump_wait=$JUMP_WAIT" && shift || return
	truentp 127.0.0.2 &
	gpsisactl witness 2>>log &
	start_chronyd "$(manual 'refclock SOCK')" 'allow 127.0.0.1' "$@" 2>chrony.log && serve &&
		sleep 8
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

# No sample has reached chronyd for SECONDS.
starves() {
	sleep 9 && sources '^#. GPS +0 +0 +0 ' && sleep "$1" && sources '^#. GPS +0 +0 +0 ' &&
		between "$1" "$(chronyc -cn sources | awk -F, '/^#/ { print $7 }')" 1e10
}

# reload [PARAMETER...]: the card stays as it is.
reload() {
	sh -c "$(manual 'cd -P /sys')" && wait_for 3 rmmod gpsisa 2>/dev/null &&
		insmod /modules/gpsisa.ko capture=irq "jump_wait=$JUMP_WAIT" "$@" &&
		wait_for 30 state_is 0 locked
}

# reboot_at SECONDS: all but the record is lost, and the system clock is that far off.
reboot_at() {
	killall chronyd && stop "$server" && sed -i 's/^boot .*/boot earlier/' $RECORD &&
		reload && set_clock_off "$1" && run_chronyd 2>chrony.log && serve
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

jumps() {
	sim 0 "$@" && wait_for 10 state_is 0 acquiring && sleep 2
}

driver_accepts() {
	sleep "$JUMP_WAIT" && wait_for 20 state_is 0 locked
}

refuted() {
	begin '' "$SERVER" && serves_truth && checks 0 && jumps shown_offset=1 && driver_accepts &&
		starves $((JUMP_WAIT / 3 + 20)) && client_is_off 0 &&
		checks 2 'other sources disagree.*moved by \+(1\.0 s|1000\.0 ms)' &&
		logs '1 of 1 NTP sources disagree' 'locked; withholding' &&
		exits 0 gpsisactl status --json && values trusted=false withheld=jump_refuted &&
		exits 1 gpsisactl doctor && says '^FAIL +jump +other sources disagree' &&
		never_says 'makestep|second_offset'
}

stays_refuted() {
	killall truentp && reload && starves $((JUMP_WAIT + 5)) && client_is_off 0
}

# comes_back GROUNDS: a server is asked first, and has 80 s to answer.
comes_back() {
	jumps shown_offset=0 && serves_truth 100 && checks 0 && logs "accepted: $1"
}

alone() {
	begin '' && serves_truth && jumps shown_offset=1 && driver_accepts && card_is_fed 10 &&
		within 60 client_is_off 1 && sleep 15 && checks 1 'no other source has confirmed' &&
		exits 0 gpsisactl doctor && says '^warn +jump .*no other source has confirmed' &&
		tail -n 3 log >out && says 'serving the time; warning: a jump was accepted' &&
		never_says 'all is well' && exits 0 gpsisactl metrics && says '^gpsisa_jump_unconfirmed.* 1$'
}

# A server that is merely wrong changes nothing. One that has the old time is believed.
refuted_late() {
	truentp 127.0.0.3 7 &
	chronyc add server 127.0.0.3 port 1123 iburst noselect && sleep 20 && checks 1 &&
		chronyc delete 127.0.0.3 && chronyc add "$SERVER" && sleep 15 && starves 1 &&
		checks 2 'other sources disagree'
}

# ages SECONDS: the jump was accepted that long ago.
ages() {
	sed "s/^end_utc .*/end_utc $(($(sim_truth 0 utc) - $1))/" $RECORD >aged && mv aged $RECORD
}

warns_for_a_day() {
	begin '' && jumps shown_offset=1 && driver_accepts && reload && sleep 15 && ages 86300 &&
		checks 1 'no other source' && cp $RECORD young && ages 86410 && checks 0 &&
		mv young $RECORD && exits 0 gpsisactl accept && checks 0
}

never() {
	begin '' && echo -1 >/sys/class/gpsisa/gpsisa0/jump_wait && jumps shown_offset=1 &&
		starves $((JUMP_WAIT + 10)) && client_is_off 0 && exits 0 gpsisactl status &&
		says '^Jump wait +waiting does not' '^Settings +jump_wait=-1$' \
			'^System clock (1\.0 s|1000\.0 ms) behind the card'
}

outlasts_reload() {
	begin '' && jumps shown_offset=3600 && reload && starves $((JUMP_WAIT + 5)) &&
		client_is_off 0 && checks 2 'not settled.*moved by \+3600' &&
		exits 0 gpsisactl status && says '^Jump .*\+3600' '^System clock 3600.0 s behind'
}

outlasts_reboot() {
	reboot_at -1 && starves $((JUMP_WAIT + 5)) && between -1 "$(truentp)" 3 &&
		client_gets_no_time
}

# Neither the old time nor the new one.
other_wrong_time() {
	jumps shown_offset=60 && starves 10 && reboot_at 0 && starves 10
}

# The system clock is too coarse by now to prove it.
back_after_reboot() {
	sim 0 shown_offset=0 && reboot_at 1 && serves_truth 100 && exits 0 gpsisactl status &&
		says 'no other source has confirmed'
}

operator_accepts() {
	jumps shown_offset=3600 && reload && starves 1 && exits 0 gpsisactl accept &&
		says '^Accepted.*\+3600' 'chronyc makestep' && card_is_fed 10 &&
		within 100 client_is_off 3600 && exits 1 gpsisactl accept && says 'no jump'
}

dead_battery() {
	begin '' && reboot_at -1799000000 && serves_truth && jumps shown_offset=3600 &&
		sim 0 shown_offset=-3600 && reboot_at -1799000000 && starves 70 && client_gets_no_time &&
		sim 0 shown_offset=0 && reboot_at -1799000000 && serves_truth 80 &&
		checks 1 'no other source'
}

# The server is polled every 17 minutes.
wrong_at_first() {
	begin shown_offset=3600 "$SERVER minpoll 10" && jumps shown_offset=0 && serves_truth 600 &&
		logs '1 of 1 NTP sources agree'
}

paused() {
	jumps "phase_step_ns=$1" && serves_truth 600
}

short_pause() {
	begin '' "$SERVER" && paused 30300000000 && logs 'or this machine was paused'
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
	killall truentp && jumps phase_step_ns=-100000000000 && reload && starves 1 || return
	truentp 127.0.0.2 &
	serves_truth 600
}

# The system clock cannot show so small a jump, so only the driver knows that it has ended.
ends_unseen() {
	begin '' && echo 900 >/sys/class/gpsisa/gpsisa0/jump_wait &&
		jumps phase_step_ns=30000000 && stop "$server" && sim 0 phase_step_ns=-30000000 &&
		wait_for 20 state_is 0 locked && jumps shown_offset=5 && sim 0 shown_offset=0 &&
		wait_for 20 state_is 0 locked && serve && serves_truth
}

# A jump that comes and goes after a reload says nothing of the first.
glitch_after_reload() {
	jumps shown_offset=3600 && reload && jumps shown_offset=3605 && sim 0 shown_offset=3600 &&
		wait_for 20 state_is 0 locked && starves 1
}

bad_server() {
	begin '' 'server 127.0.0.3 port 1123 iburst minpoll 2 noselect' || return
	truentp 127.0.0.3 5 &
	sleep 20 && serves_truth && checks 0 && jumps shown_offset=1 && sleep 8 &&
		logs 'sources disagree' && sim 0 shown_offset=0 && serves_truth && checks 0
}

impossible_count() {
	begin '' && leap_table 1780000000 >$TABLE && checks 1 'leap table .* expired on 2026-05-28' &&
		sim 0 stale_leap=32 && stop "$server" && reload && serve && starves 1 &&
		client_is_off 0 && checks 2 '51 s by the card, but 37 \+/- 2 s'
}

# With no witness to make the driver accept it, and a jump_wait that never ends.
corrected_count() {
	valid_table && killall gpsisactl && sleep 1 && serve &&
		echo -1 >/sys/class/gpsisa/gpsisa0/jump_wait && starves 1 && sim 0 stale_leap=-1 &&
		card_is_fed 6 && client_is_off 0 && checks 0
}

# This receiver had UTC right and TAI wrong, so the driver gives no time until it accepts.
corrected_tai() {
	begin leap=20 && echo -1 >/sys/class/gpsisa/gpsisa0/jump_wait && starves 1 && sim 0 leap=18 &&
		serves_truth && logs 'the leap table has the card'
}

# bad_table CAUSE [OPTION...]
bad_table() {
	bad_cause=$1
	shift
	serves_anew "$@" && exits 1 gpsisactl check "$@" && says "WARNING.*leap table .*$bad_cause"
}

bad_tables() {
	begin '' && leap_table 1799000000 >$TABLE && bad_table 'expired on 2027-01-03' &&
		valid_table && sed -i '$d' $TABLE && bad_table 'is damaged' &&
		rm $TABLE && bad_table 'No such file' &&
		valid_table && bad_table 'No such file' --leap-file nowhere && checks 0
}

# Each setting shows in what the client gets: 8 ms, a short holdover, and a short wait.
lasting_settings() {
	set -- offset_ns=8000000 holdover_limit=20
	begin '' && reload "$@" && within 200 client_is_off 0.008 0.0005 && reload "$@" &&
		card_is_fed 20 && sleep 100 && client_is_off 0.008 0.0005 && exits 0 gpsisactl status &&
		says "^Settings .*$1" "^Settings .*$2" "^Settings .*jump_wait=$JUMP_WAIT" &&
		sim 0 antenna=0 && sleep 25 && starves 1 && sim 0 antenna=1 && card_is_fed 30 &&
		jumps shown_offset=1 && driver_accepts && within 100 client_is_off 1.008 0.005
}

# The pipe is full from the start, and an outage gives serve more to say.
unread_log() {
	begin '' && mkfifo log.pipe && exec 3<>log.pipe || return
	timeout 1 cat /dev/zero >&3
	SERVE_LOG=log.pipe serves_anew && sim 0 antenna=0 && sleep 20 && sim 0 antenna=1 && sleep 20 &&
		serves_truth && serve_ends
	set -- $?
	exec 3<&-
	return "$1"
}

# bad_record PATTERN COMMAND...: one line, and the time is served.
bad_record() {
	bad_pattern=$1
	shift
	stop "$server" && "$@" && : >log && serve && serves_truth && cat log &&
		[ "$(grep -c "gpsisa0.jump: .*$bad_pattern" log)" = 1 ]
}

bad_records() {
	bad_record 'no such file' rm $RECORD && bad_record damaged sed -i /^status/d $RECORD &&
		checks 1 'is damaged' && bad_record 'newer version' sed -i '1s/1/2/' $RECORD &&
		grep -x 'version 2' $RECORD
}

fill_disk() {
	! cat /dev/zero >"$STATE_DIRECTORY/filler"
}

# The record is on the disk when that fills up, and the next one is not.
full_disk() {
	begin '' && mount -t tmpfs -o size=16k tmpfs "$STATE_DIRECTORY" || return
	jumps shown_offset=3600 && fill_disk && sim 0 shown_offset=0 && serves_truth && checks 0 &&
		{ ! cat /dev/zero >"$STATE_DIRECTORY/more"; } && rm -f $RECORD &&
		{ ! cat /dev/zero >>"$STATE_DIRECTORY/more"; } && jumps shown_offset=3600 && reload &&
		starves 1 && logs 'cannot be written: No space' && sim 0 shown_offset=0 && reload &&
		serves_truth 100
	set -- $?
	umount "$STATE_DIRECTORY" && return "$1"
}

# The metrics are on that disk too. What serve could not write gets there once it answers.
hung_disk() {
	begin '' && serves_anew --metrics "$STATE_DIRECTORY/card.prom" || return
	hangdir "$STATE_DIRECTORY" &
	sleep 1 && jumps shown_offset=60 && sim 0 shown_offset=0 && sleep 20 && serves_truth &&
		logs 'jump: cannot be written: the disk does not answer' 'metrics: the disk does not' &&
		jumps shown_offset=3600 && serve_ends && reload
	set -- $?
	killall hangdir
	[ "$1" = 0 ] && sleep 1 && grep '^gpsisa_up.* 0$' "$STATE_DIRECTORY/card.prom" && serve &&
		starves 1 && client_is_off 0 && checks 2 'not settled.*moved by \+3600'
}

# --state comes before the environment.
other_directory() {
	begin '' && mkdir -p other && serves_anew --state other && jumps shown_offset=3600 && reload &&
		stop "$server" && serve --state other && starves 1 && client_is_off 0 &&
		grep -x 'status settled' $RECORD && exits 2 gpsisactl check --state other &&
		sim 0 shown_offset=0 && reload && serves_anew --state nowhere &&
		logs 'nowhere/gpsisa0.jump: cannot be written'
}

without_state() {
	begin '' && stop "$server" && STATE_DIRECTORY='' serve && jumps shown_offset=3600 &&
		reload && card_is_fed 10 && jumps shown_offset=3601 && driver_accepts && sleep 2 &&
		logs 'warning: a jump was accepted.*moved by \+(1\.0 s|1000\.0 ms)'
}

# The manual's procedure. The pulse reaches the driver 300 us late.
calibration() {
	calibration_line=$(grep -m 1 '^server .* noselect' /Documentation/troubleshooting.md) &&
		begin irq_latency_min_ns=300000,irq_latency_max_ns=300000 \
			"$(echo "$calibration_line" | sed 's/^server [^ ]*/server 127.0.0.2 port 1123/')" &&
		sleep 200 && between 0.00028 "$(truentp)" 0.00032 && client_is_off -0.0003 0.0001 &&
		exits 0 sh -c "$(grep -m 1 '^chronyc .*sourcestats' /Documentation/troubleshooting.md |
			sed 's/192\.0\.2\.[0-9]*/127.0.0.2/')" &&
		between 280000 "$(cat out)" 320000 && cat out >/sys/class/gpsisa/gpsisa0/offset_ns &&
		sleep 70 && between -0.00002 "$(truentp)" 0.00002 && client_is_off 0 0.0001
}
