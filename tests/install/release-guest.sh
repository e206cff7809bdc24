# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# usage: release-guest.sh VERSION DIRECTORY
# Runs in the guest of release.test: the released programs in DIRECTORY, on the current driver.
# shellcheck source=tests/tool/guest.sh
. /tests/tool/guest.sh

VERSION=$1 PATH=$2:$PATH
# 2040-02-29T12:00:00Z: far from the system clock, and past 2038.
CARD_TIME=2214129600

is_released() {
	exits 0 gpsisactl --version && says " $VERSION\$"
}

status_locked() {
	fresh locked "time=$CARD_TIME,firmware=2.7,temperature=-12,speed=88,course=271" &&
		exits 0 gpsisactl status --json &&
		is_true_second "$(posix_time "$(value utc)")" &&
		values signature=GPSISA firmware=2.7 state=locked reason=null reference=gps \
			trusted=true leap_seconds=18 week_rollovers=0 fix=3d satellites_in_view=9 \
			satellites_in_use=7 latitude=38.7841667 longitude=-90.5019433 \
			altitude_m=163.4 speed_kmh=88 course_deg=271 temperature_c=-12 &&
		says '\[\{"prn": 2, "snr_db": 44\}, .*\{"prn": 31, "snr_db": 26\}\]'
}

watch_events() {
	exits 0 timeout 20 gpsisactl watch --json --count 3 &&
		is_true_second "$(posix_time "$(value utc)")" 0 &&
		values event=second state=locked lost=0 &&
		says "\"sequence\": $(($(value sequence) - 2))," &&
		exits 0 timeout 70 gpsisactl watch --events minute --count 1 &&
		says '^minute .*:30Z .*locked$'
}

# The card keeps the system clock's time, so chronyd must measure no offset.
serves() {
	fresh locked || return
	gpsisactl serve --shm 0 --nmea /run/nmea &
	server=$!
	chronyd -d -x -u root 'refclock SHM 0 refid GPS poll 0' &
	chronyd=$!
	sleep 10
	exits 0 timeout 5 grep -m 1 'RMC,[0-9.]*,A,3847\.05' /run/nmea &&
		exits 0 chronyc -c tracking && says '^47505300,GPS,1,' &&
		between -0.001 "$(cut -d, -f5 out)" 0.001
}

doctor() {
	gpsisactl doctor >out 2>&1
	cat out && says '^ok +state' '^ok +pulse' && never_says '^FAIL' &&
		stop "$chronyd" && stop "$server"
}

holdover() {
	(sleep 1 && sim 0 antenna=0) &
	exits 0 timeout 20 gpsisactl watch --events state --count 1 && says '^state .*holdover' &&
		sleep 2 && exits 0 gpsisactl status --json &&
		values state=holdover reason=no_fix trusted=true fix=none latitude=null
}

example() {
	fresh locked "time=$CARD_TIME" || return
	gpsisa-example >out 2>&1 &
	wait_for 5 grep -q '^second' out &&
		is_true_second "$(awk '/^second/ { s = $2 } END { print s }' out)" &&
		echo 5 >/sys/class/gpsisa/gpsisa0/holdover_limit &&
		sim 0 reference=rtc && wait_for 15 state_is 0 rtc && sleep 4
	set -- $?
	rmmod gpsisa_sim
	! wait $! && cat out && [ "$1" = 0 ] && says '^state 3 ' 'No such device' &&
		sed -i '1,/^state 3 /d' out && never_says '^second'
}

set_time() {
	fresh locked && exits 1 gpsisactl set-time now && says 'GPS is the reference' &&
		fresh rtc reference=rtc && exits 0 gpsisactl set-time "@$CARD_TIME" &&
		between 1 $(($(sim_truth 0 upload_utc) - CARD_TIME)) 2 &&
		exits 0 gpsisactl status --json && values state=rtc trusted=false
}

dead_card() {
	sim 0 dead=1 && wait_for 15 state_is 0 fault && sleep 3 && exits 0 gpsisactl status --json &&
		values signature=GPSISA state=fault reason=no_answer trusted=false
}

check "$VERSION: gpsisactl is the one under test" is_released
check "$VERSION: status agrees with the card" status_locked
check "$VERSION: watch names each pulse and the minute" watch_events
check "$VERSION: serve feeds chronyd and NMEA" serves
check "$VERSION: doctor finds no fault" doctor
check "$VERSION: watch and status see holdover" holdover
check "$VERSION: example daemon uses only trusted pulses" example
check "$VERSION: set-time sets the RTC, and explains a refusal" set_time
check "$VERSION: status describes a dead card" dead_card
unload
