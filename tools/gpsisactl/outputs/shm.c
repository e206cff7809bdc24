// SPDX-License-Identifier: GPL-2.0
/*
 * NTP shared memory, as read by ntpd, ntpsec and chronyd.
 *
 * The segment holds two time_t, so its layout depends on how the daemon was
 * built. Each layout has its own size, by which we know it.
 */
#include <errno.h>
#include <math.h>
#include <stdalign.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/shm.h>

#include "outputs/output.h"
#include "outputs/shm.h"
#include "text/log.h"

#define UNIT_MAX	255
#define MODE_COUNTED	1	/* the reader checks that count held still */

/* A segment is the head, two pairs of a time_t and microseconds, and the tail. */
struct shm_head {
	int mode;
	atomic_int count;
};

struct shm_tail {
	int leap;
	int precision;
	int samples;
	atomic_int valid;
	unsigned int clock_nsec;
	unsigned int receive_nsec;
};

struct shm_layout {
	size_t size;
	size_t time_size;
	size_t clock, receive, tail;	/* offsets */
};

struct shm {
	void *segment;
	const struct shm_layout *layout;
	struct log log;
};

enum { TIME32, TIME64_ALIGN4, TIME64_ALIGN8 };

static const struct shm_layout layouts[] = {
	[TIME32] = { 80, 4, 8, 16, 24 },
	[TIME64_ALIGN4] = { 88, 8, 8, 20, 32 },	/* i386 with _TIME_BITS=64 */
	[TIME64_ALIGN8] = { 96, 8, 8, 24, 36 },
};

static const struct shm_layout *native_layout(bool time64)
{
	if (!time64)
		return &layouts[TIME32];
	return &layouts[alignof(__s64) == 4 ? TIME64_ALIGN4 : TIME64_ALIGN8];
}

/* Returns its ID, or says why not and returns -1. */
static int find_segment(int unit, size_t new_size, struct shmid_ds *segment)
{
	int id = shmget(SHM_KEY_OF_UNIT_0 + unit, new_size, IPC_CREAT | IPC_EXCL | 0600);

	if (id < 0 && errno == EEXIST)
		id = shmget(SHM_KEY_OF_UNIT_0 + unit, 0, 0600);
	if (id < 0 && errno == EACCES)
		log_line("no permission for shared memory unit %d; run as root", unit);
	else if (id < 0 || shmctl(id, IPC_STAT, segment))
		log_line("shared memory unit %d: %s", unit, strerror(errno));
	else
		return id;
	return -1;
}

/* @time64 chooses the layout, unless a daemon has already done so. A failure is logged. */
static bool shm_attach(struct shm *shm, int unit, bool time64)
{
	const struct shm_layout *native = native_layout(time64);
	struct shmid_ds segment;
	int id = find_segment(unit, native->size, &segment);
	void *address;

	/* A daemon cannot attach to a segment that is too small, so replace one that is unused. */
	if (id >= 0 && segment.shm_segsz < native->size && !segment.shm_nattch &&
	    !shmctl(id, IPC_RMID, NULL))
		id = find_segment(unit, native->size, &segment);
	if (id < 0)
		return false;

	*shm = (struct shm){ .log.subject = "shared memory" };
	for (size_t i = 0; i < ARRAY_SIZE(layouts); i++)
		if (layouts[i].size == segment.shm_segsz)
			shm->layout = &layouts[i];
	if (!shm->layout) {
		log_line("shared memory unit %d has %zu bytes, an unknown layout; choose another",
			 unit, (size_t)segment.shm_segsz);
		return false;
	}
	if (segment.shm_perm.mode & 0002)
		log_line("any user can write to shared memory unit %d; units 0 and 1 are private",
			 unit);

	address = shmat(id, NULL, 0);
	if (address == (void *)-1) {
		log_line("shared memory unit %d: %s", unit, strerror(errno));
		return false;
	}
	shm->segment = address;
	return true;
}

static void shm_withdraw(struct shm *shm)
{
	struct shm_tail *tail = shm->segment + shm->layout->tail;

	tail->valid = 0;
}

static void put_time(struct shm *shm, size_t offset, __s64 sec, __u32 nsec)
{
	size_t size = shm->layout->time_size;
	__s32 sec32 = sec, usec = nsec / 1000;

	memcpy(shm->segment + offset, size == sizeof(sec) ? (void *)&sec : &sec32, size);
	memcpy(shm->segment + offset + size, &usec, sizeof(usec));
}

static void shm_publish(struct shm *shm, const struct sample *sample)
{
	const struct shm_layout *layout = shm->layout;
	const struct gpsisa_time *time = &sample->time;
	struct shm_tail *tail = shm->segment + layout->tail;
	struct shm_head *head = shm->segment;

	shm_withdraw(shm);
	if (!sample_fits_ntp(sample))
		return;
	if (layout->time_size == sizeof(__s32) && (__s32)time->utc_sec != time->utc_sec) {
		log_change(&shm->log, "a 32-bit time_t cannot hold a date after January 2038");
		return;
	}

	head->mode = MODE_COUNTED;
	head->count++;
	tail->clock_nsec = time->nsec;
	tail->receive_nsec = time->system_ns % NSEC_PER_SEC;
	put_time(shm, layout->clock, time->utc_sec, tail->clock_nsec);
	put_time(shm, layout->receive, time->system_ns / NSEC_PER_SEC, tail->receive_nsec);
	tail->leap = sample->leap;
	tail->precision = ceil(log2((time->error_ns + 1.0) / NSEC_PER_SEC));
	head->count++;
	tail->valid = 1;
}

static struct shm attached;

static enum output_state open_output(const char *unit, const struct output_options *options,
				     const struct facts *facts)
{
	(void)facts;
	return shm_attach(&attached, atoi(unit), options->time64) ? OUTPUT_WORKING : OUTPUT_FAILED;
}

static void publish(const struct facts *facts)
{
	shm_publish(&attached, &facts->sample);
}

const struct output shm_output = {
	.option = "shm", .argument = "UNIT", .number_max = UNIT_MAX, .name = "shared memory",
	.help = "NTP shared memory",
	.open = open_output, .publish = publish,
};
