# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# The released version, from the checkout's history.

RELEASE=1bb4394

has_release() {
	git -c "safe.directory=$ROOT" -C "$ROOT" cat-file -e "$RELEASE^{commit}" 2>/dev/null
}

# extract_release DIRECTORY
extract_release() {
	mkdir -p "$1"
	git -c "safe.directory=$ROOT" -C "$ROOT" archive "$RELEASE" | tar -x --no-same-owner -C "$1"
}
