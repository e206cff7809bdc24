// SPDX-License-Identifier: GPL-2.0
/* Steers simulated card 0, and reads its truth. */
#include <stdarg.h>

#include "harness.h"

#define SIM "/sys/kernel/gpsisa_sim/card0/"

static char truths[4096];

void sim(const char *format, ...)
{
	char words[500];
	va_list args;

	va_start(args, format);
	vsnprintf(words, sizeof(words), format, args);
	va_end(args);
	if (write_text(SIM "control", "%s", words) < 0)
		fail("the simulator refuses %s", words);
}

static void read_truths(const char *path)
{
	int fd = open(path, O_RDONLY);
	ssize_t got = read(fd, truths + 1, sizeof(truths) - 2);

	EXPECT_OK(got);
	close(fd);
	truths[0] = '\n';
	truths[got + 1] = '\0';
}

void truth_refresh(void)
{
	read_truths(SIM "truth");
}

/* Much quicker, but afterwards only the keys that tell the time are known. */
void truth_refresh_time(void)
{
	read_truths(SIM "time");
}

static const char *find(const char *key)
{
	const char *found;
	char needle[40];

	snprintf(needle, sizeof(needle), "\n%s=", key);
	found = strstr(truths, needle);
	if (!found)
		fail("the simulator has no %s", key);
	return found + strlen(needle);
}

/* As of the last truth_refresh(). */
__s64 truth_of(const char *key)
{
	return strtoll(find(key), NULL, 0);
}

__s64 truth(const char *key)
{
	truth_refresh();
	return truth_of(key);
}

/* Whether the value of @key contains @word, as of the last truth_refresh(). */
bool truth_has(const char *key, const char *word)
{
	const char *value = find(key);

	return memmem(value, strcspn(value, "\n"), word, strlen(word));
}

/* A field is never given as good if the card leaves it blank, or without a defined sign. */
static void expect_field(bool good, __s64 value, const char *key, const char *blank, __s64 sign)
{
	if (!good)
		return;
	if (truth_has("blank", blank) || sign > 1)
		fail("%s is given as good, but the card does not tell it", key);
	expect_equal(__FILE__, __LINE__, key, value, truth_of(key));
}

static void expect_true_satellites(const struct gpsisa_satellites *sky)
{
	const char *slot = find("satellites");
	unsigned int prn, snr, count = 0;

	for (; sscanf(slot, "%u:%u", &prn, &snr) == 2; slot++) {
		if (prn) {
			EXPECT_EQ(sky->satellite[count].prn, prn);
			EXPECT_EQ(sky->satellite[count++].snr_db, snr);
		}
		slot += strcspn(slot, "/\n");
	}
	EXPECT_EQ(sky->count, count);
}

/* Whatever is marked valid must be what the card holds. */
void expect_true_records(const struct gpsisa_snapshot *snapshot)
{
	const struct gpsisa_receiver *receiver = &snapshot->receiver;
	const struct gpsisa_position *position = &snapshot->position;
	const struct gpsisa_motion *motion = &snapshot->motion;
	const struct gpsisa_fix *fix = &snapshot->fix;

	truth_refresh();
	if (GPSISA_HAS(fix->flags, GPSISA_HAS_FIX)) {
		EXPECT_EQ(fix->type, truth_of("fix"));
		EXPECT_EQ(fix->quality, truth_of("quality"));
		EXPECT_EQ(fix->in_use, truth_of("in_use"));
	}
	expect_field(GPSISA_HAS(fix->flags, GPSISA_HAS_IN_VIEW), fix->in_view, "in_view", "in_view",
		     0);
	if (GPSISA_HAS(receiver->flags, GPSISA_HAS_STATUS))
		EXPECT(receiver->status && receiver->status == truth_of("status"));
	expect_field(GPSISA_HAS(receiver->flags, GPSISA_HAS_TEMPERATURE), receiver->temperature_c,
		     "temperature", "temperature", truth_of("temperature_sign"));
	expect_field(position->flags & GPSISA_POSITION_LATITUDE, position->latitude, "latitude",
		     "latitude", truth_of("lat_hemisphere") - 1);
	expect_field(position->flags & GPSISA_POSITION_LONGITUDE, position->longitude, "longitude",
		     "longitude", truth_of("lon_hemisphere") == 0xf ? 0xf : 0);
	expect_field(GPSISA_HAS(motion->flags, GPSISA_HAS_ALTITUDE), motion->altitude_dm,
		     "altitude_dm", "altitude", truth_of("altitude_sign"));
	expect_field(GPSISA_HAS(motion->flags, GPSISA_HAS_SPEED), motion->speed_kmh, "speed",
		     "speed", 0);
	expect_field(GPSISA_HAS(motion->flags, GPSISA_HAS_COURSE), motion->course_deg, "course",
		     "course", 0);
	EXPECT(motion->course_deg < 360);
	if (snapshot->satellites.flags & GPSISA_VALID)
		expect_true_satellites(&snapshot->satellites);
	if (snapshot->flags & GPSISA_VALID && !strncmp(find("reference"), "gps", 3))
		EXPECT_EQ(snapshot->reference, GPSISA_REFERENCE_GPS);
}

void expect_whole(const struct gpsisa_snapshot *snapshot)
{
	EXPECT(snapshot->flags & snapshot->fix.flags & snapshot->receiver.flags &
	       snapshot->position.flags & snapshot->motion.flags & snapshot->satellites.flags &
	       GPSISA_VALID);
	EXPECT_EQ(snapshot->position.flags,
		  GPSISA_VALID | GPSISA_POSITION_LATITUDE | GPSISA_POSITION_LONGITUDE);
	expect_true_records(snapshot);
}
