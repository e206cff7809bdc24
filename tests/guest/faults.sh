#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# vm: --kernel debug --cpus 2 --icount --timeout 900
# A card that misbehaves, and programs that do.
# shellcheck source=tests/guest/lib.sh
. /tests/guest/lib.sh

driver-test faults recovery crowd fuzz soak
check 'kmemleak finds nothing' no_leaks
