// SPDX-License-Identifier: GPL-2.0
/* usage: scenario DAYS SEED. Half of the days are honest, and the faults share the rest. */
#include "scenario.h"

#define DAY		86400
#define MAX_COMPLAINTS	5
/* Of every second of the honest lives, the first lock included. */
#define SERVED_PERCENT	99.9

struct tally {
	s64 lives, seconds, over;
	struct counts sum, worst;
};

static u64 hash;

static bool count(s64 *sum, s64 *worst, s64 value, s64 budget, s64 allowance)
{
	*sum += value;
	*worst = max(*worst, value - allowance);
	return value <= budget + allowance;
}

static void add_life(struct tally *tally, const struct kind *kind, const struct judge *judge)
{
	const struct counts *got = &judge->counts, *budget = &kind->budget;
	struct counts *sum = &tally->sum, *worst = &tally->worst;
	bool ok = count(&sum->accepts, &worst->accepts, got->accepts, budget->accepts, 0);

	ok &= count(&sum->wrong, &worst->wrong, got->wrong, budget->wrong,
		    judge->troubled * kind->percent.wrong / 100);
	ok &= count(&sum->beyond, &worst->beyond, got->beyond, budget->beyond,
		    judge->troubled * kind->percent.beyond / 100);
	ok &= count(&sum->withheld, &worst->withheld, got->withheld, budget->withheld,
		    judge->troubled * kind->percent.withheld / 100) || kind == &honest;
	if (!ok && tally->over++ < MAX_COMPLAINTS)
		printf("# life %lld, with %lld s of trouble, has %lld, %lld, %lld; %lld\n",
		       tally->lives, judge->troubled, got->wrong, got->beyond, got->withheld,
		       got->accepts);
	tally->lives++;
	tally->seconds += judge->seconds;
}

static bool run(const struct kind *kind, u64 seed, s64 seconds)
{
	struct tally tally = { };
	double served;
	bool ok;

	while (tally.seconds < seconds) {
		struct judge judge = { .hash = hash };

		live(seed + tally.lives, kind, &judge);
		add_life(&tally, kind, &judge);
		hash = judge.hash;
	}
	served = 100 - 100.0 * tally.sum.withheld / tally.seconds;
	ok = !tally.over && (kind != &honest || served >= SERVED_PERCENT);
	printf("%s scenario: %s%s\n", ok ? "ok" : "not ok", kind->name,
	       kind->unseen ? ", which no clock could see" : "");
	printf("#   %lld lives, %lld over budget; %.3f%% served; ", tally.lives, tally.over,
	       served);
	printf("%lld s wrong, %lld beyond the estimate, %lld withheld; %lld accepts\n",
	       tally.sum.wrong, tally.sum.beyond, tally.sum.withheld, tally.sum.accepts);
	printf("#   the most in one life, past the trouble's share: %lld, %lld, %lld; %lld\n",
	       tally.worst.wrong, tally.worst.beyond, tally.worst.withheld, tally.worst.accepts);
	return ok;
}

int main(int argc, char **argv)
{
	s64 seconds = argc == 3 ? atof(argv[1]) * DAY / 2 : 0;
	u64 seed, kinds = 0;
	bool ok;

	if (seconds <= 0) {
		fputs("usage: scenario DAYS SEED\n", stderr);
		return 2;
	}
	seed = strtoull(argv[2], NULL, 10) << 32;
	while (faults[kinds].name)
		kinds++;
	ok = run(&honest, seed, seconds);
	for (u64 i = 0; i < kinds; i++)
		ok &= run(&faults[i], seed + ((i + 1) << 24), seconds / kinds);
	printf("# %s days from seed %s; the readings hash to %016llx\n", argv[1], argv[2], hash);
	return !ok;
}
