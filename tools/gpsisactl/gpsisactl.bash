# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Completion for gpsisactl(1).

_gpsisactl()
{
	local word=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}
	local commands='status watch top set-time accept serve witness check metrics doctor'
	commands+=' replay calibrate reload'
	local choices="$commands help --device --help --version"
	local limits='--max-error --leap-file --state --config' prefix='' each
	local thresholds='--min-signal --offset-warning --offset-critical'

	for each in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
		case $each in
		help) choices=$commands ;;
		status) choices="--json $limits --device" ;;
		watch) choices='--json --count --events --device' ;;
		accept) choices='--state --device' ;;
		witness) choices='--leap-file --state --config --device' ;;
		set-time) choices='now --device' ;;
		serve)
			choices='--sock --shm --time64 --nmea --gpsd --ptp4l --ptp-domain --metrics'
			choices+=" --sock-claim --ptp-trust-nic $limits --device"
			;;
		check) choices="$thresholds $limits --device" ;;
		metrics | top) choices="$limits --device" ;;
		doctor) choices="--json --report --duration --position $thresholds $limits --device" ;;
		calibrate) choices='--apply --count --device' ;;
		reload) choices='' ;;
		replay) previous=--report ;;
		*) continue ;;
		esac
		break
	done

	case $previous in
	-d | --device) choices=$(compgen -G '/dev/gpsisa[0-9]*') ;;
	--count | --duration | --min-signal | --ptp-domain | --sock-claim) choices='' ;;
	--max-error | --offset-warning | --offset-critical) choices='off' ;;
	--shm) choices='0 1' ;;
	--events)
		choices='second minute simulated state'
		prefix=${word%"${word##*,}"}
		;;
	--config | --leap-file | --metrics | --nmea | --ptp4l | --report | --sock | --state)
		mapfile -t COMPREPLY < <(compgen -f -- "$word")
		compopt -o filenames
		return
		;;
	esac
	mapfile -t COMPREPLY < <(compgen -P "$prefix" -W "$choices" -- "${word#"$prefix"}")
}

complete -F _gpsisactl gpsisactl
