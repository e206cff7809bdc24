// SPDX-License-Identifier: GPL-2.0
/*
 * A job that may never end, such as a write to a disk that hangs. It runs in a child process,
 * since a thread that is stuck in the kernel would keep the program from exiting.
 */
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/select.h>
#include <sys/wait.h>
#include <unistd.h>

#include "os/errand.h"

/* A healthy disk is done by then, and the second's other work is not yet late. */
#define PATIENCE_MS 100

static int collect(struct errand *errand, int patience_ms)
{
	struct pollfd done = { .fd = errand->fd, .events = POLLIN };
	int result;

	if (poll(&done, 1, patience_ms) <= 0)
		return -EINPROGRESS;
	if (read(errand->fd, &result, sizeof(result)) != sizeof(result))
		result = -ECANCELED;
	close(errand->fd);
	waitpid(errand->pid, NULL, 0);
	errand->pid = 0;
	return result;
}

/* A child that is stuck must not hold the card, a terminal or a pipe open. */
static void close_all_but(int one, int other)
{
	for (int fd = 0; fd < FD_SETSIZE; fd++)
		if (fd != one && fd != other)
			close(fd);
}

/* If one is under way, the new job follows it. Leave that to a last job, or they may pile up. */
int errand_start(struct errand *errand, int (*job)(const void *data), const void *data)
{
	int earlier = errand->pid ? errand->fd : -1, ends[2], result;
	pid_t pid;

	if (pipe2(ends, O_CLOEXEC))
		return -errno;
	pid = fork();
	if (!pid) {
		close_all_but(ends[1], earlier);
		while (read(earlier, &result, sizeof(result)) > 0)
			continue;
		result = job(data);
		_exit(write(ends[1], &result, sizeof(result)) < 0);
	}
	result = -errno;
	close(ends[1]);
	if (pid < 0) {
		close(ends[0]);
		return result;
	}
	if (earlier >= 0)
		close(earlier);
	*errand = (struct errand){ pid, ends[0] };
	return collect(errand, PATIENCE_MS);
}

/* Of the one that is under way. */
int errand_result(struct errand *errand)
{
	return collect(errand, 0);
}
