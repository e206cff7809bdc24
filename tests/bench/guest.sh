# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# usage: guest.sh SECONDS MODEL.PART[@JITTER_US]...
# The benchmark's side in the guest. It leaves "MODEL.PART.NAME VALUE" lines in /out/figures.

set -e
# shellcheck source=tests/guest/lib.sh
. /tests/guest/lib.sh

START=60
SETTLE=300
HOLDOVER=310
DAY=86400

# choose_model MODEL JITTER_US
choose_model() {
	reply_us=100 rate='host_ppb=50000 wander_ppb=200 wander_period_s=3600' awake=''
	outlier_ppm=5000 outliers='outlier_ns=500000'
	case $1 in
	1) min_ns=5000 max_ns=50000 ;;
	2) min_ns=1000 max_ns=5000 reply_us=1000 ;;
	3) min_ns=20000 max_ns=280000 awake='awake_min_ns=1000 awake_max_ns=5000' ;;
	4) min_ns=20000 max_ns=280000 ;;
	5) min_ns=2000 max_ns=8000 outlier_ppm=50 ;;
	esac
	case $1 in
	3 | 4) rate='host_ppb=50000 wander_ppb=1000 wander_period_s=1200' ;;
	5)
		rate='host_ppb=33300 wander_ppb=350 wander_period_s=86400 step_ppb=1300'
		outliers='outlier_ns=762000 tail_ppm=30000 tail_ns=47000'
		;;
	esac
	outliers="outlier_ppm=$outlier_ppm $outliers"
	mean_delay_ns=$(($2 * 500))
	card="access_ns=1000 reply_us=$reply_us jitter_ns=$(($2 * 1000)) $rate"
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
	insmod /modules/gpsisa_sim.ko config="$(echo "$card" | tr ' ' ,)" "$@"
	# shellcheck disable=SC2086 # lists of parameters
	insmod /modules/bench_timers.ko min_ns=$min_ns max_ns=$max_ns $outliers $awake
}

unplug() {
	for module in bench_baseline gpsisa bench_timers gpsisa_sim; do
		[ ! -d /sys/module/$module ] || rmmod $module
	done
}

await_lock() {
	wait_for 30 state_is 0 locked
}

# start_driver [PARAMETER]
start_driver() {
	insmod /modules/gpsisa.ko "$@"
	await_lock
}

# under_chrony MEASUREMENT SECONDS LINE...: measure while chronyd runs with this configuration.
under_chrony() {
	measurement=$1 length=$2
	shift 2
	printf '%s\n' "$@" 'makestep 1 3' 'cmdport 0' >/tmp/chrony.conf
	chronyd -n -u root -f /tmp/chrony.conf &
	sleep $SETTLE
	record '' bench-measure "$measurement" "$length"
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

# accuracy SECONDS [PARAMETER]
accuracy() {
	length=$1
	shift
	plug_in
	first_tai=$(sim_truth 0 pulse_tai)
	insmod /modules/gpsisa.ko offset_ns="$mean_delay_ns" "$@"
	record start bench-measure start $START
	await_lock
	busy_at_lock=$(sim_truth 0 busy_at_pulse)
	under_chrony driver "$length" 'leapsectz right/UTC' \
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

default() {
	accuracy "$seconds"
}

# Pulses do not name their seconds: "local" lets chronyd take those from the system clock.
bare_stamp() {
	under_chrony baseline "$seconds" "refclock PPS /dev/pps0 offset ${mean_delay_ns}e-9" local
}

baseline() {
	plug_in
	insmod /modules/bench_baseline.ko
	bare_stamp
}

# The request lasts while the file is open.
awake() {
	plug_in
	insmod /modules/bench_baseline.ko
	{
		printf 0x00000005 >&3
		bare_stamp
	} 3>/dev/cpu_dma_latency
}

freewheel() {
	card="$card reply_us=0"
	plug_in
	start_driver freewheel_ppb=100 holdover_limit=$DAY
	sleep 60
	sim 0 antenna=0
	record '' bench-measure freewheel $((DAY - 1))
}

# chronyd takes the samples that gpsisactl serve sends to its socket.
sock() {
	plug_in
	start_driver
	gpsisactl serve --sock /run/chrony.gpsisa0.sock 2>/tmp/serve.log &
	server=$!
	under_chrony driver "$seconds" "$(cat /tools/packaging/examples/chrony.conf)"
	kill $server
	wait $server
}

cost() {
	plug_in
	sleep 10
	record unloaded bench-measure cpu 60
	for capture in auto irq; do
		[ ! -d /sys/module/gpsisa ] || rmmod gpsisa
		start_driver capture=$capture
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
	part=${job#*.} jitter_us=0
	[ "$part" = "${part%@*}" ] || jitter_us=${part#*@}
	choose_model "${job%.*}" "$jitter_us"
	case $part in
	irq@*) accuracy "$seconds" capture=irq ;;
	irq) accuracy $(((seconds + 1) / 2)) capture=irq ;;
	noirq) card="$card irq=none" && accuracy $(((seconds + 1) / 2)) ;;
	*) "${part%@*}" ;;
	esac
	unplug
done
