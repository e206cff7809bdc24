// SPDX-License-Identifier: GPL-2.0
/*
 * NMEA 0183 sentences. A field that the card does not give stays empty: dilution
 * of precision, geoid height, which satellites are in use, and where they are.
 */
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "card/fields.h"
#include "outputs/nmea.h"
#include "outputs/output.h"
#include "outputs/terminal.h"
#include "text/format.h"
#include "text/log.h"

#define KM_PER_NAUTICAL_MILE	1.852
#define UNITS_PER_MINUTE	(GPSISA_UNITS_PER_DEGREE / 60)
#define SATELLITES_PER_GSV	4
#define SNR_MAX			99

static __printf(2, 3) void add(struct nmea *nmea, const char *format, ...)
{
	size_t room = sizeof(nmea->text) - nmea->length;
	va_list args;
	size_t length;

	va_start(args, format);
	length = vsnprintf(nmea->text + nmea->length, room, format, args);
	va_end(args);
	nmea->length += MIN(length, room - 1);
}

static void finish(struct nmea *nmea)
{
	__u8 checksum = 0;

	for (size_t i = nmea->start + 1; i < nmea->length; i++)
		checksum ^= nmea->text[i];
	add(nmea, "*%02X\r\n", checksum);
	nmea->start = nmea->length;
}

static void add_time(struct nmea *nmea, const struct gpsisa_time *time, const char *format,
		     const char *withheld)
{
	struct tm tm = utc_fields(time);
	char text[16];

	strftime(text, sizeof(text), format, &tm);
	add(nmea, ",%s", GPSISA_UTC_IS_GOOD(time->flags) ? text : withheld);
}

static bool located(const struct gpsisa_snapshot *s)
{
	return has_position(s, GPSISA_POSITION_LATITUDE | GPSISA_POSITION_LONGITUDE);
}

static void add_angle(struct nmea *nmea, __s32 units, int degree_digits, const char *hemispheres)
{
	int size = abs(units);

	add(nmea, ",%0*d%02d.%04d,%c", degree_digits, size / GPSISA_UNITS_PER_DEGREE,
	    size / UNITS_PER_MINUTE % 60, size % UNITS_PER_MINUTE, hemispheres[units < 0]);
}

static void add_position(struct nmea *nmea, const struct gpsisa_snapshot *s)
{
	if (located(s)) {
		add_angle(nmea, s->position.latitude, 2, "NS");
		add_angle(nmea, s->position.longitude, 3, "EW");
	} else {
		add(nmea, ",,,,");
	}
}

static void rmc(struct nmea *nmea, const struct gpsisa_snapshot *s)
{
	char mode = 'A';

	if (!located(s))
		mode = 'N';
	else if (s->fix.quality == GPSISA_QUALITY_DIFFERENTIAL)
		mode = 'D';
	else if (s->fix.quality == GPSISA_QUALITY_ESTIMATED)
		mode = 'E';

	add(nmea, "$GPRMC");
	add_time(nmea, &s->time, "%H%M%S", "");
	add(nmea, ",%c", mode == 'A' || mode == 'D' ? 'A' : 'V');
	add_position(nmea, s);
	add(nmea, ",");
	if (has_speed(s))
		add(nmea, "%.1f", s->motion.speed_kmh / KM_PER_NAUTICAL_MILE);
	add(nmea, ",");
	if (has_course(s))
		add(nmea, "%u", s->motion.course_deg);
	add_time(nmea, &s->time, "%d%m%y", "");
	add(nmea, ",,,%c", mode);
	finish(nmea);
}

static void gga(struct nmea *nmea, const struct gpsisa_snapshot *s)
{
	add(nmea, "$GPGGA");
	add_time(nmea, &s->time, "%H%M%S", "");
	add_position(nmea, s);
	add(nmea, ",%u,", located(s) ? s->fix.quality : GPSISA_QUALITY_NONE);
	if (has_fix_record(s))
		add(nmea, "%02u", s->fix.in_use);
	if (has_altitude(s))
		add(nmea, ",,%.1f,M,,,,", s->motion.altitude_dm / 10.0);
	else
		add(nmea, ",,,,,,,");
	finish(nmea);
}

static void gsa(struct nmea *nmea, const struct gpsisa_snapshot *s)
{
	add(nmea, "$GPGSA,,%u,,,,,,,,,,,,,,,", 1 + (has_fix(s) ? s->fix.type : GPSISA_FIX_NONE));
	finish(nmea);
}

/*
 * gpsd discards a sky in which no satellite has an azimuth, but takes angles
 * that are out of range as unknown, and leaves them out of its reports.
 */
static void gsv(struct nmea *nmea, const struct gpsisa_snapshot *s, bool for_gpsd)
{
	__u32 count = satellite_count(s), next = 0;
	__u32 parts = howmany(count, SATELLITES_PER_GSV) ?: 1;

	for (__u32 part = 1; part <= parts; part++) {
		add(nmea, "$GPGSV,%u,%u,%02u", parts, part, count);
		for (; next < count && next < part * SATELLITES_PER_GSV; next++) {
			const struct gpsisa_satellite *satellite = &s->satellites.satellite[next];

			add(nmea, ",%02u,%s,", satellite->prn, for_gpsd ? "99,999" : ",");
			if (satellite->snr_db && satellite->snr_db <= SNR_MAX)
				add(nmea, "%02u", satellite->snr_db);
		}
		finish(nmea);
	}
}

static void zda(struct nmea *nmea, const struct gpsisa_snapshot *s)
{
	add(nmea, "$GPZDA");
	add_time(nmea, &s->time, "%H%M%S", "");
	add_time(nmea, &s->time, "%d,%m,%Y", ",,");
	add(nmea, ",,");
	finish(nmea);
}

void nmea_format(struct nmea *nmea, const struct gpsisa_snapshot *snapshot, bool for_gpsd)
{
	struct gpsisa_snapshot s = *snapshot;

	/* RMC has one status for time and position. If the others disagree, gpsd's mode flaps. */
	if (!GPSISA_UTC_IS_GOOD(s.time.flags) || !located(&s))
		s.fix.type = GPSISA_FIX_NONE;

	nmea->length = 0;
	nmea->start = 0;
	rmc(nmea, &s);
	gga(nmea, &s);
	gsa(nmea, &s);
	if (s.satellites.flags & GPSISA_VALID)
		gsv(nmea, &s, for_gpsd);
	zda(nmea, &s);
}

static struct terminal terminal;
static bool gpsd;
static __s64 written_ns;

static enum output_state open_output(const char *path, const struct output_options *options,
				     const struct facts *facts)
{
	(void)facts;
	gpsd = options->gpsd;
	return terminal_open(&terminal, path) ? OUTPUT_WORKING : OUTPUT_FAILED;
}

static void discard_stale(const struct facts *facts)
{
	(void)facts;
	if (clock_ns(CLOCK_MONOTONIC) - written_ns > NSEC_PER_SEC)
		terminal_discard(&terminal);
}

static bool is_this_second(const struct gpsisa_time *time)
{
	__u32 nsec = time->flags & GPSISA_TIME_TRUSTED ? time->nsec : 0;

	return clock_ns(CLOCK_MONOTONIC_RAW) - time->raw_ns + nsec < NSEC_PER_SEC;
}

static enum output_state write_report(const struct gpsisa_snapshot *snapshot)
{
	struct nmea nmea;
	int error;

	if (!is_this_second(&snapshot->time))
		return OUTPUT_WORKING;
	nmea_format(&nmea, snapshot, gpsd);
	written_ns = clock_ns(CLOCK_MONOTONIC);
	error = terminal_write(&terminal, nmea.text, nmea.length);
	if (!error || error == -EPIPE)
		return error ? OUTPUT_ENDED : OUTPUT_WORKING;
	log_line("cannot write NMEA: %s", strerror(-error));
	return OUTPUT_FAILED;
}

static void close_output(void)
{
	terminal_close(&terminal);
}

const struct output nmea_output = {
	.option = "nmea", .argument = "PATH", .name = "NMEA",
	.help = "NMEA on a terminal linked at PATH; - for stdout",
	.needs_reports = true, .open = open_output, .publish = discard_stale,
	.report = write_report, .close = close_output,
};
