#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# vm: --icount --timeout 1200
# long
# Reports from simulated cards, which take the protocol's open points the other way, are replayed.
# shellcheck source=tests/tool/guest.sh
. /tests/tool/guest.sh

# record NAME SECONDS [OPTION...]: tests/replay has some of these files.
record() {
	record_name=$1 record_span=$2
	shift 2
	gpsisactl doctor --report "$record_name.report" --duration "${record_span}s" "$@" >findings
	[ -z "$(ls /sys/kernel/tracing/instances)" ] && chmod 644 "$record_name.report"
}

# replays NAME PATTERN...: as a user who cannot open the card.
replays() {
	as_nobody "gpsisactl replay /tmp/$1.report" >out 2>&1 || ! grep -v ^record out || return
	tail -n 2 out && shift && says "$@"
}

# card NAME STATE SIM_CONFIG PATTERN...
card() {
	card_name=$1
	fresh "$2" "$3" capture=irq && record "$1" 24 && shift 3 &&
		replays "$card_name" ' ([4-9]|[1-9][0-9]) compared .* 0 different' "$@"
}

# during SECONDS CHANGE...: changes the card at those intervals, from when the recording begins.
during() {
	wait_for 60 grep -qs '^start ' troubles.report || return
	while [ $# -gt 0 ]; do
		sleep "$1" && sim 0 "$2" && shift 2 || return
	done
}

troubles() {
	fresh locked '' capture=irq holdover_limit=6 || return
	(during 8 antenna=0 10 antenna=1 8 shown_offset=3 10 shown_offset=0 8 shown_offset=60 &&
		sleep 9 && gpsisactl accept) &
	record troubles 58 && wait $! &&
		replays troubles ': holdover \(no_fix\)' ': acquiring \(no_fix\)' ': acquiring \(time_jump\)' \
			' 0 different' && grep ^second out | tail -n 1 | grep ': locked'
}

# failed_probe NAME SIM_CONFIG PATTERN...
failed_probe() {
	probe_name=$1
	unload && load "$2" && record "$1" 1 && shift 2 && replays "$probe_name" 'fails too' "$@"
}

# No nibble of the latitude, the longitude, the motion or the satellites.
is_private() {
	grep -c '^record number=[3-7] ' "$1.report" && ! grep '^record number=[3-7] .*nibbles' "$1.report" &&
		! grep -v '^[a-z_]* [a-z]*=' "$1.report" | sed 's/^[0-9.]* //' |
		grep -E '38\.78|90\.50|3847\.|9030\.|163\.4|23270500|54301166|PRN'
}

with_position() {
	fresh locked '' capture=irq && record position 4 --position &&
		replays position '^record latitude: 470500 38 1$' && grep 'with the position$' position.report
}

stopped_early() {
	gpsisactl doctor --report stopped.report --duration 1d >findings &
	wait_for 60 grep -qs '^start ' stopped.report && sleep 5 && stop $! &&
		[ -z "$(ls /sys/kernel/tracing/instances)" ] && replays stopped '^[5-9] seconds'
}

# A recording that was killed, and one that runs, are both in the way of the next.
another_recording() {
	gpsisactl doctor --report first.report --duration 1d >first &
	wait_for 60 grep -qs '^start ' first.report && exits 0 gpsisactl doctor --report second.report &&
		says 'another is being made' && kill -9 $! && record third 5 && replays third ' 0 different'
}

in_holdover() {
	sim 0 antenna=0 && record holdover 23 && replays holdover ' 0 compared'
}

check 'a plain card replays to the same states and times' card plain locked '' \
	'^probe signature by 0x9d: GPSISA$' '^record latitude: left out' ': locked 2027-'
check 'its report has no position' is_private plain
check 'a card with an echo, the other signature command, late digits and two rollovers' \
	card other locked \
	echo=1,signature_cmd=0x9e,minute=instead,latch=0,read_clears=1,digit_delay_ms=800,rollovers=2 \
	'^probe signature by 0x9e: GPSISA$' '^record time: 2027-.* 2 rollovers'
check 'a slow and busy card' card slow locked reply_us=9000,busy_ms=200,busy_at_ms=300 ': locked'
check 'a noisy bus' card noisy locked flip_ppm=10000,drop_ppm=3000,repeat_ppm=3000,error_ppm=3000 \
	'^record .*(checksum is|failed with)'
check 'whose report has no position either' is_private noisy
check 'a card that never locks' card undefined acquiring quality=4 '^record fix: .*which is refused'
check 'a card on its RTC' card rtc rtc reference=rtc ': rtc'
check 'an outage, a jump that returns, and one that is accepted' troubles
check 'the position is kept on request' with_position
check 'a recording that is stopped early is whole' stopped_early
check 'another recording is named, or removed if it is dead' another_recording
check 'a holdover from before the recording is not compared' in_holdover
check 'a probe that fails on another kind of checksum' failed_probe checksum checksum=sum \
	'^probe signature by 0x9d: the checksum is 0x'
check 'a probe that finds another device' failed_probe foreign foreign=1 'GPSUSB, which is refused'
check 'a probe of an empty slot' failed_probe absent absent=1 '^probe no-op: 0x8f was answered with 0xff'
cp ./*.report /out
