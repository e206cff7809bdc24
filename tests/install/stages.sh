# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# What the Debian guest does in each of its boots. /srv has the packages and a git repository.

# shellcheck source=tests/guest/lib.sh
. /srv/gpsisa/tests/guest/lib.sh
set -o pipefail
export LC_ALL=C HOME=/root DEBIAN_FRONTEND=noninteractive
cd / || exit

# manual PREFIX HEADING...: run the block of commands under each heading of the manual.
manual() {
	local heading block

	for heading in "${@:2}"; do
		block=$(awk -v heading="## $heading" '/^#/ { here = $0 == heading }
			/^```/ { inside = !inside; next } here && inside' \
			/srv/gpsisa/Documentation/install.md)
		[ -n "$block" ] && sh -exc "${block//\/usr\/share/$1/share}" || return
	done
}

# Every path but those that a running system, or a new kernel, changes by itself.
list_files() {
	find / -xdev \( -path '/usr/src/linux-headers-*' -o -path /srv -o -path /home -o -path /tmp \
		-o -regex '/var/\(log\|cache\|tmp\|backups\|lib/\(chrony\|systemd\|private\)\)' \) \
		-prune -o -print | grep -v -e '-old$' -e '^/initrd\.img' | sort
}

leaves_nothing() {
	list_files | diff /srv/files - && ! grep gpsisa /lib/modules/*/modules.dep &&
		! pidof gpsisactl
}

# The card is three hours ahead of the system clock, so only the card can put that right.
set_up() {
	manual "$1" "Loading the driver" chrony "ntpd and gpsd" || return
	echo gpsisa_sim >>/etc/modules-load.d/gpsisa.conf
	echo "options gpsisa_sim config=time=$(($(date +%s) + 3 * 3600))" >>/etc/modprobe.d/gpsisa.conf
}

undo_set_up() {
	rm -r /etc/{modprobe.d,modules-load.d,chrony/conf.d}/gpsisa.conf \
		/etc/systemd/system/chrony.service.d
}

is_built_for() {
	dkms status -m gpsisa -k "$1" | grep ': installed$' &&
		modinfo -k "$1" -F vermagic gpsisa | grep "^$1 " &&
		modinfo -k "$1" -F vermagic gpsisa_sim | grep "^$1 "
}

changes_nothing() {
	! grep gpsisa /proc/modules && ! systemctl is-enabled gpsisa-serve &&
		! systemctl is-active gpsisa-serve && systemctl restart chrony
}

loads_alone() {
	modprobe gpsisa && udevadm settle && [ ! -e /sys/module/gpsisa_sim ]
}

# The host installed the second kernel, since unpacking one under emulation takes minutes. It is
# set aside until its package is configured again, which runs the hooks of a new kernel.
add_kernel() {
	! is_built_for "$1" || return
	mv "/srv/aside/$1" /lib/modules/ && mv /srv/aside/* /boot/ &&
		dpkg-reconfigure "linux-image-$1" && is_built_for "$1"
}

chrony_has_card() {
	chronyc -n sources | grep '^#\* GPS'
}

clock_is_true() {
	local offset=$(($(date +%s) - $(sim_truth 0 utc)))

	# The two are read one after the other.
	[ "${offset#-}" -le 1 ]
}

chrony_locks() {
	wait_for 120 chrony_has_card && wait_for 30 clock_is_true &&
		grep -x '/usr/sbin/chronyd (enforce)' "/proc/$(pidof -s chronyd)/attr/current" && return
	journalctl -b -n 30 -u chrony
	gpsisactl status
	return 1
}

has_stable_names() {
	[ "$(cat "/sys/class/ptp/$(readlink /dev/ptp-gpsisa0)/clock_name")" = gpsisa0 ] &&
		[ "$(cat "/sys/class/pps/$(readlink /dev/pps-gpsisa0)/name")" = gpsisa0 ]
}

keeps_position() {
	runuser -u nobody -G dialout -g nogroup -- gpsisactl status --json | grep '"latitude": *38' &&
		! runuser -u nobody -- gpsisactl status && [ -e /run/gpsisa/nmea ] &&
		! runuser -u nobody -- test -r /run/gpsisa/nmea
}

serves() {
	local pid

	pid=$(systemctl show -P MainPID gpsisa-serve)
	grep '^CapEff:.0*$' "/proc/$pid/status" && grep SYSV4e545030 "/proc/$pid/maps" &&
		timeout 60 grep -m1 'RMC,[0-9.]*,A,' /run/gpsisa/nmea && return
	journalctl -b -n 30 -u gpsisa-serve
	return 1
}

gpsd_has_position() (
	exec 3<>/dev/tcp/127.0.0.1/2947 && echo '?WATCH={"enable":true,"json":true};' >&3 &&
		timeout 60 grep -m1 '"lat":38\.78' <&3 &&
		grep -x '/usr/sbin/gpsd (enforce)' "/proc/$(pidof -s gpsd)/attr/current" && return
	journalctl -b -n 30 -g 'gpsd|DENIED'
	return 1
)

doctor_agrees() {
	gpsisactl doctor | tee /dev/stderr | grep "chronyd reads the card's PTP clock"
}

main_job() {
	check "$1: chronyd as shipped locks to the card after a reboot" chrony_locks
	check "$1: the PTP clock and the PPS source have stable names" has_stable_names
	check "$1: the group reads the position, and others cannot" keeps_position
}

as_user() {
	runuser -u user -- sh -ec "cd /home/user; $*"
}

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
	check "packages: the manual's steps run" set_up /usr
	check "packages: the manual's steps for gpsd run" manual /usr "gpsd and AppArmor"
}

stage_purge() {
	main_job "packages, second kernel"
	check "packages: gpsd gets the position under AppArmor" gpsd_has_position
	check "packages: doctor sees chronyd use the card" doctor_agrees
	systemctl stop gpsd.socket gpsd.service
	rm /etc/systemd/system/multi-user.target.wants/gpsd.service
	undo_set_up
	check "packages: they purge" dpkg --purge gpsisa-dkms gpsisa-tools
	check "packages: purge leaves nothing behind" leaves_nothing

	check "source: git clone and sudo make install" \
		as_user "git clone file:///srv/gpsisa; cd gpsisa; sudo make install" || return
	check "source: the clone is left as it was" \
		test -z "$(as_user git -C gpsisa status --porcelain --ignored 2>&1)"
	check "source: the manual's steps run" set_up /usr/local
}

stage_uninstall() {
	main_job source
	check "source: the service feeds shared memory and NMEA with no capability" serves
	undo_set_up
	check "source: sudo make uninstall" as_user "cd gpsisa; sudo make uninstall"
	check "source: uninstall leaves nothing behind" leaves_nothing
}

"stage_$1" && echo "# the stage ended"
