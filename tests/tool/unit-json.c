// SPDX-License-Identifier: GPL-2.0
#include <string.h>

#include "text/json.h"
#include "unit.h"

/* The device has no sysfs directory, so each setting reads as 0. */
#define NO_HISTORY \
	"\"holdover_left_s\": null, \"jump_wait_left_s\": null, \"outages\": 0,\n" \
	"\"last_outage_start\": null, \"last_outage_s\": null, \"last_outage_reason\": null,\n" \
	"\"last_outage_drift_ns\": null, \"jumps\": 0, \"last_jump_start\": null,\n" \
	"\"last_jump_s\": null, \"last_jump_ns\": null, \"last_jump_leap_seconds\": null,\n" \
	"\"last_jump_outcome\": null, \"settings\": {\"holdover_limit\": 0, \"jump_wait\": 0},\n"
#define NO_EDGES \
	"\"capture\": \"irq\", \"edges_tried\": 0, \"edges_caught\": 0, \"card_jitter_ns\": 0,\n"

static char text[2048];

/* @expected is broken into lines only to be read: those breaks stand for spaces. */
static void expect_line(const char *name, const char *got, const char *expected)
{
	char *line = strdupa(expected);

	for (char *at = line; (at = strchr(at, '\n')) && at[1];)
		*at = ' ';
	expect(name, got, line);
}

static char *status(const struct gpsisa_snapshot *snapshot)
{
	struct device device = {
		.number = -1, .info = { .signature = "GPSPCI", .firmware_major = 1 },
	};
	struct policy policy = { };
	struct facts facts = {
		&device, &policy, *snapshot, .sample = sample_judge(&policy, &snapshot->time)
	};
	FILE *out = fmemopen(text, sizeof(text), "w");

	json_status(out, &facts);
	fclose(out);
	return text;
}

/* The members from the latitude to the course. */
static const char *place(const struct gpsisa_snapshot *snapshot)
{
	*strstr(status(snapshot), ", \"temperature_c\"") = '\0';
	return strstr(text, "\"latitude\"");
}

static void test_event(void)
{
	struct gpsisa_event event = {
		.type = GPSISA_EVENT_SECOND, .sequence = 1ULL << 33, .lost = 3,
		.flags = GPSISA_STAMP_LATE, .time = healthy_snapshot().time,
	};
	FILE *out = fmemopen(text, sizeof(text), "w");

	event.time.flags |= GPSISA_TIME_LEAP_SECOND | GPSISA_TIME_UTC_UNSURE;
	event.time.utc_sec = 1483228799;
	event.time.nsec = 0;
	event.time.state = 99;
	json_event(out, &event);
	fclose(out);
	expect_line("json: a late pulse in a leap second, in a state from a later driver", text,
		    "{\"event\": \"second\", \"sequence\": 8589934592, \"utc\": \"2016-12-31T23:59:60Z\",\n"
		    "\"system_time\": 2214129845.000000042, \"state\": \"unknown\", \"reason\": null,\n"
		    "\"trusted\": false, \"error_ns\": 1500, \"lost\": 3, \"late\": true}\n");
}

static void test_string(void)
{
	FILE *out = fmemopen(text, sizeof(text), "w");

	json_string(out, "a\"b\\c\n\xff");
	fclose(out);
	expect("json: a string from outside", text, "\"a\\\"b\\\\c\\u000a\\ufffd\"");
}

void test_json(void)
{
	struct gpsisa_snapshot s = healthy_snapshot();

	expect_line("json: a healthy card", status(&s),
		    "{\"signature\": \"GPSPCI\", \"firmware\": \"1.0\", \"reference\": \"gps\",\n"
		    "\"utc\": \"2040-02-29T12:04:05.000007000Z\", \"system_time\": 2214129845.000000042,\n"
		    "\"state\": \"locked\", \"reason\": null, \"trusted\": true, \"error_ns\": 1500,\n"
		    "\"jump_ns\": null, \"jump_leap_seconds\": null,\n"
		    "\"leap_seconds\": 18, \"week_rollovers\": 2, \"fix\": \"3d\",\n"
		    "\"satellites_in_view\": 5, \"satellites_in_use\": 4, \"latitude\": -0.0500100,\n"
		    "\"longitude\": -90.5019433, \"altitude_m\": -0.5, \"speed_kmh\": 100,\n"
		    "\"course_deg\": 359, \"temperature_c\": -7,\n"
		    NO_EDGES "\"limited_by\": \"irq_latency\",\n"
		    "\"system_offset_ns\": -6958, \"sources_offset_ns\": null, \"withheld\": null,\n"
		    "\"jump_unconfirmed\": false, \"state_since\": \"2040-02-29T12:04:05Z\",\n"
		    NO_HISTORY
		    "\"satellites\": [{\"prn\": 2, \"snr_db\": 44}, {\"prn\": 5, \"snr_db\": 7}, {\"prn\": 9, \"snr_db\": 0},\n"
		    "{\"prn\": 12, \"snr_db\": 41}, {\"prn\": 31, \"snr_db\": 26}]}\n");

	s.fix.type = GPSISA_FIX_2D;
	s.position.flags &= ~GPSISA_POSITION_LATITUDE;
	expect_line("json: a 2-D fix with one hemisphere unknown", place(&s),
		    "\"latitude\": null, \"longitude\": -90.5019433, \"altitude_m\": null,\n"
		    "\"speed_kmh\": 100, \"course_deg\": 359");

	s.fix.flags = GPSISA_PARTIAL | GPSISA_HAS_FIX;
	s.motion.flags = GPSISA_PARTIAL | GPSISA_HAS_SPEED;
	expect_line("json: an unknown field leaves the rest of its record", place(&s),
		    "\"latitude\": null, \"longitude\": -90.5019433, \"altitude_m\": null,\n"
		    "\"speed_kmh\": 100, \"course_deg\": null");

	s.fix.type = GPSISA_FIX_NONE;
	expect_line("json: an old position is not shown without a fix", place(&s),
		    "\"latitude\": null, \"longitude\": null, \"altitude_m\": null,\n"
		    "\"speed_kmh\": null, \"course_deg\": null");

	s = (struct gpsisa_snapshot){
		.time = { .state = GPSISA_STATE_FAULT, .reason = GPSISA_REASON_NO_ANSWER },
	};
	expect_line("json: a dead card", status(&s),
		    "{\"signature\": \"GPSPCI\", \"firmware\": \"1.0\", \"reference\": null, \"utc\": null,\n"
		    "\"system_time\": 0.000000000, \"state\": \"fault\", \"reason\": \"no_answer\",\n"
		    "\"trusted\": false, \"error_ns\": null, \"jump_ns\": null,\n"
		    "\"jump_leap_seconds\": null, \"leap_seconds\": null,\n"
		    "\"week_rollovers\": null, \"fix\": null, \"satellites_in_view\": null,\n"
		    "\"satellites_in_use\": null, \"latitude\": null, \"longitude\": null,\n"
		    "\"altitude_m\": null, \"speed_kmh\": null, \"course_deg\": null,\n"
		    "\"temperature_c\": null,\n" NO_EDGES
		    "\"limited_by\": \"no_lock\", \"system_offset_ns\": null,\n"
		    "\"sources_offset_ns\": null,\n"
		    "\"withheld\": null, \"jump_unconfirmed\": false,\n"
		    "\"state_since\": \"1970-01-01T00:00:00Z\",\n" NO_HISTORY
		    "\"satellites\": null}\n");
	test_event();
	test_string();
}
