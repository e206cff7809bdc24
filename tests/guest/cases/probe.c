// SPDX-License-Identifier: GPL-2.0
/* Loading and binding. tests/ports has what needs real ports. */
#include "harness.h"

static void bad_parameters(void)
{
	static const char * const bad[] = {
		"capture=both", "timeout_ms=0", "timeout_ms=1001", "min_leap=100",
		"date_floor=2026-02-30", "date_floor=2026", "date_floor=2026-01-01x", "io=0x20",
		"io=0x10000", "irq=5", "io=0x300 irq=16", "pci_id=1234", "pci_id=12345:1",
		"pci_id=[1234:5678", "pci_id=1234:5678]", "pci_id=1234:5678:1", "pci_id=1234:5678:",
		"pci_id=1234:5678:1:12345", "pci_id=1234:5678:1:2:3", "pci_bar=6",
	};
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(bad); i++) {
		context("%s", bad[i]);
		log_forget();
		EXPECT_ERRNO(insert_module("gpsisa", bad[i]), EINVAL);
		EXPECT_EQ(log_lines(""), 1);
		EXPECT(!exists("/sys/class/gpsisa"));
	}
}

static void expect_refused(const char *config, const char *why)
{
	EXPECT_OK(insert_sim(config));
	log_forget();
	EXPECT_OK(insert_module("gpsisa", ""));
	EXPECT_EQ(log_lines("") - log_lines("probe trace"), 1);
	EXPECT_EQ(log_lines(why), 1);
	EXPECT(log_lines("probe trace, no-op: ") && log_lines(">8f"));
	EXPECT(!exists(DEVICE) && !strstr(read_text("/proc/interrupts"), "gpsisa"));
}

static void empty_slot(void)
{
	expect_refused("absent=1", "no card");
}

static void foreign_signature(void)
{
	expect_refused("foreign=1", "not a GPSISA or GPSPCI");
	EXPECT_EQ(log_lines("signature by 0x9d: it reads \"GPSUSB\""), 1);
	EXPECT_EQ(log_lines("signature by 0x9e: 0xe3 was answered with 0x40"), 1);
	EXPECT(log_lines("probe trace, signature by 0x9d") && log_lines("<c4"));
}

static void too_slow(void)
{
	expect_refused("reply_us=120000", "0x9d got no reply in 50000 us");
	EXPECT_OK(remove_module("gpsisa"));
	EXPECT_OK(insert_module("gpsisa", "timeout_ms=200"));
	EXPECT(exists(DEVICE));
}

static void foreign_device(void)
{
	expect_refused("stuck=0x12", "not a GPSISA or GPSPCI");
	EXPECT_EQ(log_lines("no-op: 0x8f got no reply in 350000 us (the port reads 0x12)"), 1);
	EXPECT_IN(truth("writes"), 1, 3);
}

static void known_state(void)
{
	await_lock();
	EXPECT_EQ(truth("reply_irq"), 0);
	EXPECT_EQ(truth("uploads") + counter("pulses_stray"), 0);
}

static void expect_polling(__u32 irq_status, const char *warning)
{
	struct gpsisa_info info;

	EXPECT_OK(ioctl(card, GPSISA_GET_INFO, &info));
	EXPECT_EQ(info.irq_status, irq_status);
	EXPECT_EQ(info.capture, GPSISA_CAPTURE_POLL);
	EXPECT_EQ(log_lines(warning), 1);
	EXPECT(!strstr(read_text("/proc/interrupts"), "gpsisa"));
	await_lock();
	expect_steady_lock(20 * SECOND);
	EXPECT_EQ(seen.lost, 0);
	EXPECT(seen.pulse.flags & GPSISA_STAMP_POLLED);
}

static void no_irq(void)
{
	expect_polling(GPSISA_IRQ_NONE, "no IRQ");
}

static void wrong_irq(void)
{
	expect_polling(GPSISA_IRQ_FAILED, "failed its test");
}

static void remove_masks(void)
{
	await_lock();
	EXPECT_EQ(truth("reply_irq"), 1);
	judge_end();
	EXPECT_OK(remove_module("gpsisa"));
	EXPECT_EQ(truth("mask") | truth("reply_irq"), 0);
	EXPECT_EQ(log_lines("acquiring"), 0);
}

static void several_cards(void)
{
	char path[64];
	int i;

	observe(6 * SECOND);
	expect_steady_lock(10 * SECOND);
	for (i = 0; i < 4; i++) {
		context("card %d", i);
		sprintf(path, "/sys/class/gpsisa/gpsisa%d/pulses", i);
		EXPECT_IN(atoi(read_text(path)), 15, 17);
		sprintf(path, "/sys/class/gpsisa/gpsisa%d/state", i);
		EXPECT(!strcmp(read_text(path), "locked"));
	}
	EXPECT_EQ(seen.lost + counter("pulses_stray"), 0);
}

static void sim_comes_and_goes(void)
{
	struct gpsisa_time time;

	EXPECT_OK(insert_module("gpsisa", ""));
	EXPECT_OK(insert_sim(""));
	judge_begin();
	await_lock();
	EXPECT_OK(remove_module("gpsisa_sim"));
	EXPECT_ERRNO(ioctl(card, GPSISA_GET_TIME, &time), ENODEV);
}

const struct test_case probe_cases[] = {
	{ "a bad parameter gets one line and EINVAL", bad_parameters },
	{ "an empty slot", empty_slot },
	{ "a wrong signature", foreign_signature },
	{ "a card slower than the time-out is refused with that cause", too_slow },
	{ "what does not echo the no-op is sent nothing else", foreign_device },
	{ "a card left in mid-exchange, with its interrupts on", known_state, "dirty=1" },
	{ "without an IRQ the pulses are polled", no_irq, "irq=none,access_ns=1000" },
	{ "so they are when the IRQ fails its test", wrong_irq, "irq=wrong,access_ns=1000" },
	{ "remove masks the card", remove_masks, "", "reply_irq=1" },
	{ "four cards and a neighbour on one line", several_cards,
	  "irq=shared,foreign_irq_hz=37 cards=4" },
	{ "four cards with capture=poll", several_cards, "access_ns=1000 cards=4", "capture=poll" },
	{ "a card that comes and goes after the driver", sim_comes_and_goes },
	{}
};
