# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# In the Debian guest: the packages of version $RELEASED, and the new ones over them.

# By that release's own manual. The first had chronyd read the PTP clock.
set_up_release() {
	# shellcheck disable=SC2034 # for follow
	local MANUAL=/srv/release/Documentation/install.md

	if [ "$RELEASED" = 1.0.0 ]; then
		follow /usr "Loading the driver" chrony "ntpd and gpsd" "gpsd and AppArmor" &&
			fit_card && modprobe gpsisa && apparmor_parser -r /etc/apparmor.d/usr.sbin.gpsd &&
			systemctl restart chrony gpsisa-serve gpsd.service
	else
		fit_card && follow /usr "Quick start" gpsd
	fi && chrony_locks && gpsd_reports
}

replaces_release() {
	is_current "$(modinfo -F version gpsisa)" && [ "$(dkms status -m gpsisa | wc -l)" = 1 ] &&
		[ ! -e "/usr/src/gpsisa-$RELEASED" ] && [ -z "$(dpkg --verify gpsisa-tools gpsisa-dkms)" ]
}

feeds_client() {
	chronyc allow 127.0.0.1 && chrony_locks && wait_for 60 client_is_off 0
}

# prints STATUS PATTERN ARGUMENT...: gpsisactl does, and does not blame the device.
prints() {
	gpsisactl "${@:3}" 2>&1 | tee /run/printed
	[ "${PIPESTATUS[0]}" = "$1" ] && grep -Eq "$2" /run/printed &&
		! grep -E 'ioctl for device|not a gpsisa device' /run/printed
}

# That driver refuses the newer ioctls. What it cannot tell is left out, and not given as zero.
reads_released_driver() {
	grep -x "$RELEASED" /sys/module/gpsisa/version &&
		prints 0 '^State +locked' status && ! grep -E '^(Since|Outages|Jumps)' /run/printed &&
		prints 0 '"trusted": true' status --json && ! grep '"outages"' /run/printed &&
		prints 0 '^gpsisa_trusted.* 1$' metrics && ! grep outages_total /run/printed &&
		prints 0 '^second .*locked' watch --count 1 && wait_for 60 prints 0 'OK - locked' check &&
		wait_for 60 prints 0 '^ok +state' doctor && prints 1 'no jump|driver is older' accept
}

rides_out_jump() {
	sim 0 shown_offset=3600 && card_is_silent && client_is_off 0 && check_exits 2 &&
		grep -x 'status open' /var/lib/gpsisa/gpsisa0.jump && sim 0 shown_offset=0 &&
		feeds_client && wait_for 60 check_exits 0 && return
	explain gpsisa-serve gpsisa-witness@0
}

removal_keeps_record() {
	dpkg --remove gpsisa-tools && [ -s /var/lib/gpsisa/gpsisa0.jump ]
}
