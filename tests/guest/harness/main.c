// SPDX-License-Identifier: GPL-2.0
/* usage: driver-test GROUP[:PART-OF-A-NAME]... */
#include "harness.h"

#define CASE_LIMIT_S	1200
#define LOG_TAIL	"dmesg | tail -n 12 | sed 's/^/# /'"

static const struct group {
	const char *name;
	const struct test_case *cases;
} groups[] = {
	{ "bare", bare_cases },
	{ "bus", bus_cases },
	{ "capture", capture_cases },
	{ "crowd", crowd_cases },
	{ "digits", digit_cases },
	{ "events", event_cases },
	{ "faults", fault_cases },
	{ "freewheel", freewheel_cases },
	{ "fuzz", fuzz_cases },
	{ "history", history_cases },
	{ "holdover", holdover_cases },
	{ "jiffies", jiffies_cases },
	{ "jumps", jump_cases },
	{ "leap", leap_cases },
	{ "lifetime", lifetime_cases },
	{ "low-res", low_res_cases },
	{ "noise", noise_cases },
	{ "pairs", pair_cases },
	{ "privilege", privilege_cases },
	{ "probe", probe_cases },
	{ "records", record_cases },
	{ "recovery", recovery_cases },
	{ "set-time", set_time_cases },
	{ "soak", soak_cases },
	{ "subsys", subsys_cases },
	{ "trust", trust_cases },
	{ "variants", variant_cases },
};

static const struct test_case *current;

/* A number from the environment. */
long setting(const char *name, long otherwise)
{
	return getenv(name) ? atol(getenv(name)) : otherwise;
}

static void run_current(void)
{
	setpgid(0, 0);
	alarm(CASE_LIMIT_S);
	srandom(1);
	log_forget();
	if (current->sim) {
		EXPECT_OK(insert_sim(current->sim));
		EXPECT_OK(insert_module("gpsisa", current->driver ?: ""));
		judge_begin();
	}
	current->run();
}

static bool unload(const char *name)
{
	int tries;

	/* What a failed case left running takes a moment to die. */
	for (tries = 0; tries < 50; tries++, pause_for(100 * MS))
		if (!remove_module(name) || errno == ENOENT)
			return true;
	printf("# cannot remove %s: %s\n", name, strerror(errno));
	return false;
}

static bool passes(const struct group *group, const struct test_case *test)
{
	pid_t child;
	int status;
	bool ok;

	current = test;
	child = spawn(run_current);
	waitpid(child, &status, 0);
	kill(-child, SIGKILL);
	if (WIFSIGNALED(status))
		printf("# %s\n", strsignal(WTERMSIG(status)));
	if (status && system(LOG_TAIL))
		puts("# the kernel's log cannot be read");

	ok = unload("gpsisa") && unload("gpsisa_sim") && !status;
	printf("%s %s: %s\n", ok ? "ok" : "not ok", group->name, test->name);
	return ok;
}

static int run_group(char *name)
{
	const char *part = strchr(name, ':') ?: ":";
	const struct test_case *test;
	const struct group *group;
	int failures = 0;

	name = strndupa(name, strcspn(name, ":"));
	for (group = groups; strcmp(group->name, name);)
		if (++group == groups + ARRAY_SIZE(groups))
			fail("there is no group %s", name);
	for (test = group->cases; test->name; test++)
		if (strstr(test->name, part + 1))
			failures += !passes(group, test);
	return failures;
}

int main(int argc, char **argv)
{
	int i, failures = 0;

	setlinebuf(stdout);
	for (i = 1; i < argc; i++)
		failures += run_group(argv[i]);
	return failures ? EXIT_FAILURE : EXIT_SUCCESS;
}
