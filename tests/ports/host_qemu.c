// SPDX-License-Identifier: GPL-2.0
/* Starts QEMU with a socket for each PCI function, qtest and the monitor, and serves them. */
#define _GNU_SOURCE
#include <err.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdarg.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

#include "host.h"

#define MAX_ARGUMENTS	256
#define MAX_SOCKETS	16
/* QEMU can deadlock as it ends, if a proxied device is in use just then. */
#define QTEST_TIMEOUT_MS	15000

static char *arguments[MAX_ARGUMENTS];
static int argument_count;
static int their_ends[MAX_SOCKETS], socket_count;
static int qtest_fd, monitor_fd;
static pid_t qemu_pid;

static void add(char *option, const char *format, ...)
{
	va_list values;

	if (argument_count + 3 > MAX_ARGUMENTS)
		errx(EXIT_FAILURE, "QEMU has too many arguments");
	arguments[argument_count++] = option;
	if (!format)
		return;
	va_start(values, format);
	if (vasprintf(&arguments[argument_count++], format, values) < 0)
		err(EXIT_FAILURE, "vasprintf");
	va_end(values);
}

/* Returns QEMU's end. */
static int connect_to_qemu(int *ours)
{
	int ends[2];

	if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends) || fcntl(ends[0], F_SETFD, FD_CLOEXEC))
		err(EXIT_FAILURE, "socketpair");
	*ours = ends[0];
	their_ends[socket_count++] = ends[1];
	return ends[1];
}

static void add_arguments(char **argv)
{
	const char *megabytes = NULL, *command_line = "";
	struct function *function;

	for (; *argv; argv++) {
		add(*argv, NULL);
		if (!strcmp(*argv, "-m"))
			megabytes = argv[1];
		if (!strcmp(*argv, "-append") && argv[1])
			command_line = argv[1];
	}
	if (!megabytes)
		errx(EXIT_FAILURE, "QEMU's arguments must give the memory size with -m");

	/* The proxy device insists on memory that it could share. */
	add("-object", "memory-backend-memfd,id=ram,size=%dM", atoi(megabytes));
	add("-machine", "memory-backend=ram,hpet=on");
	/* At 8 ns an instruction, a loop that polls a port takes about as long as on ISA. */
	add("-icount", "shift=3,sleep=off");
	add("-global", "hpet.msi=on");
	/* ACPI takes 80 million instructions to route one PCI interrupt; the MP table, none. */
	add("-append", "hpet=disable acpi=noirq %s", command_line);
	add("-S", NULL);
	add("-chardev", "socket,id=cards-qtest,fd=%d", connect_to_qemu(&qtest_fd));
	add("-object", "qtest,id=cards,chardev=cards-qtest,log=none");
	add("-chardev", "socket,id=cards-monitor,fd=%d", connect_to_qemu(&monitor_fd));
	add("-mon", "chardev=cards-monitor");
	for (function = functions; function->slot; function++)
		add("-device", "x-pci-proxy-dev,id=slot%d,addr=%x,fd=%d", function->slot,
		    function->slot, connect_to_qemu(&function->fd));
}

/* This process becomes QEMU, for signals and the exit status. The call returns in a child. */
void qemu_start(char **argv)
{
	pid_t child;

	add_arguments(argv);
	qemu_pid = getpid();
	child = fork();
	if (child < 0)
		err(EXIT_FAILURE, "fork");
	if (child) {
		execvp(arguments[0], arguments);
		err(EXIT_FAILURE, "%s", arguments[0]);
	}
	while (socket_count)
		close(their_ends[--socket_count]);
}

/* Serves the functions until qtest has something to read. @timeout_ms of silence end QEMU. */
static void serve(int timeout_ms)
{
	struct pollfd fds[MAX_SOCKETS] = { { .fd = qtest_fd, .events = POLLIN } };
	int i, count;

	for (count = 1; functions[count - 1].slot; count++)
		fds[count] = (struct pollfd){ .fd = functions[count - 1].fd, .events = POLLIN };
	for (;;) {
		int ready = poll(fds, count, timeout_ms);

		if (ready < 0)
			err(EXIT_FAILURE, "poll");
		if (!ready) {
			kill(qemu_pid, SIGKILL);
			errx(EXIT_FAILURE, "QEMU no longer answered, and was killed");
		}
		if (fds[0].revents)
			return;
		/* One at a time: serving may come back here and use up what the others had. */
		for (i = 1; !fds[i].revents; i++)
			;
		proxy_serve(&functions[i - 1]);
	}
}

/* Returns the number in the answer, if there is one. */
u64 qemu_qtest(const char *format, ...)
{
	char command[128], answer[128];
	size_t length = 0;
	va_list values;

	va_start(values, format);
	vsnprintf(command, sizeof(command), format, values);
	va_end(values);
	dprintf(qtest_fd, "%s\n", command);

	do {
		ssize_t got;

		serve(QTEST_TIMEOUT_MS);
		got = read(qtest_fd, answer + length, sizeof(answer) - 1 - length);
		if (got <= 0)
			exit(EXIT_SUCCESS);
		length += got;
	} while (answer[length - 1] != '\n');
	answer[length - 1] = '\0';
	if (strncmp(answer, "OK", 2))
		errx(EXIT_FAILURE, "qtest: %s: %s", command, answer);
	return strtoull(answer + 2, NULL, 0);
}

/* Lets the guest run, and returns when QEMU has gone. */
void qemu_run(void)
{
	dprintf(monitor_fd, "cont\n");
	serve(-1);
}
