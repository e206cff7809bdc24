// SPDX-License-Identifier: GPL-2.0
/* Nothing is left behind, and nothing is used after it is gone. For the debug kernel. */
#include <linux/pps.h>
#include <linux/ptp_clock.h>

#include "harness.h"

static void expect_nothing_claimed(void)
{
	EXPECT(!exists(DEVICE) && !exists("/sys/class/pps/pps0") &&
	       !exists("/sys/class/ptp/ptp0") && !exists("/sys/class/hwmon/hwmon0"));
	EXPECT(!strstr(read_text("/proc/interrupts"), "gpsisa"));
}

static void blocked_read(void)
{
	struct gpsisa_event event;

	EXPECT_ERRNO(read(subscribe(O_RDONLY, 0), &event, sizeof(event)), ENODEV);
}

static void blocked_poll(void)
{
	struct pollfd waiting = { .fd = subscribe(O_RDONLY, 0), .events = POLLIN };

	EXPECT_EQ(poll(&waiting, 1, -1), 1);
	EXPECT(waiting.revents & POLLHUP);
}

static void blocked_ioctl(void)
{
	struct gpsisa_digit_delay delay;

	while (!ioctl(card, GPSISA_MEASURE_DIGITS, &delay))
		;
	EXPECT_EQ(errno, ENODEV);
}

static void blocked_upload(void)
{
	struct gpsisa_set_time set = { 2000000000, clock_ns(CLOCK_MONOTONIC) + 2 * SECOND };

	EXPECT_ERRNO(ioctl(card, GPSISA_SET_TIME, &set), ENODEV);
}

static void unbind_under_users(void)
{
	int pps = open("/dev/pps0", O_RDWR), ptp = open("/dev/ptp0", O_RDWR);
	struct ptp_sys_offset_precise cross = {};
	struct pps_fdata fetched = { .timeout.sec = 2 };
	struct gpsisa_time time;
	pid_t users[4];
	unsigned int i;

	await_lock();
	users[0] = spawn(blocked_read);
	users[1] = spawn(blocked_poll);
	users[2] = spawn(blocked_ioctl);
	users[3] = spawn(blocked_upload);
	pause_for(500 * MS);
	EXPECT_OK(bind_card(false));
	for (i = 0; i < ARRAY_SIZE(users); i++)
		join(users[i]);

	expect_nothing_claimed();
	EXPECT_ERRNO(ioctl(ptp, PTP_SYS_OFFSET_PRECISE, &cross), ENODEV);
	EXPECT_ERRNO(ioctl(pps, PPS_FETCH, &fetched), ETIMEDOUT);
	EXPECT(remove_module("gpsisa"));

	/* The old files stay dead when the card comes back. */
	EXPECT_OK(bind_card(true));
	EXPECT_ERRNO(ioctl(card, GPSISA_GET_TIME, &time), ENODEV);
	EXPECT_OK(ioctl(open_card(O_RDONLY), GPSISA_GET_TIME, &time));
}

static void failed_allocations(void)
{
	int nth, fd = open("/proc/self/fail-nth", O_RDWR), refused = 0;
	char left[16];

	judge_end();
	EXPECT_OK(bind_card(false));
	EXPECT_OK(write_text("/sys/kernel/debug/failslab/ignore-gfp-wait", "N"));
	for (nth = 1, left[0] = '0'; left[0] == '0'; nth++) {
		bool bound;

		context("allocation %d", nth);
		EXPECT_OK(dprintf(fd, "%d", nth));
		bound = bind_card(true) >= 0;
		if (bound)
			close(open(DEVICE, O_RDONLY));
		EXPECT_OK(pread(fd, left, sizeof(left), 0));
		EXPECT_OK(dprintf(fd, "0"));

		refused += !bound;
		if (bound)
			EXPECT_OK(bind_card(false));
		expect_nothing_claimed();
		EXPECT_EQ(truth("mask"), 0);
	}
	EXPECT(refused > 20);
}

static void dies_in_probe(void)
{
	int at;

	judge_end();
	EXPECT_OK(bind_card(false));
	for (at = 0; !exists(DEVICE) || !truth("fault_armed"); at++) {
		context("write %d", at);
		if (exists(DEVICE))
			EXPECT_OK(bind_card(false));
		expect_nothing_claimed();
		sim("dead=0 fault=die fault_at=%d", at);
		log_forget();
		if (bind_card(true) < 0)
			EXPECT_EQ(log_lines("") - log_lines("probe trace"), 1);
	}
	EXPECT(at > 25);
}

static void load_cycles(void)
{
	int i;

	EXPECT_OK(insert_sim("reply_us=0"));
	for (i = 0; i < setting("LOAD_CYCLES", 40); i++) {
		context("cycle %d", i);
		EXPECT_OK(insert_module("gpsisa", i % 2 ? "capture=poll" : "reply_irq=1"));
		pause_for(random() % (1500 * MS));
		EXPECT(exists(DEVICE));
		EXPECT_OK(remove_module("gpsisa"));
		EXPECT_EQ(truth("mask") | truth("reply_irq"), 0);
	}
	expect_nothing_claimed();
}

const struct test_case lifetime_cases[] = {
	{ "unbind under blocked callers and open PPS and PTP files", unbind_under_users, "" },
	{ "each allocation of probe and open fails in turn", failed_allocations, "reply_us=0" },
	{ "the card dies at each byte of probe", dies_in_probe, "reply_us=0" },
	{ "many loads and unloads", load_cycles },
	{}
};
