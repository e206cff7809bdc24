# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# What the Debian guest does in each of its boots. /srv has the packages and a git repository.

# shellcheck source=tests/guest/lib.sh
. /srv/gpsisa/tests/guest/lib.sh
# shellcheck source=tests/install/setup.sh
. /srv/gpsisa/tests/install/setup.sh
# shellcheck source=tests/install/services.sh
. /srv/gpsisa/tests/install/services.sh
# shellcheck source=tests/install/unattended.sh
. /srv/gpsisa/tests/install/unattended.sh
# shellcheck source=tests/install/upgrade.sh
. /srv/gpsisa/tests/install/upgrade.sh
set -o pipefail
export LC_ALL=C HOME=/root DEBIAN_FRONTEND=noninteractive
cd / || exit

stage_install() {
	local second

	second=$(cat /srv/second-kernel)
	list_files >/srv/files
	mkdir /srv/aside
	mv /boot/*-"$second" "/lib/modules/$second" /srv/aside/
	check "packages: they install" dpkg -i /srv/deb/*.deb || return
	check "packages: DKMS has built both modules" is_built_for "$(uname -r)"
	check "packages: DKMS has signed the driver" grep DKMS <(modinfo -F signer gpsisa)
	check "packages: nothing is loaded or started, and chronyd still runs" changes_nothing
	check "packages: the driver loads without the simulator" loads_alone
	check "packages: a second kernel gets its own modules" add_kernel "$second"

	fit_card
	check "quick start: the manual's commands run" follow /usr "Quick start"
	check "quick start: chronyd selects the card and corrects the clock" chrony_locks
	check "quick start: a client on the network gets the time" client_gets_time
	check "quick start: node_exporter and check say that it is trusted" is_watched 1 0
	check "quick start: doctor sees chronyd use the card" doctor_sees_chrony
	check "packages: the manual's commands for gpsd run" follow /usr gpsd
	remove_card
	echo 'server 192.0.2.2 iburst minpoll 2 maxpoll 2' >/etc/chrony/conf.d/server.conf
}

stage_no_card() {
	check "no card: chronyd syncs to a network server" chrony_uses_server
	check "no card: serve and gpsd have started" test "$(systemctl is-active gpsisa-serve gpsd)" = \
		$'active\nactive'
	check "no card: node_exporter and check say that there is no time" is_watched 0 2

	rm /etc/modprobe.d/gpsisa.conf
	modprobe gpsisa
	check "the card appears: chronyd selects it" chrony_locks
	check "the card appears: gpsd reports, under AppArmor" gpsd_reports
	check "the card appears: node_exporter and check see it" is_watched 1 0
	check "the driver is reloaded: chronyd and gpsd carry on" reload_driver
	check "gpsisactl reload takes a changed option, and survives a bad one" changes_option

	check "serve: after a crash, gpsd and chronyd are fed again" gpsd_outlasts_crash
	check "serve: with OPTIONS in /etc/default/gpsisa, it sets ptp4l's clock class" tells_ptp4l
	check "serve: a failed start does not hold gpsd up" failed_start_holds_nobody_up
	check "serve: nor does a start without --nmea" starts_without_nmea
	check "serve: it does not restart a gpsd that does not read it" other_gpsd_is_left

	check "udev: the PTP clock and the PPS source have stable names" has_stable_names
	check "udev: the group reads the position, and others cannot" keeps_position
	check "udev: the PTP clock is dialout's, unless systemd gives it to clock" leaves_clock_group

	check "phc2sys: without it, chronyd stays, and the log says why" phc2sys_is_missing
	check "phc2sys: the unit stops chronyd, and corrects the clock" phc2sys_corrects
	check "phc2sys: it rides out an antenna failure" phc2sys_rides_out
	check "phc2sys: and a reload of the driver" phc2sys_outlasts_reload
	check "phc2sys: it stops when chronyd is started" phc2sys_gives_way

	undo_set_up
	check "packages: they purge" dpkg --purge gpsisa-dkms gpsisa-tools
	check "packages: purge leaves nothing behind" leaves_nothing
}

stage_unattended() {
	list_files >/srv/files
	check "unattended: the packages install" dpkg -i /srv/deb/*.deb || return
	fit_cards
	check "unattended: the quick start's commands run" follow /usr "Quick start"
	check "unattended: chronyd selects the card" chrony_locks
	check "unattended: serve has started the witness, and has no capability" has_witness 0

	check "sandbox: paths that it makes read-only stop nothing else" outlives_bad_paths
	check "sandbox: the manual's line makes them writable" writes_elsewhere
	check "sandbox: and the other reaches a socket of another user" reaches_foreign_socket

	check "two cards: each has its serve and its witness" feeds_second_card
	check "two cards: the second takes over from the first" second_card_takes_over

	check "unattended: a network server is added" add_server
	check "unattended: the time comes back after a pause of an hour" recovers_from 3600
	check "unattended: and after a step back, with chronyd restarted meanwhile" recovers_anew
	check "sandbox: the witness cannot write units or configuration" witness_is_confined
	check "sandbox: it works with chrony 4.8 or later" recovers_with_new_chrony
	check "sandbox: and with another bindcmdaddress" follows_other_socket
	check "sandbox: a witness that cannot ask says so" says_it_cannot_ask
	check "unattended: without the server, a jump of an hour is refused" refuses_hour
}

stage_rebooted() {
	check "reboot: the jump is still withheld, and the clock is left alone" still_refuses
	check "reboot: a setting in modprobe.d has lasted" \
		grep -x 'Settings *offset_ns=250' <(gpsisactl status)
	check "reboot: the time is served once the card is back" serves_again
	check "reboot: udev starts the witness without serve" starts_without_serve
	undo_set_up
	check "reboot: the packages purge" dpkg --purge gpsisa-dkms gpsisa-tools
	check "reboot: purge leaves nothing behind" leaves_nothing
}

stage_make_install() {
	list_files >/srv/files
	check "source: git clone and sudo make install" \
		as_user "git clone file:///srv/gpsisa; cd gpsisa; sudo make install" || return
	check "source: the clone is left as it was" \
		test -z "$(as_user git -C gpsisa status --porcelain --ignored 2>&1)"
	fit_card
	check "source: the manual's commands run" follow /usr/local "Quick start"
}

stage_make_uninstall() {
	check "source: chronyd locks to the card after a reboot" chrony_locks
	check "source: the PTP clock and the PPS source have stable names" has_stable_names
	check "source: the service feeds shared memory and NMEA with no capability" serves
	undo_set_up
	check "source: sudo make uninstall" as_user "cd gpsisa; sudo make uninstall"
	check "source: uninstall leaves the record of a jump, and nothing else" leaves_only_record
}

# The packages of version $RELEASED are installed.
stage_upgrade() {
	local from="upgrade from $RELEASED" serve

	check "$from: the released packages feed chronyd and gpsd" set_up_release
	serve=$(main_pid gpsisa-serve)
	check "$from: the new packages install over them" dpkg -i /srv/deb/*.deb || return
	check "$from: DKMS has the new version alone, and no file is lost" replaces_release
	check "$from: serve was restarted" serve_has_replaced "$serve"
	check "$from: it is still enabled" systemctl is-enabled gpsisa-serve
	check "$from: gpsd still reports" gpsd_reports
	check "$from: chronyd still has the card" chrony_locks
	check "$from: the released driver feeds a client" feeds_client
	check "$from: check asks for a reload" wait_for 60 prints 1 'older than this program; reload' check
	check "$from: gpsisactl reload loads the new driver" gpsisactl reload
	check "$from: chronyd has the card again" chrony_locks
	check "$from: the new driver runs" is_current "$(cat /sys/module/gpsisa/version)"
	check "$from: the record of the released version withholds its jump" keeps_released_jump
	undo_set_up
	check "$from: to remove the tools leaves the record of a jump" removal_keeps_record
	check "$from: the packages purge" dpkg --purge gpsisa-dkms gpsisa-tools
	check "$from: purge leaves nothing behind" leaves_no_file
}

"stage_$1" && echo "# the stage ended"
