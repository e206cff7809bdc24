// SPDX-License-Identifier: GPL-2.0
/* What another program prints. */
#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "os/program.h"

static void copy_text(int from, FILE *to)
{
	char buffer[512];
	ssize_t size;

	while ((size = read(from, buffer, sizeof(buffer))) > 0)
		fwrite(buffer, 1, size, to);
}

/* Runs a program from PATH. Returns its standard output, to be freed, or NULL if it failed. */
char *program_output(const char *const argv[])
{
	posix_spawn_file_actions_t actions;
	int ends[2], status = -1;
	char *text = NULL;
	FILE *output;
	size_t size;
	pid_t pid;

	if (pipe2(ends, O_CLOEXEC))
		return NULL;
	posix_spawn_file_actions_init(&actions);
	posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
	posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
	if (posix_spawnp(&pid, argv[0], &actions, NULL, (char **)argv, environ))
		pid = 0;
	posix_spawn_file_actions_destroy(&actions);
	close(ends[1]);

	output = open_memstream(&text, &size);
	if (output) {
		copy_text(ends[0], output);
		fclose(output);
	}
	close(ends[0]);
	if (pid)
		waitpid(pid, &status, 0);
	if (!status)
		return text;
	free(text);
	return NULL;
}
