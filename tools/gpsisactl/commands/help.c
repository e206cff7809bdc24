// SPDX-License-Identifier: GPL-2.0
/* gpsisactl help, and the suggestion for a mistyped command. */
#include <ctype.h>
#include <string.h>
#include <sys/param.h>

#include "commands/help.h"
#include "text/format.h"

#define WORD_MAX	16
#define EDITS_MAX	2

static void print_option(const char *name, const char *argument, const char *help)
{
	printf("  %-27s %s\n", format_text("--%s %s", name, argument).s, help);
}

static void print_flags(const char *letters)
{
	puts("\nOptions:");
	for (; *letters; letters++)
		for (const struct flag *flag = flags; flag->name; flag++)
			if (flag->letter == *letters)
				print_option(flag->name, flag->argument, flag->help);
}

static void print_overview(void)
{
	puts("Usage: gpsisactl [-d DEVICE] COMMAND [OPTION]...\n"
	     "Read and serve the time of a Masterclock GPSISA or GPSPCI card.\n\nCommands:");
	for (const struct command *command = commands; command->name; command++)
		printf("  %-19s %s\n", format_text("%s %s", command->name, command->operand).s,
		       command->summary);
	printf("  %-19s %s\n", "help COMMAND", "show that command's options, and an example");
	print_flags("dhV");
	puts("\nExit status: 0 for success, 1 for failure, 2 for bad usage. For check:\n"
	     "0 OK, 1 warning, 2 critical, 3 unknown.");
}

/* With NULL, the list of commands. */
void print_help(const struct command *command)
{
	if (!command) {
		print_overview();
		return;
	}
	printf("Usage: gpsisactl %s [OPTION]...%s%s\n%c%s.\n", command->name,
	       *command->operand ? " " : "", command->operand, toupper(*command->summary),
	       command->summary + 1);
	if (command->run == cmd_serve) {
		puts("\nOutputs:");
		for (const struct output *const *output = outputs; *output; output++)
			print_option((*output)->option, (*output)->argument, (*output)->help);
	}
	if (*command->flags)
		print_flags(command->flags);
	printf("\nExample:\n  gpsisactl %s\n", command->example);
}

/* How many letters must be added, removed or replaced to make @name of @word. */
static size_t edit_distance(const char *word, const char *name)
{
	size_t row[WORD_MAX + 1], length = strlen(word);

	for (size_t i = 0; i <= length; i++)
		row[i] = i;
	for (; *name; name++) {
		size_t diagonal = row[0]++;

		for (size_t i = 1; i <= length; i++) {
			size_t replaced = diagonal + (tolower((unsigned char)word[i - 1]) != *name);

			diagonal = row[i];
			row[i] = MIN(replaced, MIN(row[i - 1], row[i]) + 1);
		}
	}
	return row[length];
}

/* NULL if none is near. */
const struct command *nearest_command(const char *word)
{
	const struct command *nearest = NULL;
	size_t least = MIN(EDITS_MAX + 1, strlen(word));

	if (strlen(word) > WORD_MAX)
		return NULL;
	for (const struct command *command = commands; command->name; command++) {
		size_t distance = edit_distance(word, command->name);

		if (distance < least) {
			least = distance;
			nearest = command;
		}
	}
	return nearest;
}
