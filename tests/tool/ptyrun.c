// SPDX-License-Identifier: GPL-2.0
/* ptyrun ROWS COLUMNS SECONDS KEYS COMMAND...: run on a terminal, and type KEYS after a while. */
#include <err.h>
#include <pty.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static const char *keys;
static int master;

static void type_keys(int signal)
{
	(void)signal;
	if (write(master, keys, strlen(keys)) < 0)
		_exit(2);
}

int main(int argc, char **argv)
{
	struct winsize size = { };
	struct termios termios;
	char buffer[4096];
	ssize_t length;
	int status;
	pid_t child;

	if (argc < 6)
		errx(2, "usage: ptyrun ROWS COLUMNS SECONDS KEYS COMMAND...");
	size.ws_row = atoi(argv[1]);
	size.ws_col = atoi(argv[2]);
	keys = argv[4];
	child = forkpty(&master, NULL, NULL, &size);
	if (child < 0)
		err(2, "forkpty");
	if (!child) {
		signal(SIGINT, SIG_DFL);
		execvp(argv[5], argv + 5);
		err(127, "%s", argv[5]);
	}

	signal(SIGALRM, type_keys);
	alarm(atoi(argv[3]));
	while ((length = read(master, buffer, sizeof(buffer))) > 0)
		fwrite(buffer, 1, length, stdout);
	waitpid(child, &status, 0);
	if (tcgetattr(master, &termios) || !(termios.c_lflag & ECHO))
		errx(2, "the terminal was left without echo");
	return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}
