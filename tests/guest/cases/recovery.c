// SPDX-License-Identifier: GPL-2.0
/* A card that dies, resets or storms, and a machine that sleeps. */
#include "harness.h"

static void expect_prompt_calls(void)
{
	static const unsigned int calls[] = {
		GPSISA_GET_SNAPSHOT, GPSISA_GET_POSITION, GPSISA_GET_TIME, GPSISA_GET_IRQ_MASK,
		GPSISA_SIMULATE_IRQ, GPSISA_SET_TIME, GPSISA_MEASURE_DIGITS,
	};
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(calls); i++) {
		__s64 room[32] = { 2000000000 }, start = now();

		ioctl(card, calls[i], room);
		EXPECT_IN(now() - start, 0, 2 * SECOND);
	}
}

static void dies_and_returns(const char *how)
{
	struct gpsisa_position position;
	pid_t caller;

	context("%s", how);
	log_forget();
	sim("%s", how);
	caller = spawn(expect_prompt_calls);
	await_state(GPSISA_STATE_FAULT, 3 * SECOND);
	join(caller);
	expect_untrusted(4 * SECOND, GPSISA_STATE_FAULT, GPSISA_REASON_NO_ANSWER);
	EXPECT(ioctl(card, GPSISA_GET_POSITION, &position));

	sim("dead=0 stuck=-1 reset=%ld", random() % 2);
	await_state(GPSISA_STATE_LOCKED, 10 * SECOND);
	EXPECT_IN(log_lines(""), 2, 4);
}

static void stuck_at_any_byte(void)
{
	/* One of every class of reply, and those that the driver waits for. */
	static const int bytes[] = {
		0x00, 0x25, 0x40, 0x42, 0x43, 0x51, 0x58, 0x63, 0x73, 0x8f, 0x90, 0xa1, 0xc1,
		0xc2, 0xd0, 0xff,
	};
	char how[32];
	unsigned int i;

	await_lock();
	for (i = 0; i < ARRAY_SIZE(bytes); i++) {
		observe_until(random() % SECOND);
		sprintf(how, "stuck=%#x", bytes[i]);
		dies_and_returns(how);
	}
}

static void dies_in_mid_exchange(void)
{
	char how[32];
	int at;

	await_lock();
	for (at = 0; at < 28; at += 4) {
		observe_until(950 * MS);
		sprintf(how, "fault=die fault_at=%d", at);
		dies_and_returns(how);
	}
}

static void forgets_its_mask(void)
{
	__s64 reply_irq;

	await_lock();
	reply_irq = truth("reply_irq");
	sim("reset=1");
	observe(4 * SECOND);
	await_lock();
	expect_steady_lock(3 * SECOND);
	EXPECT_EQ(truth("mask"), 3);
	EXPECT_EQ(truth("reply_irq"), reply_irq);
}

static void unreadable(void)
{
	await_lock();
	sim("fix=9");
	await_state(GPSISA_STATE_HOLDOVER, 17 * SECOND);
	EXPECT_EQ(seen.time.reason, GPSISA_REASON_UNREADABLE);
	sim("fix=2");
	await_lock();
}

static void storm(const char *key)
{
	struct gpsisa_info info;

	await_lock();
	observe(10 * SECOND);
	sim("%s=20000", key);
	observe(2 * SECOND);
	sim("%s=0", key);
	EXPECT_EQ(log_lines("storming"), 1);
	observe(15 * SECOND);
	await_lock();
	expect_steady_lock(5 * SECOND);
	EXPECT_OK(ioctl(card, GPSISA_GET_INFO, &info));
	EXPECT_EQ(info.irq_status, GPSISA_IRQ_WORKING);
	EXPECT_IN(log_lines(""), 2, 10);
}

static void storm_of_interrupts(void)
{
	storm("foreign_irq_hz");
}

static void storm_of_notices(void)
{
	storm("storm_hz");

	/* Nor does one make a pulse or a lock while the driver has no grid to go by. */
	sim("storm_hz=2000 pulses=0");
	observe(12 * SECOND);
	EXPECT_OK(write_text(SYSFS "holdover_limit", "0"));
	observe(10 * SECOND);
	EXPECT(!(seen.time.flags & GPSISA_TIME_TRUSTED));
}

/* The whole way down and up but for the sleep itself, from which -icount never wakes. */
static void sleep_and_wake(void)
{
	await_lock();
	EXPECT_OK(write_text("/sys/module/suspend/parameters/pm_test_delay", "0"));
	EXPECT_OK(write_text("/sys/power/pm_test", "core"));
	EXPECT_OK(write_text("/sys/power/state", "mem"));
	observe(0);
	EXPECT(!(seen.time.flags & GPSISA_TIME_TRUSTED));
	await_lock();
	expect_steady_lock(3 * SECOND);
}

const struct test_case recovery_cases[] = {
	{ "stuck at any byte: fault in 3 s, calls back in 2 s, locked in 10 s", stuck_at_any_byte,
	  "reply_us=0" },
	{ "dead in mid-exchange", dies_in_mid_exchange, "" },
	{ "dead in mid-exchange with reply_irq=1", dies_in_mid_exchange, "", "reply_irq=1" },
	{ "a reset", forgets_its_mask, "" },
	{ "a reset with reply_irq=1", forgets_its_mask, "", "reply_irq=1" },
	{ "a reset without an IRQ", forgets_its_mask, "irq=none" },
	{ "a fix that cannot be read ends the lock", unreadable, "reply_us=0" },
	{ "a storm of interrupts", storm_of_interrupts, "" },
	{ "a storm of notices", storm_of_notices, "" },
	{ "suspend and resume", sleep_and_wake, "" },
	{}
};
