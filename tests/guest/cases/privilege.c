// SPDX-License-Identifier: GPL-2.0
/* What a user without privilege cannot do, even with the device open to all. */
#include <sys/stat.h>

#include "harness.h"

static void try_set_time(void)
{
	struct gpsisa_set_time set = { .utc_sec = 1000000000 };
	struct gpsisa_digit_delay delay;

	become_nobody();
	EXPECT_ERRNO(ioctl(open_card(O_RDWR), GPSISA_SET_TIME, &set), EPERM);
	EXPECT_ERRNO(ioctl(card, GPSISA_SET_TIME, &set), EPERM);
	EXPECT_ERRNO(ioctl(card, GPSISA_ACCEPT_JUMP), EPERM);
	EXPECT_ERRNO(ioctl(card, GPSISA_RAISE_DOUBT, &(struct gpsisa_doubt){ }), EPERM);
	EXPECT_ERRNO(ioctl(card, GPSISA_END_DOUBT, &(struct gpsisa_doubt){ }), EPERM);
	EXPECT_ERRNO(ioctl(card, GPSISA_SET_NEXT_LEAP, &(struct gpsisa_next_leap){ }), EPERM);
	EXPECT_ERRNO(ioctl(open_card(O_RDONLY), GPSISA_MEASURE_DIGITS, &delay), EBADF);
	EXPECT_ERRNO(ioctl(open_card(O_RDONLY), GPSISA_SIMULATE_IRQ), EBADF);
}

static void set_time(void)
{
	share_card();
	join(spawn(try_set_time));
	EXPECT_EQ(truth("uploads"), 0);
}

static const char * const settings[] = {
	SYSFS "holdover_limit", SYSFS "trust_rtc", SYSFS "offset_ns", SYSFS "jump_wait",
	SYSFS "second_offset",
};

static int refusal;

static void try_settings(void)
{
	unsigned int i;

	become_nobody();
	for (i = 0; i < ARRAY_SIZE(settings); i++) {
		EXPECT_ERRNO(write_text(settings[i], "1"), refusal);
		EXPECT(strcmp(read_text(settings[i]), "1"));
	}
}

static void policy(void)
{
	unsigned int i;

	refusal = EACCES;
	join(spawn(try_settings));
	for (i = 0; i < ARRAY_SIZE(settings); i++)
		EXPECT_OK(chmod(settings[i], 0666));
	refusal = EPERM;
	join(spawn(try_settings));
}

static void unsubscribe(void)
{
	become_nobody();
	close(subscribe(O_RDWR, 0));
	subscribe(O_RDWR, GPSISA_EVENT_MINUTE);
	pause();
}

static void forge(void)
{
	become_nobody();
	for (;;)
		EXPECT_OK(ioctl(card, GPSISA_SIMULATE_IRQ));
}

static void flood(void)
{
	static const unsigned int calls[] = {
		GPSISA_GET_SNAPSHOT, GPSISA_GET_IRQ_MASK, GPSISA_GET_REFERENCE, GPSISA_GET_TIME,
		GPSISA_SIMULATE_IRQ, GPSISA_MEASURE_DIGITS,
	};
	struct gpsisa_snapshot room;
	unsigned int i;

	become_nobody();
	for (i = 0;; i++) {
		int fd = subscribe(O_RDWR, ALL_EVENTS);

		ioctl(fd, calls[getpid() % ARRAY_SIZE(calls)], &room);
		close(fd);
		/* Idle time costs the host nothing, so the flood comes in bursts. */
		if (i % 20 == 0)
			pause_for(20 * MS);
	}
}

static void idle(void)
{
	pause();
}

/* Each record sends a signal from every file to every process. */
static void multiply_signals(void)
{
	int i, fd;

	become_nobody();
	signal(SIGIO, SIG_IGN);
	for (i = 0; i < 20; i++)
		spawn(idle);
	for (i = 0; i < 100; i++) {
		fd = subscribe(O_RDONLY, ALL_EVENTS);
		EXPECT_OK(fcntl(fd, F_SETOWN, -getpgrp()));
		EXPECT_OK(fcntl(fd, F_SETFL, O_ASYNC));
	}
	pause();
}

static void withstand(void (*user)(void), int users)
{
	__s64 pulses, good;

	share_card();
	while (users--)
		spawn(user);
	await_lock();
	observe_until(500 * MS);
	pulses = truth("pulses");
	good = seen.good_pulses;
	expect_steady_lock(10 * SECOND);
	EXPECT_EQ(seen.good_pulses - good, truth("pulses") - pulses);
	EXPECT_EQ(seen.lost + counter("pulses_stray"), 0);
	EXPECT_EQ(waitpid(-1, NULL, WNOHANG), 0);
}

static void others_pulses(void)
{
	withstand(unsubscribe, 1);
}

static void forged_pulses(void)
{
	withstand(forge, 2);
}

static void signals(void)
{
	signal(SIGIO, SIG_IGN);
	withstand(multiply_signals, 1);
}

static void flooding(void)
{
	withstand(flood, 6);
}

const struct test_case privilege_cases[] = {
	{ "a user cannot set the time", set_time, "reference=rtc" },
	{ "a user cannot change the trust policy", policy, "" },
	{ "a user cannot switch off another's pulses", others_pulses, "" },
	{ "a user cannot forge a pulse", forged_pulses, "" },
	{ "a user cannot starve the clock", flooding, "" },
	{ "nor by asking for many signals", signals, "" },
	{}
};
