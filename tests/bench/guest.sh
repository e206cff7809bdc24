# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# usage: guest.sh SECONDS MODEL.PART...
# The benchmark's side in the guest. It leaves "MODEL.PART.NAME VALUE" lines in /out/figures.

set -e
# shellcheck source=tests/guest/lib.sh
. /tests/guest/lib.sh

SETTLE=300
HOLDOVER=310

choose_model() {
	case $1 in
	1) reply_us=100 min_ns=5000 max_ns=50000 ;;
	2) reply_us=1000 min_ns=1000 max_ns=5000 ;;
	esac
	outlier_ppm=5000
	outliers="outlier_ppm=$outlier_ppm outlier_ns=500000"
	card="access_ns=1000 reply_us=$reply_us host_ppb=50000 wander_ppb=200 wander_period_s=3600"
	for key in latency_min_ns=$min_ns latency_max_ns=$max_ns $outliers; do
		card="$card irq_$key"
	done
}

# record PREFIX COMMAND...: keep the figures that COMMAND prints.
record() {
	prefix=$job${1:+.$1}
	shift
	"$@" >/tmp/figures
	sed "s/^/$prefix./" /tmp/figures >>/out/figures
}

# Each part starts at the same date, far from any leap second, and with the same random draws.
plug_in() {
	date -s '2026-06-10 12:00:00' >/dev/null
	# shellcheck disable=SC2086 # two parameters
	insmod /modules/bench_timers.ko min_ns=$min_ns max_ns=$max_ns $outliers
	insmod /modules/gpsisa_sim.ko config="$(echo "$card" | tr ' ' ,)" "$@"
}

unplug() {
	[ ! -d /sys/module/bench_baseline ] || rmmod bench_baseline
	unload
	rmmod bench_timers
}

await_lock() {
	wait_for 30 state_is 0 locked
}

start_driver() {
	insmod /modules/gpsisa.ko capture="$1"
	await_lock
}

# under_chrony MEASUREMENT LINE...: measure while chronyd runs with these lines of configuration.
under_chrony() {
	measurement=$1
	shift
	printf '%s\n' "$@" 'makestep 1 3' 'cmdport 0' >/tmp/chrony.conf
	chronyd -n -u root -f /tmp/chrony.conf &
	sleep $SETTLE
	record '' bench-measure "$measurement" "$seconds"
	kill $!
	wait $!
	# chronyd leaves its correction of the rate behind.
	adjtimex -q -f 0 -t 10000
}

totals() {
	cat /sys/kernel/debug/bench_timers
	echo "latency_ns $(((min_ns + max_ns) / 2))"
	echo "outlier_ppm $outlier_ppm"
	echo "seconds $(($(sim_truth 0 pulse_tai) - first_tai))"
	echo "busy_at_pulse $(($(sim_truth 0 busy_at_pulse) - busy_at_lock))"
}

# accuracy CAPTURE
accuracy() {
	plug_in
	first_tai=$(sim_truth 0 pulse_tai)
	start_driver "$1"
	busy_at_lock=$(sim_truth 0 busy_at_pulse)
	under_chrony driver 'leapsectz right/UTC' \
		"$(sed -n '/^refclock PHC/ { s/ptp-gpsisa0/ptp0/p; q }' /Documentation/time-daemons.md)"
	record '' totals

	sim 0 pulses=0
	record no_pulses bench-measure holdover $HOLDOVER
	sim 0 pulses=1
	await_lock
	sleep 30
	sim 0 antenna=0
	record no_antenna bench-measure holdover $HOLDOVER
}

# Pulses do not name their seconds: "local" lets chronyd take those from the system clock.
baseline() {
	plug_in
	insmod /modules/bench_baseline.ko
	under_chrony baseline 'refclock PPS /dev/pps0' local
}

cost() {
	plug_in
	sleep 10
	record unloaded bench-measure cpu 60
	for capture in poll irq; do
		[ ! -d /sys/module/gpsisa ] || rmmod gpsisa
		start_driver $capture
		sleep 30
		record $capture bench-measure cpu 60
		record $capture.allocations bench-measure allocations 30
	done
	record reading bench-measure reading 10000
	record snapshot bench-measure snapshot 10
	for readers in 1 64 640; do
		record readers$readers bench-measure readers $readers
	done
}

memory() {
	plug_in cards=16
	insmod /modules/gpsisa.ko
	record '' bench-measure memory 1000
}

seconds=$1
shift
for job; do
	echo "# model ${job%.*}: ${job#*.}"
	choose_model "${job%.*}"
	case ${job#*.} in
	poll | irq) accuracy "${job#*.}" ;;
	*) "${job#*.}" ;;
	esac
	unplug
done
