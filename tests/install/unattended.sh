# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# In the Debian guest: a server that is left alone, with two cards and the units' sandboxes.

# shellcheck source=tests/tool/client.sh
. /srv/gpsisa/tests/tool/client.sh

DROP_IN=/run/systemd/system/gpsisa-serve.service.d

# fit_cards [SIM_CONFIG]: two, whose true time is the system clock's at each boot.
fit_cards() {
	echo gpsisa_sim >/etc/modules-load.d/gpsisa_sim.conf &&
		echo "options gpsisa_sim cards=2 ${1:+config=$1}" >/etc/modprobe.d/gpsisa_sim.conf &&
		modprobe gpsisa_sim
}

# journal_says UNIT PATTERN
journal_says() {
	journalctl -b -u "$1" | grep -E "$2"
}

# has_witness N [UNIT]
has_witness() {
	wait_for 60 journal_says "gpsisa-witness@$1" 'chronyd reaches no NTP source' &&
		grep '^CapEff:.0*$' "/proc/$(main_pid "${2:-gpsisa-serve}")/status" && return
	explain "gpsisa-witness@$1" "${2:-gpsisa-serve}"
}

# serve_with [PREFIX]: restarts serve, with the line of the manual's table that starts so.
serve_with() {
	mkdir -p "$DROP_IN" && {
		echo '[Service]'
		[ $# = 0 ] || grep -o "$1[^\`]*" "$MANUAL" | sed 's|/its/directory|/srv/out|' | grep .
	} >"$DROP_IN/test.conf" && systemctl daemon-reload && systemctl stop gpsisa-serve &&
		card_is_silent && systemctl start gpsisa-serve
}

outlives_bad_paths() {
	mkdir /srv/out &&
		echo 'OPTIONS="--nmea /srv/out/nmea --metrics /srv/out/card.prom"' >/etc/default/gpsisa &&
		serve_with && chrony_has_card && journal_says gpsisa-serve 'nmea: Read-only.*ReadWritePaths' &&
		journal_says gpsisa-serve 'metrics: Read-only' && return
	explain gpsisa-serve
}

writes_elsewhere() {
	serve_with ReadWritePaths=/ && rm /etc/default/gpsisa && [ -L /srv/out/nmea ] &&
		grep gpsisa_up /srv/out/card.prom
}

reaches_foreign_socket() {
	chown _chrony /run/chrony.gpsisa0*.sock && serve_with &&
		wait_for 30 journal_says gpsisa-serve "another user's.*CAP_DAC_OVERRIDE" &&
		serve_with CapabilityBoundingSet= && chrony_has_card &&
		chown root /run/chrony.gpsisa0*.sock && serve_with && return
	explain gpsisa-serve
}

# card_shows N PATTERN: chronyd lists four lines for each card, in their order.
card_shows() {
	chrony_shows '^#' | sed -n "$((4 * $1 + 1)),+3p" | grep -E "$2"
}

feeds_second_card() {
	sed -n '/^refclock/ { s/gpsisa0/gpsisa1/; s/refid GPS /refid GPS1 /; p; }' \
		/usr/share/gpsisa/chrony.conf >/etc/chrony/conf.d/gpsisa1.conf &&
		echo 'allow 127.0.0.1' >>/etc/chrony/conf.d/gpsisa.conf &&
		systemctl restart chrony && systemctl enable --now gpsisa-serve@1 &&
		has_witness 1 gpsisa-serve@1 && wait_for 60 card_shows 1 "$ANY_LINE +377 " &&
		wait_for 60 card_shows 0 "$ANY_LINE +377 " &&
		grep -x 'gpsisa_trusted{card="gpsisa1"} 1' /run/gpsisa/gpsisa1.prom && return
	explain gpsisa-serve@1
}

first_card_is_silent() {
	[ "$(card_shows 0 "$ANY_LINE +0 " | wc -l)" = 4 ]
}

# Its serve is left running, for the purge to stop.
second_card_takes_over() {
	sim 0 dead=1 && wait_for 60 first_card_is_silent &&
		wait_for 180 card_shows 1 '^#\* ' && client_is_off 0 &&
		sim 0 dead=0 && rm /etc/chrony/conf.d/gpsisa1.conf && return
	explain gpsisa-serve gpsisa-serve@1
}

# It is polled every 17 minutes, and chronyd has used up its steps when the jump comes.
add_server() {
	systemd-run --unit=truentp /usr/local/bin/truentp 127.0.0.2 &&
		echo 'server 127.0.0.2 port 1123 iburst minpoll 10' >/etc/chrony/conf.d/server.conf &&
		systemctl restart chrony && chrony_locks && sleep 15
}

# recovers_from SECONDS: true time moves against all of the machine's clocks. The moves of a boot
# must add up to nothing, since the next boot takes its RTC, and so its true time, from the host.
recovers_from() {
	sim 0 "phase_step_ns=${1}000000000" && wait_for 30 state_is 0 acquiring &&
		wait_for 600 state_is 0 locked && wait_for 120 client_is_off 0 &&
		wait_for 60 chrony_shows "^#. $ANY_LINE +[0-7]*7 " && check_exits 2 && chronyc makestep &&
		wait_for 60 check_exits 0 && return
	explain gpsisa-serve gpsisa-witness@0 chrony
}

# A stop removes chronyd's directory, through which the witness asks for samples.
recovers_anew() {
	systemctl stop chrony && systemctl start chrony && chrony_locks && sleep 15 &&
		recovers_from -7200
}

in_witness_sandbox() {
	nsenter --mount --target "$(main_pid gpsisa-witness@0)" "$@"
}

witness_is_confined() {
	in_witness_sandbox test ! -w /run/systemd/system && in_witness_sandbox test ! -w /etc &&
		in_witness_sandbox test ! -w /var/lib
}

# This chronyc changes to chronyd's user. AppArmor lets chronyd have a socket in its own directories.
recovers_with_new_chrony() {
	systemctl stop chrony && cp /srv/new-chrony/chronyd /usr/sbin/ &&
		cp /srv/new-chrony/chronyc /usr/bin/ && chronyc -v &&
		grep -e '-u.*_chrony' <(chronyc --help 2>&1) && systemctl start chrony && chrony_locks &&
		sleep 15 && recovers_from 3600
}

follows_other_socket() {
	echo 'bindcmdaddress /var/lib/chrony/cmd.sock' >>/etc/chrony/conf.d/server.conf &&
		systemctl restart chrony && sleep 45 && sim 0 phase_step_ns=700000000 &&
		wait_for 30 state_is 0 acquiring && wait_for 600 state_is 0 locked && return
	explain gpsisa-witness@0 chrony
}

says_it_cannot_ask() {
	echo 'bindcmdaddress /' >>/etc/chrony/conf.d/server.conf && systemctl restart chrony &&
		wait_for 60 journal_says gpsisa-witness@0 'cannot ask chronyd' &&
		grep 'cannot ask chronyd' <(gpsisactl check) &&
		grep '^warn.*cannot ask chronyd' <(gpsisactl doctor)
}

refuses_hour() {
	rm /etc/chrony/conf.d/server.conf && systemctl restart chrony &&
		chrony_locks && hwclock --systohc --utc --noadjfile && sim 0 shown_offset=3600 &&
		card_is_silent &&
		grep -x 'status open' /var/lib/gpsisa/gpsisa0.jump && fit_cards shown_offset=3600 &&
		sed -i 's/$/ offset_ns=250/' /etc/modprobe.d/gpsisa.conf && return
	explain gpsisa-serve
}

# The driver has been loaded long before the witness started.
still_refuses() {
	wait_for 120 journal_says gpsisa-witness@0 'withholding.*moved by' && sleep 30 &&
		! journalctl -b -k | grep 'gpsisa0: locked' &&
		grep '#0$' "/sys/class/pps/$(readlink /dev/pps-gpsisa0)/assert" &&
		chrony_shows '^#\? GPS +0 +0 +0 ' && no_line_is_fed && clock_is_true &&
		is_watched 0 2 && return
	explain gpsisa-serve gpsisa-witness@0
}

serves_again() {
	sim 0 shown_offset=0 && wait_for 30 state_is 0 locked && chrony_locks && client_is_off 0 &&
		is_watched 1 0 && return
	explain gpsisa-serve gpsisa-witness@0
}

starts_without_serve() {
	systemctl stop gpsisa-serve gpsisa-serve@1 'gpsisa-witness@*' && modprobe -r gpsisa &&
		modprobe gpsisa && wait_for 60 state_is 0 locked && wait_for 60 state_is 1 locked
}
