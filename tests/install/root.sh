# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Debian roots on the host, in which no service may start. Making and entering one takes root.

# shellcheck source=tools/vm/lib.sh
. "$(dirname "${BASH_SOURCE[0]}")/../../tools/vm/lib.sh"

# become_root ARG...: run this script again as root, with root's cache.
become_root() {
	[ "$(id -u)" != 0 ] || return 0
	as_root env -u XDG_CACHE_HOME HOME=/root GPSISA_MIRROR="${GPSISA_MIRROR-}" "$0" "$@"
	exit
}

# enter DIRECTORY COMMAND...: the mounts and all processes end with COMMAND.
enter() {
	# shellcheck disable=SC2016 # the inner shell expands them
	unshare --mount --pid --fork --kill-child sh -ec '
		root=$1
		shift
		mount --bind "$root" "$root"
		mount -t proc proc "$root/proc"
		mount --rbind /dev "$root/dev"
		exec chroot "$root" "$@"
	' sh "$1" env -i HOME=/root PATH=/usr/local/bin:/usr/sbin:/usr/bin \
		${http_proxy:+"http_proxy=$http_proxy"} DEBIAN_FRONTEND=noninteractive "${@:2}"
}

bootstrap() {
	local root=$1/root

	need debootstrap debian-archive-keyring
	say "making a Debian $2 root"
	quietly debootstrap --variant=minbase --include=git,make --keyring="$KEYRING" "$2" "$root" \
		"$(debian_mirror)"
	debian_sources "$2" >"$root/etc/apt/sources.list"
	apt-config dump | sed -n '/^Acquire::https\?::Proxy/Ip' >"$root/etc/apt/apt.conf.d/proxy"
	cp /etc/hosts "$root/etc/"
	echo force-unsafe-io >"$root/etc/dpkg/dpkg.cfg.d/unsafe-io"
	rm "$root"/var/cache/apt/archives/*.deb
	cat >"$root/usr/sbin/policy-rc.d" <<-'EOF'
		#!/bin/sh
		echo "$*" >>/var/log/denied-services
		exit 101
	EOF
	chmod +x "$root/usr/sbin/policy-rc.d"
}

# minimal_root SUITE: print the cached root that has git and make, and nothing else optional.
minimal_root() {
	local dir

	dir=$(cached "root-$1" bootstrap "$1")
	echo "$dir/root"
}

# snapshot DIRECTORY: a git repository of the checkout as it stands, uncommitted changes included.
snapshot() {
	local -a git=(git -c "safe.directory=$ROOT" -C "$ROOT")

	git init -q -b main "$1"
	"${git[@]}" ls-files -z --cached --others --exclude-standard |
		tar -c -C "$ROOT" --null -T - --ignore-failed-read | tar -x --no-same-owner -C "$1"
	git -C "$1" add -A
	git -C "$1" -c "user.name=$("${git[@]}" log -1 --format=%an)" \
		-c "user.email=$("${git[@]}" log -1 --format=%ae)" commit -qm Snapshot
}
