# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Downloads and unpacks packages without installing them, with an apt state of its own.
# An ARCHIVE is a Debian "SUITE:ARCH", or "host-RELEASE:amd64" for the host's own sources.

KEYRING=/usr/share/keyrings/debian-archive-keyring.gpg

host_archive() (
	# shellcheck source=/dev/null
	. /etc/os-release
	[ "$(dpkg --print-architecture)" = amd64 ] || die "the host must be amd64"
	if [ "$ID" = debian ]; then
		echo "$VERSION_CODENAME:amd64"
	else
		echo "host-$VERSION_CODENAME:amd64"
	fi
)

# host_mirror LABEL: the mirror that the host uses for that archive, if any.
host_mirror() {
	# shellcheck disable=SC2016 # apt expands it
	apt-get indextargets --format '$(REPO_URI)' "Label: $1" 'Identifier: Packages' | sed -n 1p
}

debian_mirror() {
	local mirror=${GPSISA_MIRROR:-$(host_mirror Debian)}

	if [ -z "$mirror" ]; then
		need debootstrap
		mirror=$(sed -n 's/^DEF_MIRROR="\(.*\)"/\1/p' "$(command -v debootstrap)")
	fi
	[ -n "$mirror" ] || die "no Debian mirror is known; set GPSISA_MIRROR"
	echo "${mirror%/}"
}

# debian_sources SUITE: its sources.list.
debian_sources() {
	local base=${1%-backports} deb="deb [signed-by=$KEYRING]" mirror security

	need debian-archive-keyring
	mirror=$(debian_mirror)
	security=$(host_mirror Debian-Security)
	echo "$deb $mirror $base main"
	case $1 in
	*-backports) echo "$deb $mirror $1 main" ;;
	bullseye | sid) ;; # these have no security archive
	*) echo "$deb ${security:-$mirror-security} $base-security main" ;;
	esac
}

# apt_config ARCHIVE STATE: the host's proxies stay in force; its hooks and packages do not.
apt_config() {
	cat <<-EOF
		#clear APT::Update;
		#clear APT::Architectures;
		#clear APT::Default-Release;
		APT::Architecture "${1#*:}";
		APT::Architectures { "${1#*:}"; };
		APT::Install-Recommends "false";
		APT::Sandbox::User "$(id -un)";
		Acquire::Languages "none";
		Acquire::Retries "3";
		Debug::NoLocking "true";
		Dir::State "$2";
		Dir::State::lists "$2/lists";
		Dir::State::status "$2/status";
		Dir::Cache "$2";
		Dir::Cache::pkgcache "pkgcache.bin";
	EOF
	[[ $1 == host-* ]] || cat <<-EOF
		Dir::Etc::sourcelist "$2/sources.list";
		Dir::Etc::sourceparts "$2/empty";
		Dir::Etc::preferencesparts "$2/empty";
	EOF
	[[ $1 != *-backports:* ]] || echo "APT::Default-Release \"${1%:*}\";"
}

# apt_update ARCHIVE STATE: fetch the lists, unless that was done within the hour.
apt_update() {
	[ -z "$(find "$2/updated" -mmin -60 2>/dev/null)" ] || return 0
	mkdir -p "$2"/{lists/partial,archives/partial,empty}
	touch "$2/status"
	apt_config "$1" "$2" >"$2/apt.conf"
	if [[ $1 == host-* ]]; then
		# One unreachable third-party source must not stop the download.
		apt-get -c "$2/apt.conf" -qq update || true
	else
		debian_sources "${1%:*}" >"$2/sources.list"
		quietly apt-get -c "$2/apt.conf" --error-on=any update
	fi
	touch "$2/updated"
}

# apt_in ARCHIVE PROGRAM ARG...: run apt-get or apt-cache on that archive's lists.
apt_in() {
	local state=$CACHE/apt/${1/:/-}

	locked "$state" apt_update "$1" "$state" >&2
	"$2" -c "$state/apt.conf" "${@:3}"
}

# unpack ARCHIVE DIRECTORY PATTERN PACKAGE...: unpack, with a merged /usr, those of the packages
# and all they depend on whose whole names match PATTERN. DIRECTORY/versions lists them.
unpack() {
	local dir=$2 name
	local -a apt=(apt_in "$1" apt-get) packages

	mkdir -p "$dir/debs"
	for name in bin sbin lib lib64; do
		mkdir -p "$dir/usr/$name"
		ln -sfn "usr/$name" "$dir/$name"
	done
	"${apt[@]}" -s install "${@:4}" | sed -n 's/^Inst \([^ ]*\) (\([^ ]*\) .*/\1=\2/p' |
		grep -E "^($3)=" >"$dir/versions" || die "cannot find ${*:4} in $1"
	mapfile -t packages <"$dir/versions"
	(cd "$dir/debs" && quietly "${apt[@]}" download "${packages[@]}")
	for name in "$dir"/debs/*.deb; do
		dpkg-deb --fsys-tarfile "$name" | tar -x --keep-directory-symlink -C "$dir"
	done
	rm -r "$dir/debs"
}
