# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Which file goes where. The packages are made with `make install` too.

# shellcheck source=tools/vm/lib.sh
. "$(dirname "${BASH_SOURCE[0]}")/../vm/lib.sh"

PACKAGING=$ROOT/tools/packaging
VERSION=$(bash -c '. "$1" && echo "$PACKAGE_VERSION"' bash "$ROOT/dkms.conf")
[ -n "$VERSION" ] || die "include/gpsisa_version.h gives no version"
umask 022

# put DIRECTORY FILE...
put() {
	install -D -m 644 -t "$@"
}

# stage_source TREE: what DKMS builds. It looks in /usr/src whatever the prefix.
stage_source() {
	local to=$1/usr/src/gpsisa-$VERSION

	mkdir -p "$to"
	(cd "$ROOT" && find . tools/sim \( -path ./build -o -path ./tests -o -path ./tools \
		-o -path ./debian -o -name .git \) -prune -o -type f \( -name '*.[ch]' ! -name '*.mod.c' \
		-o -name Kbuild -o -name dkms.conf \) \
		-exec cp --parents --no-preserve=mode -t "$to" {} +)
}

# stage_tools TREE PREFIX: all else.
stage_tools() {
	local to=$1$2 system=$1$2/lib page unit

	# udev, modprobe and systemd look under no other prefix.
	[[ $2 =~ ^/usr(/local)?$ ]] || system=$1/etc

	make -s -C "$ROOT/tools/gpsisactl" O="$to/bin" || die "gpsisactl does not build"
	put "$to/include" "$ROOT/gpsisa_ioctl.h"
	put "$to/share/gpsisa" "$PACKAGING"/examples/* "$ROOT/tools/example/example.c"
	mkdir -p "$to/share/doc/gpsisa" "$system/systemd/system"
	cp -r --no-preserve=mode "$ROOT"/Documentation/* "$to/share/doc/gpsisa/"
	for page in "$to/share/doc/gpsisa"/*.[1-8]; do
		put "$to/share/man/man${page##*.}" "$page"
		rm "$page"
	done
	install -D -m 644 "$ROOT/tools/gpsisactl/gpsisactl.bash" \
		"$to/share/bash-completion/completions/gpsisactl"
	put "$system/udev/rules.d" "$PACKAGING"/*.rules
	put "$system/modprobe.d" "$PACKAGING/gpsisa-witness.conf"
	put "$system/systemd/system" "$PACKAGING"/*.target
	for unit in "$PACKAGING"/*.service.in; do
		sed -e "s|@PREFIX@|$2|" -e "/^@SANDBOX@$/ { r $PACKAGING/sandbox.in" -e 'd; }' "$unit" |
			sed '2,$ { /^# SPDX/d; }' >"$system/systemd/system/$(basename "$unit" .in)"
	done
}
