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

void truth_refresh(void)
{
	int fd = open(SIM "truth", O_RDONLY);
	ssize_t got = read(fd, truths + 1, sizeof(truths) - 2);

	EXPECT_OK(got);
	close(fd);
	truths[0] = '\n';
	truths[got + 1] = '\0';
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
	truth_refresh();
	if (snapshot->fix.flags & GPSISA_VALID) {
		EXPECT_EQ(snapshot->fix.type, truth_of("fix"));
		EXPECT_EQ(snapshot->fix.quality, truth_of("quality"));
		EXPECT_EQ(snapshot->fix.in_view, truth_of("in_view"));
		EXPECT_EQ(snapshot->fix.in_use, truth_of("in_use"));
	}
	if (snapshot->receiver.flags & GPSISA_VALID) {
		EXPECT_EQ(snapshot->receiver.status, truth_of("status"));
		EXPECT_EQ(snapshot->receiver.temperature_c, truth_of("temperature"));
	}
	if (snapshot->position.flags & GPSISA_VALID) {
		EXPECT_EQ(snapshot->position.latitude, truth_of("latitude"));
		EXPECT_EQ(snapshot->position.longitude, truth_of("longitude"));
	}
	if (snapshot->motion.flags & GPSISA_VALID) {
		EXPECT_EQ(snapshot->motion.altitude_dm, truth_of("altitude_dm"));
		EXPECT_EQ(snapshot->motion.speed_kmh, truth_of("speed"));
		EXPECT_EQ(snapshot->motion.course_deg, truth_of("course"));
	}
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
	expect_true_records(snapshot);
}
