#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# vm: --kernel debug --cpus 2 --icount --timeout 900
# long
# A card that misbehaves, and programs that do.
# shellcheck source=tests/guest/lib.sh
. /tests/guest/lib.sh

# The debug kernel wakes the monitor late, which must not delay the lock.
driver-test faults recovery 'trust:whenever the card is bound' crowd fuzz soak
check 'kmemleak finds nothing' no_leaks
