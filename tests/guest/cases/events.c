// SPDX-License-Identifier: GPL-2.0
/* read(), poll() and signals. */
#include <stdatomic.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/time.h>

#include "harness.h"

/* 2031-05-05T10:00:20Z */
#define AT_20		"time=1935741620"
#define MAX_READERS	1024

static atomic_int signals;

static struct gpsisa_event next_event(int fd)
{
	struct gpsisa_event event;

	EXPECT_EQ(read(fd, &event, sizeof(event)), sizeof(event));
	EXPECT_EQ(event.size, sizeof(event));
	return event;
}

static void seconds_by_default(void)
{
	struct gpsisa_event first, second;
	__u32 types;
	int fd;

	await_lock();
	fd = open_card(O_RDONLY);
	EXPECT_OK(ioctl(fd, GPSISA_GET_EVENTS, &types));
	EXPECT_EQ(types, GPSISA_EVENT_SECOND);
	first = next_event(fd);
	second = next_event(fd);
	EXPECT_EQ(second.type, GPSISA_EVENT_SECOND);
	EXPECT_EQ(second.sequence, first.sequence + 1);
	EXPECT_EQ(second.lost | (second.flags & ~GPSISA_STAMP_POLLED) | second.time.nsec, 0);
	EXPECT_EQ(second.time.state, GPSISA_STATE_LOCKED);
	EXPECT_EQ(second.time.utc_sec, truth("utc"));
	EXPECT_IN(second.time.raw_ns - truth("pulse_raw_ns"), -2 * US, 50 * US);
	EXPECT_IN(clock_ns(CLOCK_REALTIME) - second.time.system_ns, 0, 10 * MS);
}

static void minutes(void)
{
	int fd = subscribe(O_RDONLY | O_NONBLOCK, GPSISA_EVENT_MINUTE);
	struct gpsisa_event first, second;

	await_lock();
	expect_steady_lock(70 * SECOND);
	first = next_event(fd);
	second = next_event(fd);
	EXPECT_ERRNO(read(fd, &first, sizeof(first)), EAGAIN);
	EXPECT_EQ(first.type, GPSISA_EVENT_MINUTE);
	EXPECT_EQ(first.time.utc_sec % 60, 30);
	EXPECT_EQ(second.time.utc_sec, first.time.utc_sec + 60);
	EXPECT_EQ(second.sequence, first.sequence + 1);
	EXPECT_EQ(seen.lost + counter("pulses_stray"), 0);
}

static void minute_at_another_second(void)
{
	int fd = subscribe(O_RDONLY | O_NONBLOCK, GPSISA_EVENT_MINUTE);
	struct gpsisa_event event;

	await_lock();
	expect_steady_lock(70 * SECOND);
	EXPECT_ERRNO(read(fd, &event, sizeof(event)), EAGAIN);
	EXPECT_EQ(seen.lost + counter("pulses_stray"), 0);
}

static void simulated(void)
{
	int i, fd = subscribe(O_RDONLY | O_NONBLOCK, GPSISA_EVENT_SIMULATED);
	struct gpsisa_event event;

	await_lock();
	for (i = 1; i <= 5; i++) {
		EXPECT_OK(ioctl(card, GPSISA_SIMULATE_IRQ));
		event = next_event(fd);
		EXPECT_EQ(event.type, GPSISA_EVENT_SIMULATED);
		EXPECT_EQ(event.sequence, i);
		EXPECT_EQ(event.flags, truth("irq") ? 0 : GPSISA_STAMP_POLLED);
		EXPECT_EQ(truth("mask"), 3);
		observe(330 * MS);
	}
	expect_steady_lock(2 * SECOND);
	EXPECT_EQ(seen.lost + counter("pulses_stray"), 0);
}

static void reports(void)
{
	int fd = subscribe(O_RDONLY, GPSISA_EVENT_REPORT);
	struct gpsisa_report report[8];
	ssize_t got;
	int i;

	await_lock();
	observe_until(950 * MS);
	EXPECT_ERRNO(read(fd, report, sizeof(*report) - 1), EINVAL);
	EXPECT_OK(read(fd, report, sizeof(report)));
	observe(3 * SECOND);

	/* Only whole records are given. */
	got = read(fd, report, 3 * sizeof(*report) - 1);
	EXPECT_EQ(got, 2 * sizeof(*report));
	EXPECT_EQ(read(fd, report + 2, sizeof(report[0]) * 2), sizeof(*report));
	for (i = 0; i < 3; i++) {
		EXPECT_EQ(report[i].event.sequence, report[0].event.sequence + i);
		EXPECT_EQ(report[i].snapshot.time.utc_sec, report[0].event.time.utc_sec + i);
		EXPECT_IN(report[i].snapshot.satellites.age_ms, 0, 999);
		expect_whole(&report[i].snapshot);
	}
}

static void own_subscriptions(void)
{
	int deaf = subscribe(O_RDONLY | O_NONBLOCK, 0);
	int states = subscribe(O_RDONLY | O_NONBLOCK, GPSISA_EVENT_STATE);
	struct gpsisa_event event;
	__u32 types = ALL_EVENTS + 1;

	await_lock();
	EXPECT_ERRNO(read(deaf, &event, sizeof(event)), EAGAIN);
	event = next_event(states);
	EXPECT_EQ(event.type, GPSISA_EVENT_STATE);
	EXPECT_EQ(event.time.state, GPSISA_STATE_LOCKED);
	EXPECT_ERRNO(read(states, &event, sizeof(event)), EAGAIN);
	EXPECT_ERRNO(ioctl(deaf, GPSISA_SET_EVENTS, &types), EINVAL);
	EXPECT_ERRNO(read(deaf, &event, sizeof(event) - 1), EINVAL);
}

static void polling(void)
{
	struct pollfd waiting = { .fd = open_card(O_RDONLY), .events = POLLIN | POLLOUT };

	EXPECT_EQ(poll(&waiting, 1, 1100), 1);
	EXPECT_EQ(waiting.revents, POLLIN);
	EXPECT_IN(truth("tai_ns") % SECOND, 0, 10 * MS);
	next_event(waiting.fd);
	EXPECT_EQ(poll(&waiting, 1, 900), 0);
}

static void count_signal(int number)
{
	signals += !!number;
}

static void interrupted(void)
{
	struct sigaction action = { .sa_handler = count_signal };
	struct gpsisa_event event;

	sigaction(SIGALRM, &action, NULL);
	alarm(2);
	EXPECT_ERRNO(read(subscribe(O_RDONLY, 0), &event, sizeof(event)), EINTR);
	EXPECT_EQ(signals, 1);
}

static void sigio(void)
{
	signal(SIGIO, count_signal);
	observe_until(500 * MS);
	EXPECT_OK(fcntl(card, F_SETOWN, getpid()));
	EXPECT_OK(fcntl(card, F_SETFL, O_ASYNC));
	pause_for(3 * SECOND);
	EXPECT_EQ(signals, 3);
	EXPECT_OK(bind_card(false));
	pause_for(10 * MS);
	EXPECT_EQ(signals, 4);
}

static void slow_reader(void)
{
	struct gpsisa_event first = next_event(card), queued[100];
	int count;

	await_lock();
	expect_steady_lock(60 * SECOND);
	observe_until(500 * MS);
	count = read(card, queued, sizeof(queued)) / sizeof(first);
	EXPECT_IN(queued[0].lost, 1, 60);
	EXPECT_EQ(queued[0].sequence, first.sequence + 1 + queued[0].lost);
	EXPECT_EQ(queued[count - 1].sequence, seen.pulse.sequence);
	EXPECT_EQ(queued[count - 1].sequence, queued[0].sequence + count - 1);
	EXPECT_EQ(queued[1].lost + seen.lost, 0);
}

static void bad_buffer(void)
{
	void *nowhere = mmap(NULL, 4096, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

	EXPECT_ERRNO(read(card, nowhere, 4096), EFAULT);
	EXPECT_EQ(next_event(card).lost, 1);
}

static void late_subscriber(void)
{
	int fd;

	await_lock();
	observe_until(500 * MS);
	sim("skip_pulses=8");
	observe(8 * SECOND);
	fd = open_card(O_RDONLY);
	EXPECT_EQ(next_event(fd).lost, 0);
	observe(0);
	EXPECT_EQ(seen.lost, 8);
}

static void open_all(void)
{
	int count = 0;

	become_nobody();
	while (open(DEVICE, O_RDONLY) >= 0)
		count++;
	EXPECT_EQ(errno, EUSERS);
	EXPECT_EQ(count, MAX_READERS);
	raise(SIGSTOP);
}

static void many_readers(void)
{
	struct rlimit files = { 2 * MAX_READERS, 2 * MAX_READERS };
	int status;

	EXPECT_OK(setrlimit(RLIMIT_NOFILE, &files));
	share_card();
	waitpid(spawn(open_all), &status, WUNTRACED);
	EXPECT(WIFSTOPPED(status));
	await_lock();
	/* Another user, with no capability either. */
	EXPECT_OK(setuid(1));
	next_event(open_card(O_RDONLY));
}

const struct test_case event_cases[] = {
	{ "a new file gets the seconds, stamped and named", seconds_by_default, "" },
	{ "the minute shares a byte with the second", minutes, AT_20 },
	{ "the minute follows the second", minutes, AT_20 ",minute=after" },
	{ "the minute replaces the second", minutes, AT_20 ",minute=instead" },
	{ "a minute at another second is no event, and costs no pulse", minute_at_another_second,
	  AT_20 ",minute=instead,minute_second=0" },
	{ "0x58 replaces the reply, and is no pulse", simulated, "" },
	{ "0x58 comes after the reply", simulated, "simulated=after" },
	{ "0x58 comes before the reply", simulated, "simulated=before" },
	{ "0x58 without an IRQ", simulated, "irq=none" },
	{ "0x58 with reply_irq=1", simulated, "", "reply_irq=1" },
	{ "one whole report a second", reports, "" },
	{ "each file has its own subscription", own_subscriptions, "" },
	{ "poll() wakes at the pulse", polling, "" },
	{ "a signal ends a read", interrupted, "" },
	{ "SIGIO for each record, and at unbind", sigio, "" },
	{ "a slow reader is told what it lost, and harms no one", slow_reader, "" },
	{ "a record that cannot be copied counts as lost", bad_buffer, "" },
	{ "a gap before a file was opened is not its loss", late_subscriber, "" },
	{ "one user cannot use up the readers", many_readers, "" },
	{}
};
