// SPDX-License-Identifier: GPL-2.0
/* The command line. */
#include <ctype.h>
#include <err.h>
#include <errno.h>
#include <getopt.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <stdnoreturn.h>
#include <string.h>

#include "commands.h"
#include "gpsisa_ioctl.h"
#include "include/gpsisa_version.h"
#include "names.h"

#define SHM_UNIT_MAX	255
#define EVENTS		"second, minute, simulated or state"

static const char help[] =
	"Usage: gpsisactl [-d DEVICE] COMMAND\n"
	"Read and serve the time of a Masterclock GPSISA or GPSPCI card.\n"
	"\n"
	"Commands:\n"
	"  status [--json]           show the time, fix, position and satellites\n"
	"  watch [--json] [--count N] [--events LIST]\n"
	"                            print a line for each event; LIST is any of\n"
	"                            second (the default),minute,simulated,state\n"
	"  top                       show a live view; q quits\n"
	"  set-time TIME|now         set the card's RTC; TIME is 2027-01-31T12:00:00Z,\n"
	"                            '2027-01-31 13:00:00+01:00' or @SECONDS\n"
	"  serve [--shm UNIT] [--nmea PATH [--gpsd]]\n"
	"                            feed NTP shared memory; write NMEA to a terminal\n"
	"                            linked at PATH, or to standard output for -;\n"
	"                            --gpsd lets gpsd accept the satellites\n"
	"  doctor [--report [FILE]]  check the set-up; write a file for a bug report\n"
	"\n"
	"Options:\n"
	"  -d, --device DEVICE       the card: a path, gpsisaN or N (default 0)\n"
	"  -h, --help                show this help\n"
	"  -V, --version             show the version\n"
	"\n"
	"Exit status: 0 for success, 1 for failure, 2 for bad usage.\n";

static const struct option long_options[] = {
	{ "count", required_argument, NULL, 'c' },
	{ "device", required_argument, NULL, 'd' },
	{ "events", required_argument, NULL, 'e' },
	{ "gpsd", no_argument, NULL, 'g' },
	{ "help", no_argument, NULL, 'h' },
	{ "json", no_argument, NULL, 'j' },
	{ "nmea", required_argument, NULL, 'n' },
	{ "report", optional_argument, NULL, 'r' },
	{ "shm", required_argument, NULL, 's' },
	{ "version", no_argument, NULL, 'V' },
	{ }
};

static const struct command {
	const char *name;
	const char *options;	/* those it takes, by their letters above */
	int (*run)(const struct options *options);
} commands[] = {
	{ "status", "dj", cmd_status },
	{ "watch", "cdej", cmd_watch },
	{ "top", "d", cmd_top },
	{ "set-time", "d", cmd_set_time },
	{ "serve", "dgns", cmd_serve },
	{ "doctor", "dr", cmd_doctor },
};

static __printf(1, 2) noreturn void usage_error(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	vwarnx(format, args);
	va_end(args);
	fputs("Try 'gpsisactl --help'.\n", stderr);
	exit(EXIT_USAGE);
}

static __u64 parse_number(const char *option, const char *text, __u64 min, __u64 max)
{
	__u64 value;
	char *end;

	errno = 0;
	value = strtoull(text, &end, 10);
	if (!isdigit((unsigned char)*text) || *end || errno || value < min || value > max)
		usage_error("%s needs a whole number from %llu to %llu, not '%s'",
			    option, min, max, text);
	return value;
}

static __u32 parse_events(char *list)
{
	__u32 events = 0;
	const char *name;

	while ((name = strtok_r(list, ", ", &list))) {
		__u32 event = event_by_name(name);

		if (!event)
			usage_error("unknown event '%s': use " EVENTS, name);
		events |= event;
	}
	if (!events)
		usage_error("--events needs any of " EVENTS);
	return events;
}

/* "1" and "gpsisa1" are short for /dev/gpsisa1. */
static const char *parse_device(const char *text)
{
	static char path[32];
	const char *number = text + (strncmp(text, "gpsisa", 6) ? 0 : 6);

	if (!*number || number[strspn(number, "0123456789")])
		return text;
	snprintf(path, sizeof(path), "/dev/gpsisa%s", number);
	return path;
}

/* The first word is the command. The rest are joined, so that a TIME needs no quotes. */
static void take_word(const struct command **command, struct options *options, const char *word)
{
	static char operand[PATH_MAX];
	size_t used = strlen(operand);

	if (!*command) {
		for (size_t i = 0; i < ARRAY_SIZE(commands); i++)
			if (!strcmp(word, commands[i].name))
				*command = &commands[i];
		if (!*command)
			usage_error("unknown command '%s'", word);
		return;
	}
	if ((*command)->run != cmd_set_time && (!options->report || options->operand))
		usage_error("unexpected argument '%s'", word);
	if (used + strlen(word) + 2 > sizeof(operand))
		usage_error("the argument is too long");
	sprintf(operand + used, "%s%s", used ? " " : "", word);
	options->operand = operand;
}

static void take_option(struct options *options, int letter, const char *word)
{
	/* Else "--nmea --gpsd" would make a link of that name. */
	if (optarg && (!*optarg || !strncmp(optarg, "--", 2)))
		letter = ':';

	switch (letter) {
	case 'c':
		options->count = parse_number("--count", optarg, 1, UINT_MAX);
		break;
	case 'd':
		options->device = parse_device(optarg);
		break;
	case 'e':
		options->events = parse_events(optarg);
		break;
	case 'g':
		options->gpsd = true;
		break;
	case 'j':
		options->json = true;
		break;
	case 'n':
		options->nmea = optarg;
		break;
	case 'r':
		options->report = true;
		options->operand = optarg;
		break;
	case 's':
		options->shm_unit = parse_number("--shm", optarg, 0, SHM_UNIT_MAX);
		break;
	case 'h':
		fputs(help, stdout);
		exit(EXIT_SUCCESS);
	case 'V':
		puts("gpsisactl " GPSISA_VERSION);
		exit(EXIT_SUCCESS);
	case ':':
		usage_error("%s needs a value", word);
	default:
		usage_error("unknown option '%s'", word);
	}
}

/* A script with DOS line ends, or a quoted variable, leaves blanks that no message would show. */
static void trim(char *word)
{
	for (char *end = strchr(word, '\0'); end > word && isspace((unsigned char)end[-1]);)
		*--end = '\0';
}

static const struct command *parse_arguments(int argc, char **argv, struct options *options)
{
	const struct command *command = NULL;
	bool given[UCHAR_MAX + 1] = { };

	for (int i = 1; i < argc; i++)
		trim(argv[i]);
	while (optind < argc) {
		const char *word = argv[optind];
		int letter;

		/* A zone such as -05:00 is no option. */
		if (word[0] != '-' || !word[1] || isdigit((unsigned char)word[1])) {
			take_word(&command, options, argv[optind++]);
			continue;
		}
		letter = getopt_long(argc, argv, "+:d:hV", long_options, NULL);
		if (letter < 0)
			break;
		take_option(options, letter, word);
		given[letter] = true;
	}
	while (optind < argc)
		take_word(&command, options, argv[optind++]);

	if (!command)
		usage_error("no command given");
	for (const struct option *option = long_options; option->name; option++)
		if (given[option->val] && !strchr(command->options, option->val))
			usage_error("%s does not take --%s", command->name, option->name);
	if (command->run == cmd_set_time && !options->operand)
		usage_error("set-time needs a TIME, or 'now'");
	if (command->run == cmd_serve && options->shm_unit < 0 && !options->nmea)
		usage_error("serve needs --shm UNIT, --nmea PATH or both");
	if (options->gpsd && !options->nmea)
		usage_error("--gpsd needs --nmea PATH");
	return command;
}

int main(int argc, char **argv)
{
	struct options options = {
		.device = "/dev/gpsisa0",
		.events = GPSISA_EVENT_SECOND,
		.shm_unit = -1,
	};
	int status = parse_arguments(argc, argv, &options)->run(&options);

	if (fflush(stdout) || ferror(stdout))
		err(EXIT_FAILURE, "cannot write the output");
	return status;
}
