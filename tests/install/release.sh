# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# The released versions, from the checkout's history.

# shellcheck disable=SC2034 # for the scripts that read this one
RELEASES=(1.2.0:215ac75)

# has_release COMMIT
has_release() {
	git -c "safe.directory=$ROOT" -C "$ROOT" cat-file -e "$1^{commit}" 2>/dev/null
}

# extract_release DIRECTORY COMMIT
extract_release() {
	mkdir -p "$1"
	git -c "safe.directory=$ROOT" -C "$ROOT" archive "$2" | tar -x --no-same-owner -C "$1"
}
