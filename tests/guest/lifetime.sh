#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# vm: --kernel debug --cpus 2 --icount --timeout 900
# long
# Binding and unbinding under stress.
# shellcheck source=tests/guest/lib.sh
. /tests/guest/lib.sh

driver-test lifetime
check 'kmemleak finds nothing' no_leaks
