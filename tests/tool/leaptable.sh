# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# Leap tables that do not depend on the age of tzdata.

NTP_EPOCH=2208988800
LEAP_2016=1483228800	# the midnight after a leap second that the system's table has

# leap_table EXPIRY [MIDNIGHT TAI_OFFSET]...: prints a leap-seconds.list that goes on from 2015.
leap_table() {
	{
		echo "#$ 3960835200"
		echo "#@ $(($1 + NTP_EPOCH))"
		shift
		set -- 1341100800 35 1435708800 36 ${LEAP_2016:+"$LEAP_2016" 37} "$@"
		while [ $# -gt 0 ]; do
			echo "$(($1 + NTP_EPOCH)) $2"
			shift 2
		done
	} | tee table.part
	tr -dc 0-9 <table.part | sha1sum | sed 's/ .*//; s/.\{8\}/ &/g; s/^/#h/'
}
