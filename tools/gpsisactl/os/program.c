// SPDX-License-Identifier: GPL-2.0
/* What another program prints. */
#include <err.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "os/program.h"

static char failure[160];

static void copy_text(int from, FILE *to)
{
	char buffer[512];
	ssize_t size;

	while ((size = read(from, buffer, sizeof(buffer))) > 0)
		fwrite(buffer, 1, size, to);
}

static void note_failure(const char *program, char *text, int error)
{
	char *end = text + strlen(text);

	while (end > text && end[-1] == '\n')
		*--end = '\0';
	end = strrchr(text, '\n');
	snprintf(failure, sizeof(failure), "%s: %s", program,
		 error ? strerror(error) : end ? end + 1 : *text ? text : "it failed");
}

/* Runs a program from PATH. Returns all that it prints, to be freed, or NULL if it failed. */
char *program_output(const char *const argv[])
{
	posix_spawn_file_actions_t actions;
	int ends[2], error, status = -1;
	char *text = NULL;
	size_t size;
	FILE *output = open_memstream(&text, &size);
	pid_t pid;

	if (!output || pipe2(ends, O_CLOEXEC))
		err(EXIT_FAILURE, "cannot run %s", argv[0]);
	posix_spawn_file_actions_init(&actions);
	posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
	posix_spawn_file_actions_adddup2(&actions, ends[1], STDERR_FILENO);
	error = posix_spawnp(&pid, argv[0], &actions, NULL, (char **)argv, environ);
	posix_spawn_file_actions_destroy(&actions);
	close(ends[1]);

	copy_text(ends[0], output);
	fclose(output);
	close(ends[0]);
	if (!error)
		waitpid(pid, &status, 0);
	if (!status)
		return text;
	note_failure(argv[0], text, error);
	free(text);
	return NULL;
}

/* The name of the program that last failed, and its last line. */
const char *program_failure(void)
{
	return failure;
}
