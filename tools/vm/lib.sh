# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# What the host's scripts share: messages, host packages and the cache.

set -euo pipefail
shopt -s inherit_errexit nullglob
export LC_ALL=C
PATH=$PATH:/usr/sbin:/sbin
# A calling make must not hand its variables and job server to the builds made here.
unset MAKEFLAGS MFLAGS MAKELEVEL

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
VM=$ROOT/tools/vm
CACHE=${XDG_CACHE_HOME:-$HOME/.cache}/gpsisa
KERNEL_WARNING='WARNING:|BUG:|Oops|Call Trace:|kernel BUG|UBSAN:|nobody cared|Kernel panic'
KERNEL_WARNING+='|INFO: (task|rcu|trying)|kmemleak: [0-9]+ new'
export ROOT VM CACHE KERNEL_WARNING

say() {
	echo "# $*" >&2
}

die() {
	echo "${0#"$ROOT"/}: $*" >&2
	exit 1
}

as_root() {
	if [ "$(id -u)" = 0 ]; then
		"$@"
	else
		command -v sudo >/dev/null || die "root is needed, and there is no sudo, for: $*"
		sudo "$@"
	fi
}

# locked NAME COMMAND...: run COMMAND while no other holds the lock file NAME.lock.
locked() {
	mkdir -p "$(dirname "$1")"
	(
		flock 9
		"${@:2}"
	) 9>"$1.lock"
}

# quietly COMMAND...: show the output only if COMMAND fails.
quietly() {
	local output

	output=$("$@" 2>&1) && return
	tail -n 60 <<<"$output" >&2
	die "failed: $*"
}

# A short digest of the standard input, for cache keys.
digest() {
	sha256sum | cut -c1-12
}

missing_packages() {
	local installed package

	installed=$(dpkg-query -W -f '${db:Status-Status} ${Package}\n' "$@" 2>/dev/null || true)
	for package; do
		grep -qxF "installed $package" <<<"$installed" || echo "$package"
	done
}

install_packages() {
	local -a missing

	mapfile -t missing < <(missing_packages "$@")
	[ ${#missing[@]} -gt 0 ] || return 0
	say "installing ${missing[*]}"
	# One unreachable third-party source must not stop the installation.
	as_root apt-get -qq update >&2 || true
	quietly as_root env DEBIAN_FRONTEND=noninteractive apt-get -o DPkg::Lock::Timeout=300 \
		install -y --no-install-recommends --no-remove "${missing[@]}"
}

# need PACKAGE...: install those that the host lacks. Never a kernel or a daemon.
need() {
	command -v dpkg-query >/dev/null || die "this needs Debian, Ubuntu or a derivative"
	[ -z "$(missing_packages "$@")" ] || locked "$CACHE/host-packages" install_packages "$@"
}

fill_entry() {
	[ ! -d "$1" ] || return 0
	rm -rf "$1.new"
	mkdir "$1.new"
	"$2" "$1.new" "${@:3}" >&2
	mv "$1.new" "$1"
}

# cached KEY FUNCTION [ARG...]: print the cache's directory for KEY. If there is none yet,
# `FUNCTION DIRECTORY ARG...` fills one, which appears whole or not at all.
cached() {
	[ -d "$CACHE/$1" ] || locked "$CACHE/$1" fill_entry "$CACHE/$1" "${@:2}"
	echo "$CACHE/$1"
}

# sources_digest FIND_TEST...: changes whenever a matching file of the checkout does.
sources_digest() {
	find "$ROOT" \( -path "$ROOT/build" -o -name .git \) -prune -o -type f \( "$@" \) \
		-printf '%p %s %T@\n' | sort | digest
}

# cpio_of DIRECTORY: as a part of an initramfs, on the standard output.
cpio_of() {
	(cd "$1" && find . -mindepth 1 | cpio --quiet -o -H newc -R 0:0)
}

# shellcheck source=tools/vm/apt.sh
. "$VM/apt.sh"
