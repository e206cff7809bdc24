# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# In the Debian guest: the packages of version $RELEASED, and the new ones over them.

# By that release's own manual. Its record of a jump is set aside for later.
set_up_release() {
	# shellcheck disable=SC2034 # for follow
	local MANUAL=/srv/release/Documentation/install.md

	fit_card && follow /usr "Quick start" gpsd && chrony_locks && sim 0 shown_offset=3600 &&
		card_is_silent && cp /var/lib/gpsisa/gpsisa0.jump /srv/ && sim 0 shown_offset=0 &&
		chrony_locks && gpsd_reports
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

keeps_released_jump() {
	systemctl stop gpsisa-serve gpsisa-witness@0 && modprobe -r gpsisa && sim 0 shown_offset=3600 &&
		cp /srv/gpsisa0.jump /var/lib/gpsisa/ && systemctl start gpsisa-serve &&
		wait_for 60 prints 2 'moved by \+3600' check && card_is_silent && return
	explain gpsisa-serve gpsisa-witness@0
}

removal_keeps_record() {
	dpkg --remove gpsisa-tools && [ -s /var/lib/gpsisa/gpsisa0.jump ]
}
