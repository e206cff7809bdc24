// SPDX-License-Identifier: GPL-2.0
/* Tests of the parts of gpsisactl that need no device. */
#include <stdio.h>
#include <string.h>

#include "unit.h"

static bool failed;

static void show(const char *label, const char *text)
{
	while (*text) {
		int length = strcspn(text, "\r\n");

		printf("# %s %.*s\n", label, length, text);
		text += length + strspn(text + length, "\r\n");
	}
}

void expect(const char *name, const char *got, const char *expected)
{
	bool same = !strcmp(got, expected);

	printf("%s %s\n", same ? "ok" : "not ok", name);
	if (same)
		return;
	show("got     ", got);
	show("expected", expected);
	failed = true;
}

/* Past 2038, in the south and west, below sea level. */
struct gpsisa_snapshot healthy_snapshot(void)
{
	return (struct gpsisa_snapshot){
		.flags = GPSISA_VALID,
		.reference = GPSISA_REFERENCE_GPS,
		.time = {
			.flags = GPSISA_TIME_VALID | GPSISA_TIME_TRUSTED | GPSISA_TIME_CARD_VALID,
			.state = GPSISA_STATE_LOCKED,
			.utc_sec = 2214129845,	/* 2040-02-29T12:04:05Z */
			.nsec = 7000,
			.leap_seconds = 18,
			.week_rollovers = 2,
			.error_ns = 1500,
			.system_ns = 2214129845000000042,
		},
		.fix = {
			.flags = GPSISA_VALID, .type = GPSISA_FIX_3D,
			.quality = GPSISA_QUALITY_GPS, .in_view = 5, .in_use = 4,
		},
		.receiver = { .flags = GPSISA_VALID, .temperature_c = -7 },
		.position = {
			.flags = GPSISA_VALID | GPSISA_POSITION_LATITUDE |
				 GPSISA_POSITION_LONGITUDE,
			.latitude = -30006,
			.longitude = -54301166,
		},
		.motion = {
			.flags = GPSISA_VALID, .altitude_dm = -5,
			.speed_kmh = 100, .course_deg = 359,
		},
		.satellites = {
			.flags = GPSISA_VALID, .count = 5,
			.satellite = { { 2, 44 }, { 5, 7 }, { 9, 0 }, { 12, 41 }, { 31, 26 } },
		},
	};
}

int main(void)
{
	test_time();
	test_leap();
	test_witness();
	test_json();
	test_nmea();
	return failed;
}
