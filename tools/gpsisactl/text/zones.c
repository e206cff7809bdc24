// SPDX-License-Identifier: GPL-2.0
/*
 * The zone names that date(1) prints, and to which tzdata has given only one
 * offset since 2000. That leaves out CDT, CST, IST, KST, MSK and PST.
 */
#include <string.h>
#include <strings.h>

#include "text/zones.h"

static const struct {
	const char *name;
	int minutes_east;
} zones[] = {
	{ "ACDT", 630 }, { "ACST", 570 }, { "ADT", -180 }, { "AEDT", 660 }, { "AEST", 600 },
	{ "AKDT", -480 }, { "AKST", -540 }, { "AST", -240 }, { "AWST", 480 }, { "BST", 60 },
	{ "CAT", 120 }, { "CEST", 120 }, { "CET", 60 }, { "ChST", 600 }, { "EAT", 180 },
	{ "EDT", -240 }, { "EEST", 180 }, { "EET", 120 }, { "EST", -300 }, { "HDT", -540 },
	{ "HKT", 480 }, { "HST", -600 }, { "IDT", 180 }, { "JST", 540 }, { "MDT", -360 },
	{ "MEST", 120 }, { "MET", 60 }, { "MST", -420 }, { "NDT", -150 }, { "NST", -210 },
	{ "NZDT", 780 }, { "NZST", 720 }, { "PDT", -420 }, { "PKT", 300 }, { "SAST", 120 },
	{ "SST", -660 }, { "WAT", 60 }, { "WEST", 60 }, { "WET", 0 }, { "WIB", 420 },
	{ "WIT", 540 }, { "WITA", 480 },
};

bool zone_offset(const char *name, size_t length, int *seconds_east)
{
	for (size_t i = 0; i < ARRAY_SIZE(zones); i++) {
		if (strlen(zones[i].name) != length || strncasecmp(zones[i].name, name, length))
			continue;
		*seconds_east = zones[i].minutes_east * 60;
		return true;
	}
	return false;
}
