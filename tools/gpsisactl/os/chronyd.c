// SPDX-License-Identifier: GPL-2.0
/* Asks the running chronyd, through chronyc. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "os/chronyd.h"
#include "os/process.h"

#define COMMANDS_MAX	8
#define FIELDS_MAX	16

/* Its bindcmdaddress, or empty for the default. */
static char command_socket[PATH_MAX];

/* One directive a line, with single spaces and no comments. */
char *chronyd_config(const char *process)
{
	char path[PATH_MAX];
	const char *argv[5] = { "chronyd", "-p", "-f", path };
	char *config;

	if (!process_option(process, "-f", path))
		argv[2] = NULL;
	config = program_output(argv);
	/* After a plain su, root's PATH lacks sbin. */
	argv[0] = "/usr/sbin/chronyd";
	return config ?: program_output(argv);
}

static void find_socket(const char *process)
{
	char *config = chronyd_config(process), *rest = config, *line;

	command_socket[0] = '\0';
	while ((line = strsep(&rest, "\n")))
		if (!strcasecmp(strsep(&line, " "), "bindcmdaddress") && line && line[0] == '/')
			snprintf(command_socket, sizeof(command_socket), "%s", line[1] ? line : "");
	free(config);
}

static char *run_chronyc(const char *const commands[])
{
	const char *argv[COMMANDS_MAX + 5] = { "chronyc", "-cnm", "-h", command_socket };
	const char **word = argv + (command_socket[0] ? 4 : 2);

	while (*commands)
		*word++ = *commands++;
	*word = NULL;
	return program_output(argv);
}

/* @commands ends with NULL. If there is no answer, chronyd may have moved its socket. */
char *chronyd_ask(const char *const commands[])
{
	char *text = run_chronyc(commands);
	struct text process = { };

	while (!text && process_next("chronyd", &process)) {
		find_socket(process.s);
		text = run_chronyc(commands);
	}
	return text;
}

/* The reports differ in their first fields, and in how many they have. */
struct chronyd_line chronyd_parse(char *text)
{
	struct chronyd_line line = { };
	char *field[FIELDS_MAX];
	int count = 0;

	while (text && count < FIELDS_MAX)
		field[count++] = strsep(&text, ",");
	if (count == 10 && field[0][0] && !field[0][1]) {
		line.kind = CHRONYD_SOURCE;
		line.source = (struct chronyd_source){
			.name = field[2], .is_refclock = field[0][0] == '#', .state = field[1][0],
			.poll = atoi(field[4]), .reach = strtoul(field[5], NULL, 8),
			.age = atof(field[6]), .offset = atof(field[7]),
			.measured = atof(field[8]), .error = atof(field[9]),
		};
		line.address = line.source.is_refclock ? NULL : field[2];
	} else if (count == 10) {
		line.kind = CHRONYD_AUTHDATA;
		line.address = field[0];
		line.authenticated = strcmp(field[1], "-");
	} else if (count == 14) {
		line.kind = CHRONYD_TRACKING;
		line.correction = atof(field[4]);
	} else if (count == FIELDS_MAX) {
		line.kind = CHRONYD_NTPDATA;
		line.address = field[0];
		line.ntpdata.id = strtoul(field[1], NULL, 16);
		line.ntpdata.local_id = strtoul(field[4], NULL, 16);
		line.ntpdata.reference_id = strtoul(field[15], NULL, 16);
	}
	return line;
}
