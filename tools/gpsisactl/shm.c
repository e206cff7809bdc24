// SPDX-License-Identifier: GPL-2.0
/*
 * NTP shared memory, as read by ntpd, ntpsec and chronyd.
 *
 * The layout holds time_t, and the daemons are built with the platform's
 * default one, which on i386 has 32 bits. So this file alone uses that too.
 */
#undef _TIME_BITS

#include <err.h>
#include <errno.h>
#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/shm.h>

#include "shm.h"
#include "util.h"

#define KEY_OF_UNIT_0	0x4e545030	/* "NTP0" */
#define MODE_COUNTED	1		/* the reader checks that count held still */

struct ntp_shm {
	int mode;
	atomic_int count;
	time_t clock_sec;
	int clock_usec;
	time_t receive_sec;
	int receive_usec;
	int leap;
	int precision;
	int samples;
	atomic_int valid;
	unsigned int clock_nsec;
	unsigned int receive_nsec;
	int spare[8];
};

struct ntp_shm *shm_attach(int unit)
{
	int id = shmget(KEY_OF_UNIT_0 + unit, sizeof(struct ntp_shm), IPC_CREAT | 0600);
	struct shmid_ds segment = { };
	void *shm;

	if (id < 0 && errno == EACCES)
		errx(EXIT_FAILURE, "no permission for shared memory unit %d; run as root", unit);
	/* EINVAL means that it exists and is smaller, which the next test reports. */
	if (id < 0 ? errno != EINVAL : shmctl(id, IPC_STAT, &segment))
		err(EXIT_FAILURE, "shared memory unit %d", unit);
	if (segment.shm_segsz != sizeof(struct ntp_shm))
		errx(EXIT_FAILURE,
		     "shared memory unit %d has another layout; build gpsisactl for the daemon's word size",
		     unit);
	if (segment.shm_perm.mode & 0002)
		warnx("any user can write to shared memory unit %d; units 0 and 1 are private",
		      unit);

	shm = shmat(id, NULL, 0);
	if (shm == (void *)-1)
		err(EXIT_FAILURE, "shared memory unit %d", unit);
	return shm;
}

void shm_withdraw(struct ntp_shm *shm)
{
	shm->valid = 0;
}

/* Whether the daemons' time_t reaches that far. */
bool shm_holds(const struct gpsisa_time *time)
{
	return (time_t)time->utc_sec == time->utc_sec;
}

void shm_publish(struct ntp_shm *shm, const struct gpsisa_time *time)
{
	shm_withdraw(shm);
	/* The format cannot say 23:59:60. */
	if (!GPSISA_UTC_IS_GOOD(time->flags) || (time->flags & GPSISA_TIME_LEAP_SECOND) ||
	    !shm_holds(time))
		return;

	shm->mode = MODE_COUNTED;
	shm->count++;
	shm->clock_sec = time->utc_sec;
	shm->clock_nsec = time->nsec;
	shm->clock_usec = time->nsec / 1000;
	shm->receive_sec = time->system_ns / NSEC_PER_SEC;
	shm->receive_nsec = time->system_ns % NSEC_PER_SEC;
	shm->receive_usec = shm->receive_nsec / 1000;
	shm->leap = 0;
	shm->precision = ceil(log2((time->error_ns + 1.0) / NSEC_PER_SEC));
	shm->count++;
	shm->valid = 1;
}
