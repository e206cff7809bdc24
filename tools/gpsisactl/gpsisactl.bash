# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Completion for gpsisactl(1).

_gpsisactl()
{
	local word=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}
	local choices='status watch top set-time accept serve check metrics doctor --device --help --version'
	local limits='--max-error --leap-file' prefix='' each

	for each in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
		case $each in
		status) choices='--json --device' ;;
		watch) choices='--json --count --events --device' ;;
		top | accept) choices='--device' ;;
		set-time) choices='now --device' ;;
		serve)
			choices='--sock --shm --time64 --nmea --gpsd --ptp4l --ptp-domain --metrics'
			choices+=" --ptp-trust-nic $limits --device"
			;;
		check) choices="--min-signal $limits --device" ;;
		metrics) choices="$limits --device" ;;
		doctor) choices='--report --device' ;;
		*) continue ;;
		esac
		break
	done

	case $previous in
	-d | --device) choices=$(compgen -G '/dev/gpsisa[0-9]*') ;;
	--count | --max-error | --min-signal | --ptp-domain) choices='' ;;
	--shm) choices='0 1' ;;
	--events)
		choices='second minute simulated state'
		prefix=${word%"${word##*,}"}
		;;
	--leap-file | --metrics | --nmea | --ptp4l | --report | --sock)
		mapfile -t COMPREPLY < <(compgen -f -- "$word")
		compopt -o filenames
		return
		;;
	esac
	mapfile -t COMPREPLY < <(compgen -P "$prefix" -W "$choices" -- "${word#"$prefix"}")
}

complete -F _gpsisactl gpsisactl
