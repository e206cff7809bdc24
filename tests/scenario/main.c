// SPDX-License-Identifier: GPL-2.0
/* usage: scenario DAYS [SEED [FIRST_LIFE]] */
#include "scenario.h"

#define DAY		86400
#define LIFE_SECONDS	(DAY / 2)
#define AVAILABILITY	0.999

static bool report(bool ok, const char *name)
{
	printf("%s scenario: %s\n", ok ? "ok" : "not ok", name);
	return ok;
}

int main(int argc, char **argv)
{
	struct totals totals = { .lives = argc > 3 ? atoll(argv[3]) : 0 };
	s64 seconds = argc > 1 ? atof(argv[1]) * DAY : 0;
	u64 seed = argc > 2 ? atoll(argv[2]) : 1;
	double share;
	bool ok;

	if (seconds <= 0) {
		fputs("usage: scenario DAYS [SEED [FIRST_LIFE]]\n", stderr);
		return 2;
	}
	while (totals.seconds < seconds)
		live(seed << 32 ^ totals.lives, LIFE_SECONDS, &totals);

	share = totals.due ? (double)totals.given / totals.due : 0;
	printf("# %.1f simulated days, %lld troubles, %lld leap seconds; %lld faults\n",
	       (double)totals.seconds / DAY, totals.troubles, totals.leap_seconds, totals.wrong);
	printf("# undetectable samples: %lld wrong from the first lock, %lld past jump_wait, ",
	       totals.excused[AT_FIRST_LOCK], totals.excused[PAST_JUMP_WAIT]);
	printf("%lld at a month's end, %lld not yet seen\n", totals.excused[AT_MONTH_END],
	       totals.excused[NOT_YET_SEEN]);
	printf("# time was due in %lld s and given in %.4f%% of them; the longest gap was %lld s\n",
	       totals.due, 100 * share, totals.longest_gap);
	printf("# in %lld s of those, TAI was given without UTC\n", totals.without_utc);
	printf("# %lld s more were the wait for a jump after a stall or a lie that was believed\n",
	       totals.waiting);

	ok = report(!totals.wrong, "no trusted time is outside its estimate, and no gap is long");
	/* Time is due only after a first lock, so a clock that never locks must fail here too. */
	ok &= report(share >= AVAILABILITY && totals.due > totals.seconds / 2,
		     "time is given in 99.9% of the seconds in which it is due");
	return !ok;
}
