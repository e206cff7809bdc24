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
	wait_for 60 journal_says "gpsisa-witness@$1" 'watching for jumps' &&
		wait_for 60 grep -x 'status settled' "/var/lib/gpsisa/gpsisa$1.jump" &&
		grep '^CapEff:.0*$' "/proc/$(main_pid "${2:-gpsisa-serve}")/status" && return
	explain "gpsisa-witness@$1" "${2:-gpsisa-serve}"
}

card_is_silent() {
	wait_for 60 chrony_shows '^#. GPS +0 +0 +0 '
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
	chown _chrony /run/chrony.gpsisa0.sock && serve_with &&
		wait_for 30 journal_says gpsisa-serve "another user's.*CAP_DAC_OVERRIDE" &&
		serve_with CapabilityBoundingSet= && chrony_has_card &&
		chown root /run/chrony.gpsisa0.sock && serve_with && return
	explain gpsisa-serve
}

feeds_second_card() {
	sed -n '/^refclock/ { s/gpsisa0/gpsisa1/; s/refid GPS/refid GPS1/; p; }' \
		/usr/share/gpsisa/chrony.conf >/etc/chrony/conf.d/gpsisa1.conf &&
		echo 'allow 127.0.0.1' >>/etc/chrony/conf.d/gpsisa.conf &&
		systemctl restart chrony && systemctl enable --now gpsisa-serve@1 &&
		has_witness 1 gpsisa-serve@1 && wait_for 60 chrony_shows '^#. GPS1 +0 +0 +377 ' &&
		wait_for 60 chrony_shows '^#. GPS +0 +0 +377 ' &&
		grep -x 'gpsisa_trusted{card="gpsisa1"} 1' /run/gpsisa/gpsisa1.prom && return
	explain gpsisa-serve@1
}

# Its serve is left running, for the purge to stop.
second_card_takes_over() {
	sim 0 dead=1 && card_is_silent && wait_for 180 chrony_shows '^#\* GPS1 ' && client_is_off 0 &&
		sim 0 dead=0 && rm /etc/chrony/conf.d/gpsisa1.conf && return
	explain gpsisa-serve gpsisa-serve@1
}

# It is polled every 17 minutes, and chronyd has used up its steps when the jump comes.
add_server() {
	systemd-run --unit=truentp /usr/local/bin/truentp 127.0.0.2 &&
		echo 'server 127.0.0.2 port 1123 iburst minpoll 10' >/etc/chrony/conf.d/server.conf &&
		systemctl restart chrony && chrony_locks && sleep 15
}

# recovers_from SECONDS: true time moves against all of the machine's clocks.
recovers_from() {
	sim 0 "phase_step_ns=${1}000000000" && wait_for 30 state_is 0 acquiring &&
		wait_for 600 state_is 0 locked && wait_for 120 client_is_off 0 &&
		wait_for 60 chrony_shows '^#. GPS +0 +0 +[0-7]*7 ' && check_exits 2 && chronyc makestep &&
		wait_for 60 check_exits 0 && return
	explain gpsisa-serve gpsisa-witness@0 chrony
}

# A stop removes chronyd's directory, through which the witness asks for samples.
recovers_anew() {
	systemctl stop chrony && systemctl start chrony && chrony_locks && sleep 15 &&
		recovers_from -3600
}

in_witness_sandbox() {
	nsenter --mount --target "$(main_pid gpsisa-witness@0)" "$@"
}

# Also after chronyd has made its directory anew. Only its Unix socket takes "burst".
witness_is_confined() {
	systemctl stop chrony && rm -rf /run/chrony && systemctl start chrony &&
		wait_for 60 in_witness_sandbox test -w /run/chrony && in_witness_sandbox chronyc burst 1/3 &&
		in_witness_sandbox test ! -w /run && in_witness_sandbox test ! -w /run/gpsisa &&
		chrony_locks && return
	explain gpsisa-witness@0
}

refuses_hour() {
	rm /etc/chrony/conf.d/server.conf && systemctl restart chrony &&
		chrony_locks && sim 0 shown_offset=3600 && card_is_silent &&
		grep -x 'status open' /var/lib/gpsisa/gpsisa0.jump && fit_cards shown_offset=3600 &&
		sed -i 's/$/ offset_ns=250/' /etc/modprobe.d/gpsisa.conf && return
	explain gpsisa-serve
}

still_refuses() {
	wait_for 120 state_is 0 locked && sleep 60 && chrony_shows '^#\? GPS +0 +0 +0 ' &&
		clock_is_true && is_watched 0 2 && journal_says gpsisa-serve 'a jump is not settled' &&
		return
	explain gpsisa-serve gpsisa-witness@0
}

# After a reboot the system clock is too coarse for proof, so a warning stays until accept.
serves_again() {
	sim 0 shown_offset=0 &&
		wait_for 180 grep -qx 'status unconfirmed' /var/lib/gpsisa/gpsisa0.jump &&
		chrony_locks && client_is_off 0 && is_watched 1 1 && gpsisactl accept &&
		is_watched 1 0 && return
	explain gpsisa-serve gpsisa-witness@0
}

is_inactive() {
	[ "$(systemctl is-active "$1")" = inactive ]
}

stops_with_serve() {
	systemctl stop gpsisa-serve && wait_for 30 is_inactive gpsisa-witness@0 &&
		systemctl is-active gpsisa-witness@1
}
