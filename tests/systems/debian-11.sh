# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# Runs in the guest of tests/systems/debian-11, with that release's files in /debian-11.
# shellcheck source=tests/tool/daemons.sh
. /tests/tool/daemons.sh

PATH=/usr/sbin:/debian-11:$PATH

# The profile is for /usr/sbin/chronyd. The package's scripts would make the empty file.
install_chrony() {
	mount -t securityfs securityfs /sys/kernel/security && rm /usr/sbin && mkdir /usr/sbin &&
		cp /debian-11/chronyd /usr/sbin/ && cp -r /debian-11/apparmor.d /etc/ &&
		mkdir -p /etc/chrony && touch /etc/apparmor.d/local/usr.sbin.chronyd &&
		sh -c "$(manual 'apparmor_parser .*chronyd')" &&
		printf '%s\n' "$(manual 'refclock SOCK')" "$(manual maxsamples)" 'makestep 1 3' \
			>/etc/chrony/chrony.conf
}

is_refused() {
	install_chrony && exits 1 chronyd -d -u root && says 'version 4\.0 ' 'Could not open socket'
}

is_allowed() {
	sh -c "$(manual 'echo .*usr.sbin.chronyd')" && sh -c "$(manual 'apparmor_parser .*chronyd')" &&
		card && set_clock_off 100 && start 'gpsisactl serve' || return
	chronyd -d -u root &
	sleep 20 && grep enforce "/proc/$!/attr/current" && sources '^#\* GPS ' && clock_is_right
}

check "Debian 11's profile refuses the socket, and chronyd stops" is_refused
check "with the manual's rule, chrony 4.0 follows the card" is_allowed
