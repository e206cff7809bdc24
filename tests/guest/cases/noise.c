// SPDX-License-Identifier: GPL-2.0
/* A pulse that is not perfect, and a host that is not. The judge holds the estimate throughout. */
#include "harness.h"

/* Replies that need no wait make the long cases cheap. */
#define BUS		"access_ns=1000,reply_us=0"
#define QUICK_HOST	BUS ",irq_latency_min_ns=1000,irq_latency_max_ns=5000"
/* 2030-05-01T00:00:00Z, the end of a month without a leap second. */
#define MONTH_END	1903824000LL

/* Under a steady lock, the RMS error of the time is at most @rms_ns, and 97% of pulses are good. */
static void expect_accuracy(int seconds, __s64 rms_ns)
{
	struct verdicts before = seen;

	expect_steady_lock(seconds * SECOND);
	EXPECT_IN((seen.squares - before.squares) / (seen.trusted - before.trusted), 0,
		  rms_ns * rms_ns);
	EXPECT_IN(100 * (seen.good_pulses - before.good_pulses), 97 * (seen.pulses - before.pulses),
		  100 * (seconds + 1));
}

static void settle_for(int seconds)
{
	await_state(GPSISA_STATE_LOCKED, 8 * SECOND);
	sample_period = 997 * MS;
	expect_steady_lock(seconds * SECOND);
}

static void even_jitter(void)
{
	/* The standard deviation is 29% of the range, and the mean deviation 25%. */
	__s64 range_ns = truth("jitter_ns");

	EXPECT_OK(write_text(SYSFS "offset_ns", "%lld", range_ns / 2));
	settle_for(100);
	expect_accuracy(100, range_ns * 29 / 300 + 5 * US);
	/* PREEMPT_RT stamps by the interrupt, which cannot tell the card's delay from its own. */
	if (realtime_kernel() && truth("irq"))
		EXPECT_IN(get_info().jitter_ns, range_ns / 20, range_ns / 2);
	else
		EXPECT_IN(get_info().card_jitter_ns, range_ns / 20, range_ns / 2);
}

static void long_tail(void)
{
	EXPECT_OK(write_text(SYSFS "offset_ns", "50000"));
	settle_for(100);
	expect_accuracy(200, 50 * US / 3 + 5 * US);
}

static void late_interrupts_are_not_the_card(void)
{
	settle_for(60);
	EXPECT_IN(get_info().jitter_ns, 20 * US, 200 * US);
	EXPECT_IN(get_info().card_jitter_ns, 0, US);
}

/* The reads of the port give 350 ns on any host. Half a minute can show over 500 by chance. */
static void far_off_host(void)
{
	settle_for(30);
	expect_accuracy(150, 500);
}

static void host_past_the_limit(void)
{
	time_excused = true;
	observe(5 * SECOND);
	expect_untrusted(10 * SECOND, GPSISA_STATE_ACQUIRING, GPSISA_REASON_HOST_CLOCK);
	EXPECT(!strcmp(read_text(SYSFS "reason"), "host_clock"));
	sim("host_ppb=0");
	await_state(GPSISA_STATE_LOCKED, 10 * SECOND);
}

static void rate_steps(void)
{
	static const int steps[] = { -5000, -10000, 5000, 10000, -3000, 40000 };

	await_lock();
	for (unsigned int i = 0; i < ARRAY_SIZE(steps); i++) {
		context("by %d ppb", steps[i]);
		expect_steady_lock(25 * SECOND);
		observe_until(990 * MS);
		time_excused = true;
		sim("host_ppb=%lld", truth("host_ppb") + steps[i]);
		/* The new rate begins with the next second, whose end is the first pulse. */
		observe(2020 * MS);
		time_excused = false;
	}
	expect_steady_lock(25 * SECOND);
}

static void false_notice_each_second(void)
{
	settle_for(20);
	sim("strays_at_ms=600");
	expect_accuracy(60, US);
	EXPECT_IN(seen.time.error_ns, US, 10 * US);
	EXPECT_IN(counter("pulses_stray"), 58, 61);

	/* Nor do they take the place of pulses that are lost. */
	sim("skip_pulses=1");
	expect_steady_lock(10 * SECOND);
	sim("skip_pulses=10");
	await_state(GPSISA_STATE_HOLDOVER, 4 * SECOND);
	await_state(GPSISA_STATE_LOCKED, 16 * SECOND);
	EXPECT_EQ(log_lines("acquiring"), 0);
}

/* The restart may come at any point of the seconds in which a leap second could. */
static void restart_at_month_end(void)
{
	for (__s64 at = -1100 * MS; at < 1200 * MS; at += 250 * MS) {
		context("%lld ms after the month's end", at / MS);
		judge_end();
		EXPECT_OK(bind_card(false));
		sim("antenna=1 stale_leap=-1 time=%lld", MONTH_END - 13);
		EXPECT_OK(bind_card(true));
		judge_begin();
		await_lock();
		observe((MONTH_END + 37) * SECOND + at - truth("tai_ns"));
		sim("antenna=0 stale_leap=17");
		observe(5 * SECOND);
		EXPECT_EQ(seen.time.state, GPSISA_STATE_HOLDOVER);
	}
}

static void each_jump_waits(void)
{
	time_excused = true;
	await_lock();
	EXPECT_OK(write_text(SYSFS "jump_wait", "20"));
	sim("stale_leap=19");
	expect_steady_lock(25 * SECOND);
	EXPECT(GPSISA_UTC_IS_GOOD(seen.time.flags) && seen.time.leap_seconds == 19);

	sim("phase_step_ns=150000000");
	await_state(GPSISA_STATE_ACQUIRING, 4 * SECOND);
	expect_untrusted(20 * SECOND, GPSISA_STATE_ACQUIRING, GPSISA_REASON_TIME_JUMP);
	await_state(GPSISA_STATE_LOCKED, 8 * SECOND);
}

static void late_for_a_while(void)
{
	static const int delays[] = { 1500 * US, 7 * MS, 60 * MS };
	__s64 usual_ns;

	settle_for(20);
	for (unsigned int i = 0; i < ARRAY_SIZE(delays); i++) {
		context("%d ns late", delays[i]);
		observe_until(500 * MS);
		usual_ns = seen.time.error_ns;
		sim("irq_latency_min_ns=%d irq_latency_max_ns=%d", delays[i], delays[i]);
		expect_lock_holds(4 * SECOND);
		EXPECT_IN(seen.time.error_ns, 2 * usual_ns, 20 * MS);
		sim("irq_latency_min_ns=0 irq_latency_max_ns=0");
		expect_steady_lock(60 * SECOND);
	}
	EXPECT_EQ(log_lines("jump"), 0);
}

static void irq_stops(void)
{
	settle_for(20);
	sim("irq_latency_min_ns=900000000 irq_latency_max_ns=900000000");
	expect_lock_holds(3 * SECOND);
	EXPECT_EQ(log_lines("has stopped"), 1);
	EXPECT_EQ(get_info().capture, GPSISA_CAPTURE_POLL);
	expect_steady_lock(20 * SECOND);
}

static void one_in_three_missing(void)
{
	struct verdicts before;

	settle_for(20);
	sim("skip_every=3");
	before = seen;
	expect_steady_lock(30 * SECOND);
	EXPECT_IN(seen.pulses - before.pulses, 19, 21);
	EXPECT_EQ(seen.good_pulses - before.good_pulses, seen.pulses - before.pulses);

	sim("antenna=0");
	await_state(GPSISA_STATE_HOLDOVER, 2 * SECOND);
	sim("antenna=1");
	await_state(GPSISA_STATE_LOCKED, 10 * SECOND);
}

/* Such a card is read every other second, which is often one without a pulse. */
static void jump_waits_through_gaps(void)
{
	time_excused = true;
	await_state(GPSISA_STATE_LOCKED, 30 * SECOND);
	EXPECT_OK(write_text(SYSFS "jump_wait", "90"));
	sim("phase_step_ns=300000000");
	await_state(GPSISA_STATE_ACQUIRING, 4 * SECOND);
	observe(20 * SECOND);
	sim("skip_every=3");
	expect_untrusted(70 * SECOND, GPSISA_STATE_ACQUIRING, GPSISA_REASON_TIME_JUMP);
	await_state(GPSISA_STATE_LOCKED, 20 * SECOND);
}

static void wait_ends_with_pulse(void)
{
	time_excused = true;
	await_lock();
	sim("phase_step_ns=300000000");
	await_state(GPSISA_STATE_ACQUIRING, 4 * SECOND);
	observe(20 * SECOND);
	observe_until(500 * MS);
	sim("skip_pulses=2");
	observe(1490 * MS);
	EXPECT_OK(write_text(SYSFS "jump_wait", "5"));
	expect_untrusted(400 * MS, GPSISA_STATE_ACQUIRING, GPSISA_REASON_TIME_JUMP);
	await_state(GPSISA_STATE_LOCKED, 12 * SECOND);
}

static __s64 sum_of_cards(int cards, const char *name)
{
	char path[60];
	__s64 sum = 0;

	while (cards--) {
		sprintf(path, "/sys/class/gpsisa/gpsisa%d/%s", cards, name);
		sum += atoll(read_text(path));
	}
	return sum;
}

static void many_cards(void)
{
	/* PREEMPT_RT marks over 1% late, in bursts, so a minute is too short to give the share. */
	const int seconds = realtime_kernel() ? 240 : 60;
	char parameters[100];

	for (int cards = 4; cards <= 8; cards += 2) {
		context("%d cards", cards);
		sprintf(parameters, QUICK_HOST " cards=%d", cards);
		EXPECT_OK(insert_sim(parameters));
		EXPECT_OK(insert_module("gpsisa", ""));
		pause_for(seconds * SECOND);
		EXPECT_IN(sum_of_cards(cards, "pulses"), (seconds - 2) * cards,
			  (seconds + 2) * cards);
		EXPECT_IN(100 * sum_of_cards(cards, "pulses_late"), 0, 3 * seconds * cards - 1);
		EXPECT_IN(counter("spin_max_ns"), 0, 250 * US);
		EXPECT_OK(remove_module("gpsisa"));
		EXPECT_OK(remove_module("gpsisa_sim"));
	}
}

/* Of the 250 us with interrupts off, each card may need one read after the spin. */
static void many_cards_lose_their_pulses(void)
{
	const int cards = 8, read_ns = 2000;
	char text[100];

	sprintf(text, "access_ns=%d,reply_us=0 cards=%d", read_ns, cards);
	EXPECT_OK(insert_sim(text));
	EXPECT_OK(insert_module("gpsisa", "capture=poll"));
	pause_for(15 * SECOND);
	for (int i = 0; i < cards; i++) {
		sprintf(text, "/sys/kernel/gpsisa_sim/card%d/control", i);
		EXPECT_OK(write_text(text, "pulses=0"));
	}
	pause_for(4 * SECOND);
	EXPECT(sum_of_cards(cards, "spin_max_ns") > 200 * US);
	for (int i = 0; i < cards; i++) {
		sprintf(text, "/sys/class/gpsisa/gpsisa%d/spin_max_ns", i);
		EXPECT_IN(atoi(read_text(text)), 0, 250 * US - cards * read_ns);
	}
}

/* To the driver, a step of the true time is a pause of the machine. */
static void pause_is_logged(void)
{
	settle_for(10);
	time_excused = true;
	sim("phase_step_ns=5600000000");
	await_state(GPSISA_STATE_ACQUIRING, 4 * SECOND);
	expect_untrusted(8 * SECOND, GPSISA_STATE_ACQUIRING, GPSISA_REASON_TIME_JUMP);
	EXPECT_IN(seen.time.jump_ns, 5599 * MS, 5601 * MS);
	EXPECT_EQ(log_lines("has jumped"), 1);
	EXPECT_EQ(log_lines("jumped by 56000") + log_lines("jumped by 55999"), 1);
	EXPECT_EQ(log_lines("paused"), 1);
}

static void flapping_fix(void)
{
	settle_for(5);
	for (int i = 0; i < 15; i++) {
		sim("antenna=0");
		await_state(GPSISA_STATE_HOLDOVER, 3 * SECOND);
		sim("antenna=1");
		await_state(GPSISA_STATE_LOCKED, 8 * SECOND);
	}
	EXPECT_EQ(log_lines("holdover") + log_lines("locked"), 10);
	/* The last word in the log is the state that lasts. */
	log_forget();
	pause_for(300 * SECOND);
	EXPECT_EQ(log_lines("locked; 20 changes were not logged"), 1);
}

const struct test_case noise_cases[] = {
	{ "a pulse that is 0 to 150 us late", even_jitter, QUICK_HOST ",jitter_ns=150000" },
	{ "0 to 2 ms late", even_jitter, QUICK_HOST ",jitter_ns=2000000" },
	{ "0 to 150 us late, without an IRQ", even_jitter, BUS ",jitter_ns=150000,irq=none" },
	{ "late with a long tail", long_tail, QUICK_HOST ",jitter_tail_ns=50000" },
	{ "late interrupts are not blamed on the card", late_interrupts_are_not_the_card,
	  BUS ",irq_latency_max_ns=200000", "capture=irq" },
	{ "a host that is 1065 ppm slow", far_off_host, BUS ",host_ppb=-1065000", "capture=poll" },
	{ "1944 ppm fast", far_off_host, BUS ",host_ppb=1944000", "capture=poll" },
	{ "3000 ppm slow", far_off_host, BUS ",host_ppb=-3000000", "capture=poll" },
	{ "6000 ppm fast, which is named as the cause", host_past_the_limit, "host_ppb=6000000" },
	{ "10000 ppm slow, likewise", host_past_the_limit, "host_ppb=-10000000" },
	{ "a step of the host's rate is covered from the second pulse", rate_steps, BUS },
	{ "so too with capture=irq", rate_steps, BUS, "capture=irq" },
	{ "and on a card without an IRQ", rate_steps, BUS ",irq=none" },
	{ "a false notice in every second does not stop the steering", false_notice_each_second,
	  BUS, "capture=poll" },
	{ "a receiver that restarts at a month's end makes no leap second", restart_at_month_end,
	  "" },
	{ "a jump does not inherit the wait of the one before", each_jump_waits,
	  "time=1900000000" },
	{ "interrupts that are late for 4 s widen the estimate", late_for_a_while, BUS,
	  "capture=irq" },
	{ "an interrupt that stops is noticed", irq_stops, BUS, "capture=irq" },
	{ "one pulse in three is missing", one_in_three_missing, BUS },
	{ "so too without an IRQ", one_in_three_missing, BUS ",irq=none" },
	{ "missing pulses do not lengthen a slow card's jump_wait", jump_waits_through_gaps,
	  "reply_us=20000" },
	{ "no wait ends in a second without a pulse", wait_ends_with_pulse, BUS },
	{ "4, 6 and 8 cards are each timed", many_cards },
	{ "eight cards without pulses keep to the limit of a spin", many_cards_lose_their_pulses },
	{ "a pause is logged at its size", pause_is_logged, "digit_delay_ms=300" },
	{ "a fix that comes and goes does not flood the log", flapping_fix, "reply_us=0" },
	{}
};
