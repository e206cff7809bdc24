#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# vm: --kernel debug --cpus 2 --icount --timeout 900
# Under KASAN and lockdep: KUnit, a sample of faults.sh and lifetime.sh, and a recording.
# shellcheck source=tests/tool/guest.sh
. /tests/tool/guest.sh

records() {
	fresh locked && exits 0 gpsisactl doctor --report report --duration 6s &&
		exits 0 gpsisactl replay report && unload
}

sh /tests/guest/kunit.sh
FUZZ_CALLS=500 LOAD_CYCLES=3 driver-test faults:flipped 'recovery:a storm of notices' fuzz \
	'lifetime:many loads'
check 'a recording replays' records
check 'kmemleak finds nothing' no_leaks
