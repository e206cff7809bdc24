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
#include <strings.h>

#include "commands/help.h"
#include "commands/settings.h"
#include "include/gpsisa_version.h"
#include "os/file.h"
#include "outputs/sock.h"
#include "text/format.h"
#include "text/names.h"
#include "text/timeparse.h"

#define EVENTS		"second, minute, simulated or state"
/* getopt_long() gives this for the first of outputs[], and so on. */
#define FIRST_OUTPUT	0x80
#define OPTIONS_MAX	64
#define SETTINGS_LINES_MAX 1000

static int usage_status = EXIT_USAGE;
static const struct command *command;
static bool wants_help;
static const char *settings_path;	/* if it was given */
static struct text place;		/* the line of the settings that is being read */

static __printf(1, 2) noreturn void usage_error(const char *format, ...)
{
	/* A monitoring system shows only the standard output. */
	FILE *out = usage_status == UNKNOWN ? stdout : stderr;
	va_list args;

	fprintf(out, "%s%s", out == stdout ? "GPSISA UNKNOWN - " : "gpsisactl: ", place.s);
	va_start(args, format);
	vfprintf(out, format, args);
	va_end(args);
	fputc('\n', out);
	fflush(out);
	fprintf(stderr, "Try 'gpsisactl %s%s--help'.\n", command ? command->name : "",
		command ? " " : "");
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

static __u64 parse_limit(const char *option, const char *text)
{
	__u64 ns;
	const char *refusal = parse_span(text, &ns);

	if (refusal)
		usage_error("%s '%s': %s", option, text, refusal);
	return ns;
}

static __u64 parse_threshold(const char *option, const char *text)
{
	return strcasecmp(text, "off") ? parse_limit(option, text) : 0;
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

static void take_command(const char *word)
{
	const struct command *nearest = nearest_command(word);

	if (!strcmp(word, "help"))
		wants_help = true;
	else if (!nearest)
		usage_error("unknown command '%s'", word);
	else if (strcmp(word, nearest->name))
		usage_error("unknown command '%s'; did you mean '%s'?", word, nearest->name);
	else
		command = nearest;
}

static bool needs_operand(void)
{
	return *command->operand && command->run != cmd_serve;
}

/* The first word is the command. The rest are joined, so that a TIME needs no quotes. */
static void take_word(struct options *options, const char *word)
{
	static char operand[PATH_MAX];
	size_t used = strlen(operand);

	if (!command) {
		take_command(word);
		return;
	}
	if (wants_help)
		return;
	if (command->run != cmd_set_time &&
	    (options->operand || !(options->report || needs_operand())))
		usage_error("unexpected argument '%s'", word);
	if (used + strlen(word) + 2 > sizeof(operand))
		usage_error("the argument is too long");
	sprintf(operand + used, "%s%s", used ? " " : "", word);
	options->operand = operand;
}

static void take_output(struct options *options, int index)
{
	const struct output *output = outputs[index];

	if (output->number_max)
		parse_number(format_text("--%s", output->option).s, optarg, 0, output->number_max);
	options->output[index] = optarg;
}

static void take_option(struct options *options, int letter, const char *word)
{
	/* Else "--nmea --gpsd" would make a link of that name. */
	if (optarg && (!*optarg || !strncmp(optarg, "--", 2)))
		letter = ':';
	if (letter >= FIRST_OUTPUT) {
		take_output(options, letter - FIRST_OUTPUT);
		return;
	}

	switch (letter) {
	case 'a':
		options->apply = true;
		break;
	case 'c':
		options->count = parse_number("--count", optarg, 1, UINT_MAX);
		break;
	case 'C':
		options->thresholds.offset_critical_ns =
			parse_threshold("--offset-critical", optarg);
		break;
	case 'd':
		options->device = parse_device(optarg);
		break;
	case 'D':
		options->output_options.ptp_domain =
			parse_number("--ptp-domain", optarg, 0, UCHAR_MAX);
		break;
	case 'e':
		options->events = parse_events(optarg);
		break;
	case 'F':
		settings_path = optarg;
		break;
	case 'g':
		options->output_options.gpsd = true;
		break;
	case 'i':
		options->thresholds.min_signal_db = parse_number("--min-signal", optarg, 0, 99);
		break;
	case 'j':
		options->json = true;
		break;
	case 'k':
		options->output_options.sock_claim_ns = parse_limit("--sock-claim", optarg);
		break;
	case 'l':
		options->leap_file = optarg;
		break;
	case 'N':
		options->output_options.ptp_trust_nic = true;
		break;
	case 'p':
		options->position = true;
		break;
	case 'r':
		options->report = true;
		options->operand = optarg;
		break;
	case 'S':
		options->state = optarg;
		break;
	case 't':
		options->output_options.time64 = true;
		break;
	case 'u':
		options->duration_ns = parse_limit("--duration", optarg);
		break;
	case 'w':
		options->thresholds.offset_warning_ns = parse_threshold("--offset-warning", optarg);
		break;
	case 'x':
		options->max_error_ns = parse_threshold("--max-error", optarg);
		break;
	case 'h':
		wants_help = true;
		break;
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

static int letter_of(const struct output *output)
{
	int i = 0;

	while (outputs[i] != output)
		i++;
	return FIRST_OUTPUT + i;
}

static void list_options(struct option *option)
{
	for (const struct flag *flag = flags; flag->name; flag++)
		*option++ = (struct option){
			.name = flag->name,
			.has_arg = *flag->argument == '[' ? optional_argument : !!*flag->argument,
			.val = flag->letter,
		};
	for (int i = 0; outputs[i]; i++)
		*option++ = (struct option){
			outputs[i]->option, required_argument, NULL, FIRST_OUTPUT + i
		};
}

static void check_usage(const struct options *options, const struct option *list, const bool *given)
{
	bool serves = command->run == cmd_serve, has_output = false;

	for (; list->name; list++) {
		bool is_output = list->val >= FIRST_OUTPUT;

		if (given[list->val] && !(is_output ? serves : !!strchr(command->flags, list->val)))
			usage_error("%s does not take --%s", command->name, list->name);
		has_output |= is_output && given[list->val];
	}
	if (command->run == cmd_set_time && !options->operand)
		usage_error("set-time needs a TIME, or 'now'");
	if (needs_operand() && !options->operand)
		usage_error("%s needs a %s", command->name, command->operand);
	if ((given['u'] || given['p']) && !options->report)
		usage_error("--%s needs --report", given['u'] ? "duration" : "position");
	if (serves && !has_output)
		usage_error("serve needs --shm, --sock or another output");
	if ((given['D'] || given['N']) && !given[letter_of(&ptp4l_output)])
		usage_error("--ptp-%s needs --ptp4l PATH", given['D'] ? "domain" : "trust-nic");
	if (given['g'] && !given[letter_of(&nmea_output)])
		usage_error("--gpsd needs --nmea PATH");
}

/* An option on the command line overrides a setting, which must still be sound. */
static void read_settings(struct options *options, const bool *given)
{
	const char *path = settings_path ?: SETTINGS_FILE, *refusal;
	struct options overridden;
	bool set[UCHAR_MAX + 1] = { };
	FILE *file = fopen(path, "re");
	struct setting setting;
	char line[PATH_MAX];

	if (!file && errno == ENOENT && !settings_path)
		return;
	for (int number = 1; file && file_line(line, sizeof(line), file); number++) {
		place = format_text("%s:%d: ", path, number);
		refusal = setting_parse(line, &setting);
		if (refusal || number > SETTINGS_LINES_MAX)
			usage_error("%s",
				    refusal ?: "the file is too long: it may have 1000 lines");
		if (!setting.flag)
			continue;
		if (set[(int)setting.flag->letter])
			usage_error("%s is set twice", setting.flag->name);
		set[(int)setting.flag->letter] = true;
		optarg = strdup(setting.value);
		take_option(given[(int)setting.flag->letter] ? &overridden : options,
			    setting.flag->letter, setting.flag->name);
	}
	place.s[0] = '\0';
	if (!file || ferror(file))
		usage_error("cannot read %s: %s", path, strerror(errno));
	fclose(file);
}

static void parse_arguments(int argc, char **argv, struct options *options)
{
	struct option list[OPTIONS_MAX] = { };
	bool given[UCHAR_MAX + 1] = { };

	list_options(list);
	for (int i = 1; i < argc; i++) {
		trim(argv[i]);
		/* To a monitoring system, 2 would mean that the time is lost. */
		if (!strcmp(argv[i], "check"))
			usage_status = UNKNOWN;
	}
	while (optind < argc && !(wants_help && command)) {
		const char *word = argv[optind];
		int letter;

		/* A zone such as -05:00 is no option. */
		if (word[0] != '-' || !word[1] || isdigit((unsigned char)word[1])) {
			take_word(options, argv[optind++]);
			continue;
		}
		letter = getopt_long(argc, argv, "+:d:hV", list, NULL);
		if (letter < 0)
			break;
		take_option(options, letter, word);
		given[letter] = true;
	}
	while (optind < argc)
		take_word(options, argv[optind++]);

	if (wants_help)
		return;
	if (!command)
		usage_error("no command given");
	check_usage(options, list, given);
	if (strchr(command->flags, 'F'))
		read_settings(options, given);
}

int main(int argc, char **argv)
{
	struct options options = {
		.device = "/dev/gpsisa0",
		.duration_ns = 60 * NSEC_PER_SEC,
		.events = GPSISA_EVENT_SECOND,
		.thresholds = { OFFSET_WARNING_NS, OFFSET_CRITICAL_NS, MIN_SIGNAL_DB },
		.output_options.sock_claim_ns = sock_claim_ns(0),
		.output_options.time64 = sizeof(long) == sizeof(__s64),
	};
	/* systemd gives a list, with colons. */
	char *state = strdupa(getenv("STATE_DIRECTORY") ?: "");
	int status = EXIT_SUCCESS;

	options.state = strtok(state, ":");
	parse_arguments(argc, argv, &options);
	if (wants_help)
		print_help(command);
	else
		status = command->run(&options);
	if (fflush(stdout) || ferror(stdout))
		err(command && command->run == cmd_check ? UNKNOWN : EXIT_FAILURE,
		    "cannot write the output");
	return status;
}
