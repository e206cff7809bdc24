// SPDX-License-Identifier: GPL-2.0
/* What /proc tells of a running program. */
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "os/process.h"

static bool is_named(const char *process, const char *name)
{
	char comm[32];

	/* The kernel keeps 15 characters of a name. */
	return read_line(comm, sizeof(comm), "%s/comm", process) && !strncmp(comm, name, 15);
}

/* A helper that a daemon has forked under its own name does not count. */
bool process_is(const char *process, const char *name)
{
	char text[256], state;
	int parent;

	read_line(text, sizeof(text), "%s/stat", process);
	if (!is_named(process, name) || sscanf(text, "%*d %*s %c %d", &state, &parent) != 2)
		return false;
	snprintf(text, sizeof(text), "/proc/%d", parent);
	return state != 'Z' && !is_named(text, name);
}

/* Moves @process on to the next one of that name; an empty text starts at the first. */
bool process_next(const char *name, struct text *process)
{
	const char *found = NULL;
	glob_t all = { };

	glob("/proc/[0-9]*", 0, NULL, &all);
	for (size_t i = 0; i < all.gl_pathc && !found; i++)
		if (strcmp(all.gl_pathv[i], process->s) > 0 && process_is(all.gl_pathv[i], name))
			found = all.gl_pathv[i];
	*process = format_text("%s", found ?: "");
	globfree(&all);
	return process->s[0];
}

bool process_runs(const char *name)
{
	return process_next(name, &(struct text){ });
}

bool process_has_open(const char *process, dev_t device)
{
	char pattern[64];
	bool found = false;
	struct stat st;
	glob_t files;

	snprintf(pattern, sizeof(pattern), "%s/fd/*", process);
	if (glob(pattern, GLOB_NOSORT, NULL, &files))
		return false;
	for (size_t i = 0; i < files.gl_pathc && !found; i++)
		found = !stat(files.gl_pathv[i], &st) && S_ISCHR(st.st_mode) &&
			st.st_rdev == device;
	globfree(&files);
	return found;
}

static FILE *open_entry(const char *process, const char *name)
{
	char path[64];

	snprintf(path, sizeof(path), "%s/%s", process, name);
	return fopen(path, "re");
}

/* Whether it has attached the shared memory with that key. */
bool process_has_shm(const char *process, int key)
{
	FILE *maps = open_entry(process, "maps");
	char name[16], line[PATH_MAX];
	bool found = false;

	if (!maps)
		return false;
	snprintf(name, sizeof(name), "/SYSV%08x", key);
	while (!found && fgets(line, sizeof(line), maps))
		found = strstr(line, name);
	fclose(maps);
	return found;
}

/* The last value that its command line gives to @option. Leaves @value alone if there is none. */
bool process_option(const char *process, const char *option, char value[PATH_MAX])
{
	FILE *words = open_entry(process, "cmdline");
	size_t length = strlen(option), size = 0;
	bool found = false, is_next = false;
	char *word = NULL;

	if (!words)
		return false;
	while (getdelim(&word, &size, '\0', words) > 0) {
		const char *rest = strncmp(word, option, length) ? NULL : word + length;

		if (is_next || (rest && *rest)) {
			snprintf(value, PATH_MAX, "%s", is_next ? word : rest + (*rest == '='));
			found = true;
		}
		is_next = rest && !*rest;
	}
	free(word);
	fclose(words);
	return found;
}
