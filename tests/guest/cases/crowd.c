// SPDX-License-Identifier: GPL-2.0
/* Many processes at once, killed at any point. */
#include "harness.h"

#define PROCESSES 64

static void mixed_calls(void)
{
	struct pollfd waiting = { .fd = open_card(O_RDWR), .events = POLLIN };
	struct gpsisa_set_time set = { .utc_sec = 2000000000 };
	struct gpsisa_report report;
	__u32 types;

	srandom(getpid());
	for (;; pause_for(random() % (500 * MS))) {
		switch (random() % 6) {
		case 0:
			EXPECT_OK(ioctl(waiting.fd, GPSISA_GET_SNAPSHOT, &report.snapshot));
			expect_true_records(&report.snapshot);
			break;
		case 1:
			types = (random() & ALL_EVENTS) | GPSISA_EVENT_SECOND;
			EXPECT_OK(ioctl(waiting.fd, GPSISA_SET_EVENTS, &types));
			break;
		case 2:
			EXPECT_OK(read(waiting.fd, &report, sizeof(report)));
			break;
		case 3:
			EXPECT_EQ(poll(&waiting, 1, 1500), 1);
			break;
		case 4:
			EXPECT_ERRNO(ioctl(waiting.fd, GPSISA_SET_TIME, &set), EBUSY);
			break;
		default:
			EXPECT_OK(ioctl(waiting.fd, GPSISA_GET_TIME, &report.event.time));
		}
	}
}

static void end(pid_t process)
{
	int status;

	kill(process, SIGKILL);
	EXPECT_OK(waitpid(process, &status, 0));
	EXPECT(WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL);
}

static void crowd(void)
{
	pid_t processes[PROCESSES];
	int i, victim;

	await_lock();
	seen.states = 0;
	for (i = 0; i < PROCESSES; i++)
		processes[i] = spawn(mixed_calls);
	for (i = 0; i < PROCESSES; i++) {
		observe(random() % (300 * MS));
		victim = random() % PROCESSES;
		end(processes[victim]);
		processes[victim] = spawn(mixed_calls);
	}
	for (i = 0; i < PROCESSES; i++)
		end(processes[i]);
	EXPECT_EQ(seen.states, 0);
	EXPECT_EQ(seen.lost, 0);
}

static void upload_for_ever(void)
{
	struct gpsisa_set_time set = { .utc_sec = 2000000000 };

	for (;;) {
		set.commit_ns = clock_ns(CLOCK_MONOTONIC) + 2 * SECOND;
		ioctl(card, GPSISA_SET_TIME, &set);
	}
}

static void snapshot_for_ever(void)
{
	struct gpsisa_snapshot snapshot;

	for (;; pause_for(100 * MS))
		ioctl(card, GPSISA_GET_SNAPSHOT, &snapshot);
}

static void waits_are_killable(void)
{
	__s64 start, after;

	for (after = 50 * MS; after < 2 * SECOND; after += 310 * MS) {
		pid_t uploader = spawn(upload_for_ever), reader = spawn(snapshot_for_ever);

		pause_for(after);
		start = now();
		end(reader);
		end(uploader);
		EXPECT_IN(now() - start, 0, 100 * MS);
	}
	EXPECT_EQ(truth("uploads"), 0);
}

const struct test_case crowd_cases[] = {
	{ "64 processes mix ioctl, read, poll and kill", crowd, "" },
	{ "every wait is killable", waits_are_killable, "reference=rtc,reply_us=20000" },
	{}
};
