// SPDX-License-Identifier: GPL-2.0
#include <string.h>

#include "outputs/nmea.h"
#include "unit.h"

static struct nmea nmea;

/* The sentences that come before the first @end, or all of them. */
static const char *sentences(const struct gpsisa_snapshot *s, bool for_gpsd, const char *end)
{
	nmea_format(&nmea, s, for_gpsd);
	if (end)
		*strstr(nmea.text, end) = '\0';
	return nmea.text;
}

static void test_withholding(void)
{
	struct gpsisa_snapshot s = healthy_snapshot();

	s.satellites.flags = 0;
	s.time.flags |= GPSISA_TIME_UTC_UNSURE;
	expect("nmea: time that may be a leap second off is withheld", sentences(&s, false, NULL),
	       "$GPRMC,,V,,,,,,,,,,N*53\r\n"
	       "$GPGGA,,,,,,0,04,,,,,,,*62\r\n"
	       "$GPGSA,,1,,,,,,,,,,,,,,,*5F\r\n"
	       "$GPZDA,,,,,,*48\r\n");

	s.time.flags = GPSISA_TIME_VALID;
	expect("nmea: untrusted time is withheld", sentences(&s, false, "$GPGGA"),
	       "$GPRMC,,V,,,,,,,,,,N*53\r\n");

	s = healthy_snapshot();
	s.fix = (struct gpsisa_fix){ .flags = GPSISA_VALID };
	s.satellites.count = 0;
	expect("nmea: holdover gives the time and no position", sentences(&s, false, NULL),
	       "$GPRMC,120405,V,,,,,,,290240,,,N*5C\r\n"
	       "$GPGGA,120405,,,,,0,00,,,,,,,*64\r\n"
	       "$GPGSA,,1,,,,,,,,,,,,,,,*5F\r\n"
	       "$GPGSV,1,1,00*79\r\n"
	       "$GPZDA,120405,29,02,2040,,*45\r\n");

	s = healthy_snapshot();
	s.position.flags &= ~GPSISA_POSITION_LONGITUDE;
	expect("nmea: half a position is none", sentences(&s, false, "$GPGGA"),
	       "$GPRMC,120405,V,,,,,,,290240,,,N*5C\r\n");
}

void test_nmea(void)
{
	struct gpsisa_snapshot s = healthy_snapshot();

	expect("nmea: a healthy card", sentences(&s, false, NULL),
	       "$GPRMC,120405,A,0003.0006,S,09030.1166,W,54.0,359,290240,,,A*5F\r\n"
	       "$GPGGA,120405,0003.0006,S,09030.1166,W,1,04,,-0.5,M,,,,*11\r\n"
	       "$GPGSA,,3,,,,,,,,,,,,,,,*5D\r\n"
	       "$GPGSV,2,1,05,02,,,44,05,,,07,09,,,,12,,,41*70\r\n"
	       "$GPGSV,2,2,05,31,,,26*7A\r\n"
	       "$GPZDA,120405,29,02,2040,,*45\r\n");

	s.fix.type = GPSISA_FIX_2D;
	s.fix.quality = GPSISA_QUALITY_DIFFERENTIAL;
	s.position.latitude = 90 * GPSISA_UNITS_PER_DEGREE - 1;
	s.position.longitude = 180 * GPSISA_UNITS_PER_DEGREE;
	expect("nmea: a differential 2-D fix at the map's corner", sentences(&s, false, "$GPGSV"),
	       "$GPRMC,120405,A,8959.9999,N,18000.0000,E,54.0,359,290240,,,D*5E\r\n"
	       "$GPGGA,120405,8959.9999,N,18000.0000,E,2,04,,,,,,,*5D\r\n"
	       "$GPGSA,,2,,,,,,,,,,,,,,,*5C\r\n");

	s.satellites.count = GPSISA_MAX_SATELLITES;
	for (int i = 0; i < GPSISA_MAX_SATELLITES; i++)
		s.satellites.satellite[i] = (struct gpsisa_satellite){ 244 + i, 90 + i };
	expect("nmea: the fullest sky, for gpsd", strstr(sentences(&s, true, NULL), "$GPGSV,3,3"),
	       "$GPGSV,3,3,12,252,99,999,98,253,99,999,99,254,99,999,,255,99,999,*7B\r\n"
	       "$GPZDA,120405,29,02,2040,,*45\r\n");
	test_withholding();
}
