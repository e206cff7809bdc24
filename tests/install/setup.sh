# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# In the Debian guest: installing, following the manual, and removing.

MANUAL=/srv/gpsisa/Documentation/install.md

# commands HEADING: the block of commands under that heading of the manual.
commands() {
	awk -v heading="## $1" '/^#/ && !inside { here = $0 == heading }
		/^```/ { inside = !inside; next } here && inside' "$MANUAL" | grep .
}

# follow PREFIX HEADING...: run those blocks. The simulated card takes no io= and no irq=.
follow() {
	local heading block

	for heading in "${@:2}"; do
		block=$(commands "$heading") || return
		block=${block//\/usr\/share/$1/share}
		sh -exc "${block/io=0x300 irq=7/capture=irq}" || return
	done
}

# The card is three hours ahead of the system clock, so only the card can put that right.
fit_card() {
	echo gpsisa_sim >/etc/modules-load.d/gpsisa_sim.conf &&
		echo "options gpsisa_sim config=time=$(($(date +%s) + 3 * 3600))" \
			>/etc/modprobe.d/gpsisa_sim.conf && modprobe gpsisa_sim
}

# The manual's own options name an ISA address, and no card is there.
remove_card() {
	rm /etc/{modules-load.d,modprobe.d}/gpsisa_sim.conf && commands "Quick start" | sed -n 1p | sh -ex
}

undo_set_up() {
	systemctl stop gpsd.socket gpsd.service
	rm -rf /etc/{modprobe.d,modules-load.d,chrony/conf.d}/gpsisa*.conf \
		/etc/systemd/system/{chrony.service.d,multi-user.target.wants/gpsd.service} \
		/etc/chrony/conf.d/server.conf /var/lib/prometheus/node-exporter/gpsisa0.prom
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

leaves_only_record() {
	rmdir /var/lib/gpsisa && leaves_nothing
}

# For a system that had the packages from the start, and so has no list to compare with.
leaves_no_file() {
	! list_files | grep gpsisa && ! pidof gpsisactl
}

is_built_for() {
	dkms status -m gpsisa -k "$1" | grep ': installed$' &&
		modinfo -k "$1" -F vermagic gpsisa | grep "^$1 " &&
		modinfo -k "$1" -F vermagic gpsisa_sim | grep "^$1 "
}

# is_current VERSION: it is that of the new packages.
is_current() {
	echo "$1" && [ "$1" = "$(dpkg-deb -f /srv/deb/gpsisa-dkms_*.deb Version)" ]
}

changes_nothing() {
	! grep gpsisa /proc/modules && ! systemctl is-enabled gpsisa-serve gpsisa-phc2sys &&
		! systemctl is-active gpsisa-serve gpsisa-phc2sys && systemctl restart chrony
}

loads_alone() {
	modprobe gpsisa && udevadm settle && [ ! -e /sys/module/gpsisa_sim ] && modprobe -r gpsisa
}

# The host installed the second kernel, since unpacking one under emulation takes minutes. It is
# set aside until its package is configured again, which runs the hooks of a new kernel.
add_kernel() {
	! is_built_for "$1" || return
	mv "/srv/aside/$1" /lib/modules/ && mv /srv/aside/* /boot/ &&
		dpkg-reconfigure "linux-image-$1" && is_built_for "$1"
}

as_user() {
	runuser -u user -- sh -ec "cd /home/user; $*"
}
