# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# Runs in the guest: a simulated card, from insmod to chrony. With "shell", it then stays.

# shellcheck source=tests/guest/lib.sh
. /tests/guest/lib.sh

show() {
	printf '\n$ %s\n' "$*"
	"$@"
}

# shellcheck disable=SC2317 # wait_for calls it
chrony_is_locked() {
	chronyc -n sources 2>/dev/null | grep -q '^#\* GPS'
}

demo() {
	echo "Linux $(uname -r) in QEMU, with a simulated card"
	show insmod /modules/gpsisa_sim.ko &&
		show insmod /modules/gpsisa.ko &&
		wait_for 30 state_is 0 locked || return

	# The lines are the package's and chrony's own.
	{
		grep '^[^#]' /tools/packaging/examples/chrony.conf
		grep -E '^makestep ' /usr/share/chrony/chrony.conf
	} >/etc/chrony.conf
	show gpsisactl serve --sock /run/chrony.gpsisa0.sock 2>/tmp/serve.log &
	chronyd -u root -f /etc/chrony.conf &&
		show gpsisactl status &&
		show gpsisactl watch --count 3 &&
		show cat /etc/chrony.conf &&
		wait_for 60 chrony_is_locked &&
		show chronyc -n sources &&
		printf '\nchrony is locked to the card.\n'
}

demo
status=$?
[ "${1-}" = shell ] || exit "$status"
printf '\nTry "gpsisactl top", or "sim 0 KEY=VALUE" (/Documentation/simulator.md). "exit" leaves.\n'
ENV=/tests/guest/lib.sh PS1='guest# ' sh -i
exit 0
