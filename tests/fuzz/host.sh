# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Builds the driver's pure parts into programs for the host.

# shellcheck disable=SC2034 # for those who source this
PURE_CLOCK=("$ROOT"/clock/*.c)

# host_build COMPILER DIRECTORY NAME ARGUMENT...
host_build() {
	mkdir -p "$2/linux"
	touch "$2"/linux/{bitops,bits,kernel,math64,string,time,time64}.h
	quietly "$1" -g -Wall -Werror -I"$2" -I. -include tools/gpsisactl/replay/kernel.h \
		-o "$2/$3" "${@:4}" -lm
}

# build_with_witness NAME SOURCE...: with the pure clock and the witness's rules, in build/NAME.
build_with_witness() {
	local tool=(-O2 -D_GNU_SOURCE -Itools/gpsisactl)

	mkdir -p "build/$1"
	quietly gcc "${tool[@]}" -I. -r -o "build/$1/witness.o" \
		tools/gpsisactl/{witness/{record,rules,sources},judge/{leaptable,sha1},os/*,text/format}.c
	host_build gcc "build/$1" "$1" "${tool[@]}" -flto "${@:2}" "build/$1/witness.o" \
		"${PURE_CLOCK[@]}"
}
