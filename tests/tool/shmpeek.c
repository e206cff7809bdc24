// SPDX-License-Identifier: GPL-2.0
/*
 * shmpeek UNIT: take the sample in NTP shared memory as a daemon would, and print
 * "CARD_SECONDS CARD_MINUS_SYSTEM_NS PRECISION". Fails if there is none.
 */
#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/shm.h>

struct stamp {
	long sec;
	int usec;
};

/* Written apart from the tool's, with long for the daemons' time_t. */
struct sample {
	int mode, count;
	struct stamp clock;
	long receive_sec;
	int receive_usec, leap, precision, samples, valid, clock_nsec, receive_nsec;
};

int main(int argc, char **argv)
{
	struct sample *sample;

	if (argc != 2)
		errx(2, "usage: shmpeek UNIT");
	sample = shmat(shmget(0x4e545030 + atoi(argv[1]), 0, 0), NULL, 0);
	if (sample == (void *)-1)
		err(2, "unit %s", argv[1]);
	if (!sample->valid)
		errx(1, "no sample");
	sample->valid = 0;
	printf("%ld %lld %d\n", sample->clock.sec,
	       (sample->clock.sec - sample->receive_sec) * 1000000000LL + sample->clock_nsec -
	       sample->receive_nsec, sample->precision);
	return 0;
}
