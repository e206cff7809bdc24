# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Builds the driver's pure parts into programs for the host.

# shellcheck disable=SC2034 # for those who source this
PURE_CLOCK=(clock/{count,evidence,fit,grid,label,line,pairing,pending,readout,trust}.c)

# host_build COMPILER DIRECTORY NAME ARGUMENT...
host_build() {
	mkdir -p "$2/linux"
	touch "$2"/linux/{bitops,bits,kernel,math64,string,time,time64}.h
	quietly "$1" -g -Wall -Werror -I"$2" -I. -include tests/fuzz/kernel.h -o "$2/$3" "${@:4}" -lm
}
