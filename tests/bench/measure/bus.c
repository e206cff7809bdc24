// SPDX-License-Identifier: GPL-2.0
/* What callers cost on the bus. The simulated card counts the accesses. */
#include <signal.h>
#include <sys/resource.h>
#include <sys/wait.h>

#include "measure.h"

/* By then the driver's own exchanges at the start of a second are over. */
#define LULL_NS			(300 * MILLISECOND)
#define READER_PERIOD_NS	(100 * MILLISECOND)
#define READER_SECONDS		20

static long sleeps(void)
{
	struct rusage usage;

	getrusage(RUSAGE_SELF, &usage);
	return usage.ru_nvcsw;
}

/* The download is of the motion record, which is as long as the time's and is not kept fresh. */
void measure_reading(int calls)
{
	int card = open_or_die(CARD, O_RDONLY);
	clockid_t ptp = (unsigned int)~open_or_die(PTP, O_RDONLY) << 3 | 3;
	struct truth after, before = sleep_into_next_second(LULL_NS);
	long long start_ns, ioctl_ns, ptp_ns;
	struct gpsisa_motion motion;
	struct gpsisa_time time;
	long slept = sleeps();

	start_ns = clock_ns(CLOCK_MONOTONIC_RAW);
	for (int i = 0; i < calls; i++)
		ask(card, GPSISA_GET_TIME, &time);
	ioctl_ns = clock_ns(CLOCK_MONOTONIC_RAW) - start_ns;
	for (int i = 0; i < calls; i++)
		clock_ns(ptp);
	ptp_ns = clock_ns(CLOCK_MONOTONIC_RAW) - start_ns - ioctl_ns;
	slept = sleeps() - slept;
	after = truth_now();

	start_ns = clock_ns(CLOCK_MONOTONIC_RAW);
	ask(card, GPSISA_GET_MOTION, &motion);
	figure("download_ns", clock_ns(CLOCK_MONOTONIC_RAW) - start_ns);
	figure("ioctl_ns", 1.0 * ioctl_ns / calls);
	figure("ptp_ns", 1.0 * ptp_ns / calls);
	figure("sleeps", slept);
	figure("accesses", after.reads + after.writes - before.reads - before.writes);
}

static void take_snapshot(int card)
{
	struct gpsisa_snapshot all;

	ask(card, GPSISA_GET_SNAPSHOT, &all);
	if (!(all.flags & all.fix.flags & all.receiver.flags & all.position.flags &
	      all.motion.flags & all.satellites.flags & GPSISA_VALID) ||
	    !(all.time.flags & GPSISA_TIME_TRUSTED))
		errx(1, "a snapshot is not complete");
}

/* All the writes of a second in which every record is downloaded, the driver's own included. */
void measure_snapshot(int snapshots)
{
	int card = open_or_die(CARD, O_RDONLY);
	long long most = 0;

	while (snapshots--) {
		long long writes;

		/* The records of the last snapshot go stale meanwhile. */
		sleep_ns(SECOND);
		writes = sleep_into_next_second(-MILLISECOND).writes;
		sleep_ns(LULL_NS);
		take_snapshot(card);
		writes = sleep_into_next_second(-MILLISECOND).writes - writes;
		most = writes > most ? writes : most;
		sleep_ns(LULL_NS);
	}
	figure("writes", most);
}

static void be_reader(long long phase_ns)
{
	int card = open_or_die(CARD, O_RDONLY | O_NONBLOCK);
	struct gpsisa_event event;

	for (sleep_ns(phase_ns);; sleep_ns(READER_PERIOD_NS)) {
		take_snapshot(card);
		while (read(card, &event, sizeof(event)) > 0)
			;
	}
}

void measure_readers(int readers)
{
	long long writes;
	int status;

	if (setpgid(0, 0))
		err(1, "setpgid");
	for (int i = 0; i < readers; i++) {
		pid_t pid = fork();

		if (pid < 0)
			err(1, "fork");
		if (!pid)
			be_reader(READER_PERIOD_NS * i / readers);
	}
	writes = sleep_into_next_second(SECOND - MILLISECOND).writes;
	sleep_ns(READER_SECONDS * SECOND);
	writes = truth_now().writes - writes;

	signal(SIGTERM, SIG_IGN);
	kill(0, SIGTERM);
	while (wait(&status) > 0)
		if (!WIFSIGNALED(status) || WTERMSIG(status) != SIGTERM)
			errx(1, "a reader failed");
	figure("writes", 1.0 * writes / READER_SECONDS);
}
