// SPDX-License-Identifier: GPL-2.0
/* How the pulse is timed, on good clocks and on poor ones. `make bench` measures how well. */
#include "harness.h"

#define CLOCKSOURCE	"/sys/devices/system/clocksource/clocksource0/current_clocksource"
#define BUS		"access_ns=1000"
#define LATENCY		BUS ",irq_latency_min_ns=5000,irq_latency_max_ns=50000"
#define LATE_IRQ	BUS ",irq_latency_min_ns=400000,irq_latency_max_ns=420000"

static void settle(void)
{
	await_lock();
	expect_steady_lock(30 * SECOND);
	observe_until(500 * MS);
}

static void expect_edges(int choice)
{
	struct gpsisa_info info = get_info();

	EXPECT_EQ(info.capture, GPSISA_CAPTURE_POLL);
	EXPECT_EQ(info.capture_choice, choice);
	EXPECT_IN(info.edges_tried, 20, 64);
	EXPECT_IN(info.edges_caught, info.edges_tried / 2, info.edges_tried);
	EXPECT_EQ(seen.pulse.flags, GPSISA_STAMP_POLLED);
	EXPECT_IN(seen.time.error_ns, US, 10 * US);
	EXPECT_IN(counter("spin_max_ns"), 1, 250 * US);
}

static void expect_no_spin(int choice)
{
	struct gpsisa_info info = get_info();

	EXPECT_EQ(info.capture, truth("irq") ? GPSISA_CAPTURE_IRQ : GPSISA_CAPTURE_POLL);
	EXPECT_EQ(info.capture_choice, choice);
	EXPECT_EQ(info.edges_tried, 0);
	EXPECT_EQ(counter("spin_ns"), 0);
}

static void automatic(void)
{
	settle();
	if (realtime_kernel())
		expect_no_spin(GPSISA_CHOICE_REALTIME);
	else
		expect_edges(truth("irq") ? GPSISA_CHOICE_BEST : GPSISA_CHOICE_NO_IRQ);
}

static void polled(void)
{
	settle();
	expect_edges(GPSISA_CHOICE_PARAMETER);
}

static void by_interrupt(void)
{
	settle();
	expect_no_spin(GPSISA_CHOICE_PARAMETER);
	EXPECT_IN(seen.time.error_ns, US, 30 * US);
}

/* The judge holds the time against the estimate throughout. */
static void late_interrupt(void)
{
	settle();
	EXPECT_IN(get_info().stamp_error_ns, 100 * US, 1100 * US);
}

static void brackets_the_edge(void)
{
	settle();
	EXPECT_EQ(seen.pulse.flags, GPSISA_STAMP_POLLED);
	EXPECT_IN(seen.pulse.time.raw_ns - truth("pulse_raw_ns"), -4 * US, 4 * US);
	EXPECT_IN(counter("spin_max_ns"), 1, 250 * US);
}

static void missed_window(void)
{
	__s64 lost;

	brackets_the_edge();
	lost = seen.lost;
	time_excused = true;
	sim("phase_step_ns=-400000");
	observe(SECOND);
	EXPECT_EQ(seen.pulse.flags, GPSISA_STAMP_LATE | (truth("irq") ? 0 : GPSISA_STAMP_POLLED));
	observe(10 * SECOND);
	time_excused = false;
	brackets_the_edge();
	EXPECT_EQ(seen.lost, lost);
}

/* The kernel's limit on wake-up latency, as user space reads it. */
static bool kept_awake(int fd)
{
	__s32 limit_us;

	EXPECT_EQ(pread(fd, &limit_us, sizeof(limit_us), 0), sizeof(limit_us));
	return limit_us < 20;
}

static void awake_for_pulse_only(void)
{
	int fd = open("/dev/cpu_dma_latency", O_RDONLY);

	EXPECT_OK(fd);
	settle();
	for (int ms = 3; ms < 996; ms += 4) {
		pause_for((ms * MS - truth("tai_ns") % SECOND + SECOND) % SECOND);
		context("%d ms after the pulse", ms);
		EXPECT(!kept_awake(fd));
	}
	pause_for(SECOND - 400 * US - truth("tai_ns") % SECOND);
	EXPECT(kept_awake(fd));

	/* The driver goes while it holds the request. */
	judge_end();
	EXPECT_OK(remove_module("gpsisa"));
	EXPECT(!kept_awake(fd));
}

static void stop_pulses(void)
{
	sim("pulses=0");
	await_state(GPSISA_STATE_HOLDOVER, 5 * SECOND);
	observe(3 * SECOND);
	sim("pulses=1");
	await_state(GPSISA_STATE_LOCKED, 10 * SECOND);
}

static void spin_ends(void)
{
	settle();
	stop_pulses();
	EXPECT_IN(counter("spin_max_ns"), 200 * US, 250 * US);
}

static void use_clocksource(const char *name)
{
	EXPECT_OK(write_text(CLOCKSOURCE, "%s", name));
	EXPECT(!strcmp(read_text(CLOCKSOURCE), name));
}

static void switch_to_acpi_pm(void)
{
	settle();
	use_clocksource("acpi_pm");
	observe(0);
	EXPECT_IN(seen.time.error_ns, MS, 30 * MS);
	expect_steady_lock(30 * SECOND);
	observe_until(500 * MS);
	EXPECT_IN(get_info().resolution_ns, 279, 280);
	expect_edges(GPSISA_CHOICE_PARAMETER);
	stop_pulses();

	use_clocksource("tsc");
	expect_steady_lock(10 * SECOND);
}

/* A first lock is the hard case: the error estimate keeps the last look away from the pulse. */
static void right_or_refused(void)
{
	observe(45 * SECOND);
	EXPECT(seen.trusted || seen.time.reason == GPSISA_REASON_DIGITS);
}

const struct test_case capture_cases[] = {
	{ "by default the best method is chosen", automatic, BUS },
	{ "so too without an IRQ", automatic, BUS ",irq=none" },
	{ "capture=poll finds the edge 400 us ahead of its interrupt", polled, LATE_IRQ,
	  "capture=poll" },
	{ "capture=irq never spins, and measures its latency", by_interrupt, BUS, "capture=irq" },
	{ "the estimate covers an interrupt that is 400 us late", late_interrupt, LATE_IRQ,
	  "capture=irq" },
	{ "capture=poll falls back to the interrupt, and recovers", missed_window, LATENCY,
	  "capture=poll" },
	{ "polling without an IRQ misses, and recovers", missed_window, LATENCY ",irq=none",
	  "capture=poll" },
	{ "the CPUs are kept awake for the pulse, and only then", awake_for_pulse_only, BUS },
	{ "so too with capture=irq", awake_for_pulse_only, BUS, "capture=irq" },
	{ "a spin ends when no pulse comes", spin_ends, BUS, "capture=poll" },
	{ "a switch to acpi_pm and back keeps the lock", switch_to_acpi_pm, BUS, "capture=poll" },
	{ "digits that change 1 ms before the pulse, with 200 us replies", right_or_refused,
	  "digit_delay_ms=999,reply_us=200" },
	{}
};

/* A clock that counts ticks may take longer to lock. */
static void settle_on_ticks(void)
{
	await_state(GPSISA_STATE_LOCKED, 10 * SECOND);
	expect_steady_lock(15 * SECOND);
}

static void on_jiffies(void)
{
	settle_on_ticks();
	stop_pulses();
	expect_no_spin(GPSISA_CHOICE_COARSE_CLOCK);
	EXPECT_IN(get_info().resolution_ns, MS - US, 10 * MS + US);
	EXPECT_IN(seen.time.error_ns, get_info().resolution_ns, 60 * MS);
}

const struct test_case jiffies_cases[] = {
	{ "capture=poll outlives its pulses, and counts the tick as error", on_jiffies, "",
	  "capture=poll" },
	{ "so do the default settings", on_jiffies, "host_ppb=200000" },
	{ "and a card without an IRQ", on_jiffies, "host_ppb=-200000,irq=none" },
	{}
};

static void on_coarse_timers(void)
{
	settle_on_ticks();
	stop_pulses();
	expect_no_spin(GPSISA_CHOICE_COARSE_TIMERS);
}

/* The kernel allows this switch only while its timers are coarse too. */
static void switch_to_jiffies(void)
{
	char before[32];

	snprintf(before, sizeof(before), "%s", read_text(CLOCKSOURCE));
	settle_on_ticks();
	use_clocksource("jiffies");
	observe(0);
	EXPECT_IN(seen.time.error_ns, get_info().resolution_ns, 60 * MS);
	expect_steady_lock(15 * SECOND);
	stop_pulses();
	expect_no_spin(GPSISA_CHOICE_COARSE_CLOCK);

	use_clocksource(before);
	expect_steady_lock(15 * SECOND);
	expect_no_spin(GPSISA_CHOICE_COARSE_TIMERS);
}

const struct test_case low_res_cases[] = {
	{ "capture=poll leaves the pulse to the interrupt", on_coarse_timers, BUS, "capture=poll" },
	{ "a card without an IRQ is read at each tick", on_coarse_timers,
	  BUS ",host_ppb=200000,irq=none" },
	{ "a switch to jiffies and back keeps the lock", switch_to_jiffies, BUS, "capture=poll" },
	{}
};
