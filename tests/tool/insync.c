// SPDX-License-Identifier: GPL-2.0
/* usage: insync SECONDS. Steps the system clock, and marks it in sync as a time daemon would. */
#include <err.h>
#include <stdlib.h>
#include <sys/timex.h>

int main(int argc, char **argv)
{
	struct timex step = { .modes = ADJ_SETOFFSET };
	struct timex mark = { .modes = ADJ_STATUS | ADJ_MAXERROR, .maxerror = 1000 };

	if (argc != 2)
		errx(2, "usage: insync SECONDS");
	step.time.tv_sec = atol(argv[1]);
	if (adjtimex(&step) < 0 || adjtimex(&mark) < 0)
		err(1, "adjtimex");
	return 0;
}
