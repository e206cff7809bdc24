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

#include "commands/commands.h"
#include "gpsisa_ioctl.h"
#include "include/gpsisa_version.h"
#include "text/names.h"
#include "text/timeparse.h"

#define SHM_UNIT_MAX	255
#define MIN_SIGNAL_DB	30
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
	"                            what 'date' or 'date -R' prints, or @SECONDS\n"
	"  accept                    believe the card's time after it has jumped\n"
	"  serve OUTPUT... [LIMITS]  pass the time on, for as long as it is trusted\n"
	"  check [--min-signal DB] [LIMITS]\n"
	"                            report as a monitoring plugin\n"
	"  metrics [LIMITS]          print metrics for Prometheus\n"
	"  doctor [--report [FILE]]  check the set-up; write a file for a bug report\n"
	"\n"
	"Outputs of serve:\n"
	"  --sock PATH               the socket of chrony's refclock SOCK\n"
	"  --shm UNIT                NTP shared memory\n"
	"  --time64                  on a 32-bit system, their daemon has a 64-bit time_t\n"
	"  --nmea PATH [--gpsd]      NMEA to a terminal linked at PATH, or to standard\n"
	"                            output for -; --gpsd lets gpsd accept the satellites\n"
	"  --ptp4l PATH [--ptp-domain N] [--ptp-trust-nic]\n"
	"                            the clock's quality, to ptp4l's management socket\n"
	"  --metrics FILE            metrics for node_exporter\n"
	"\n"
	"Limits:\n"
	"  --max-error SPAN          the largest error estimate to accept, such as 1ms\n"
	"  --leap-file FILE          the table of leap seconds, if not the system's\n"
	"\n"
	"Options:\n"
	"  -d, --device DEVICE       the card: a path, gpsisaN or N (default 0)\n"
	"  -h, --help                show this help\n"
	"  -V, --version             show the version\n"
	"\n"
	"Exit status: 0 for success, 1 for failure, 2 for bad usage. For check:\n"
	"0 OK, 1 warning, 2 critical, 3 unknown.\n";

static const struct option long_options[] = {
	{ "count", required_argument, NULL, 'c' },
	{ "device", required_argument, NULL, 'd' },
	{ "events", required_argument, NULL, 'e' },
	{ "gpsd", no_argument, NULL, 'g' },
	{ "help", no_argument, NULL, 'h' },
	{ "json", no_argument, NULL, 'j' },
	{ "leap-file", required_argument, NULL, 'l' },
	{ "max-error", required_argument, NULL, 'x' },
	{ "metrics", required_argument, NULL, 'm' },
	{ "min-signal", required_argument, NULL, 'i' },
	{ "nmea", required_argument, NULL, 'n' },
	{ "ptp-domain", required_argument, NULL, 'D' },
	{ "ptp-trust-nic", no_argument, NULL, 'N' },
	{ "ptp4l", required_argument, NULL, 'p' },
	{ "report", optional_argument, NULL, 'r' },
	{ "shm", required_argument, NULL, 's' },
	{ "s", required_argument, NULL, 's' },	/* short for --shm, in spite of --sock */
	{ "sock", required_argument, NULL, 'k' },
	{ "time64", no_argument, NULL, 't' },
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
	{ "accept", "d", cmd_accept },
	{ "serve", "dDgklmnNpstx", cmd_serve },
	{ "check", "dilx", cmd_check },
	{ "metrics", "dlx", cmd_metrics },
	{ "doctor", "dr", cmd_doctor },
};

static int usage_status = EXIT_USAGE;

static __printf(1, 2) noreturn void usage_error(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	if (usage_status == CHECK_UNKNOWN) {
		/* A monitoring system shows only the standard output. */
		fputs("GPSISA UNKNOWN - ", stdout);
		vprintf(format, args);
		putchar('\n');
		fflush(stdout);
	} else {
		vwarnx(format, args);
	}
	va_end(args);
	fputs("Try 'gpsisactl --help'.\n", stderr);
	exit(usage_status);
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

static __u64 parse_max_error(const char *text)
{
	__u64 ns;
	const char *refusal = parse_span(text, &ns);

	if (refusal)
		usage_error("--max-error '%s': %s", text, refusal);
	return ns;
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
	case 'D':
		options->ptp_domain = parse_number("--ptp-domain", optarg, 0, UCHAR_MAX);
		break;
	case 'e':
		options->events = parse_events(optarg);
		break;
	case 'g':
		options->gpsd = true;
		break;
	case 'i':
		options->min_signal_db = parse_number("--min-signal", optarg, 0, 99);
		break;
	case 'j':
		options->json = true;
		break;
	case 'k':
		options->sock = optarg;
		break;
	case 'l':
		options->leap_file = optarg;
		break;
	case 'm':
		options->metrics = optarg;
		break;
	case 'n':
		options->nmea = optarg;
		break;
	case 'N':
		options->ptp_trust_nic = true;
		break;
	case 'p':
		options->ptp4l = optarg;
		break;
	case 'r':
		options->report = true;
		options->operand = optarg;
		break;
	case 's':
		options->shm_unit = parse_number("--shm", optarg, 0, SHM_UNIT_MAX);
		break;
	case 't':
		options->time64 = true;
		break;
	case 'x':
		options->max_error_ns = parse_max_error(optarg);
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

	for (int i = 1; i < argc; i++) {
		trim(argv[i]);
		/* To a monitoring system, 2 would mean that the time is lost. */
		if (!strcmp(argv[i], "check"))
			usage_status = CHECK_UNKNOWN;
	}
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
	if (command->run == cmd_serve && options->shm_unit < 0 && !options->sock &&
	    !options->nmea && !options->ptp4l && !options->metrics)
		usage_error("serve needs --shm, --sock, --nmea, --ptp4l or --metrics");
	if (given['D'] && !options->ptp4l)
		usage_error("--ptp-domain needs --ptp4l PATH");
	if (options->ptp_trust_nic && !options->ptp4l)
		usage_error("--ptp-trust-nic needs --ptp4l PATH");
	if (options->gpsd && !options->nmea)
		usage_error("--gpsd needs --nmea PATH");
	return command;
}

int main(int argc, char **argv)
{
	struct options options = {
		.device = "/dev/gpsisa0",
		.events = GPSISA_EVENT_SECOND,
		.leap_file = SYSTEM_LEAP_FILE,
		.min_signal_db = MIN_SIGNAL_DB,
		.shm_unit = -1,
	};
	const struct command *command = parse_arguments(argc, argv, &options);
	int status = command->run(&options);

	if (fflush(stdout) || ferror(stdout))
		err(command->run == cmd_check ? CHECK_UNKNOWN : EXIT_FAILURE,
		    "cannot write the output");
	return status;
}
