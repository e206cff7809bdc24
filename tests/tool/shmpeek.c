// SPDX-License-Identifier: GPL-2.0
/*
 * shmpeek UNIT [LAYOUT]: take the sample in NTP shared memory as a daemon would, and print
 * "CARD_SECONDS CARD_MINUS_SYSTEM_NS PRECISION LEAP". Fails if there is none.
 *
 * With a LAYOUT it acts as a daemon built for that, and makes the segment if need be: i386,
 * i386-time64 or amd64. It then stays attached for 3 s before it looks.
 */
#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <sys/shm.h>
#include <unistd.h>

/* The members of ntpd's struct shmTime. The two SEC are time_t, and the rest are int. */
enum {
	MODE, COUNT, CLOCK_SEC, CLOCK_USEC, RECEIVE_SEC, RECEIVE_USEC, LEAP, PRECISION, SAMPLES,
	VALID, CLOCK_NSEC, RECEIVE_NSEC, SPARE, MEMBERS = SPARE + 8
};

static size_t time_size = sizeof(long), time_alignment = sizeof(long);
static size_t offset[MEMBERS];

static size_t size_of(int member)
{
	return member == CLOCK_SEC || member == RECEIVE_SEC ? time_size : sizeof(int);
}

/* As a compiler would, so that no number is shared with the tool. Returns the whole size. */
static size_t lay_out(void)
{
	size_t end = 0;

	for (int member = 0; member < MEMBERS; member++) {
		offset[member] = roundup(end, MIN(size_of(member), time_alignment));
		end = offset[member] + size_of(member);
	}
	return roundup(end, time_alignment);
}

static void choose(const char *layout)
{
	if (strcmp(layout, "i386") && strcmp(layout, "i386-time64") && strcmp(layout, "amd64"))
		errx(2, "no layout %s", layout);
	time_size = strcmp(layout, "i386") ? 8 : 4;
	time_alignment = strcmp(layout, "amd64") ? 4 : 8;
}

int main(int argc, char **argv)
{
	long long value[MEMBERS] = { };
	char *segment;

	if (argc != 2 && argc != 3)
		errx(2, "usage: shmpeek UNIT [i386|i386-time64|amd64]");
	if (argc == 3)
		choose(argv[2]);
	segment = shmat(shmget(0x4e545030 + atoi(argv[1]), lay_out(),
			       argc == 3 ? IPC_CREAT | 0600 : 0), NULL, 0);
	if (segment == (void *)-1)
		err(2, "unit %s", argv[1]);
	if (argc == 3)
		sleep(3);

	for (int member = 0; member < MEMBERS; member++)
		memcpy(&value[member], segment + offset[member], size_of(member));
	if (!value[VALID] || value[CLOCK_USEC] != value[CLOCK_NSEC] / 1000 ||
	    value[RECEIVE_USEC] != value[RECEIVE_NSEC] / 1000)
		errx(1, "no sample");
	memset(segment + offset[VALID], 0, sizeof(int));
	printf("%lld %lld %d %lld\n", value[CLOCK_SEC],
	       (value[CLOCK_SEC] - value[RECEIVE_SEC]) * 1000000000 + value[CLOCK_NSEC] -
	       value[RECEIVE_NSEC], (int)value[PRECISION], value[LEAP]);
	return 0;
}
