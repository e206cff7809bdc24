// SPDX-License-Identifier: GPL-2.0
/* gpsisactl replay: reads a report, and hands each line of its recording on. */
#include <ctype.h>
#include <err.h>
#include <stdarg.h>

#include "commands/commands.h"
#include "doctor/report.h"
#include "os/file.h"
#include "replay/replay.h"

#define LINE_SIZE	4096
#define EXIT_DIFFERENT	1

noreturn void replay_fail(const struct replay *replay, const char *format, ...)
{
	va_list args;

	fflush(stdout);
	fprintf(stderr, "gpsisactl: %s:%lu: ", replay->path, replay->line_number);
	va_start(args, format);
	vfprintf(stderr, format, args);
	va_end(args);
	fputc('\n', stderr);
	exit(EXIT_USAGE);
}

/* What follows "KEY=" on this line, or NULL. */
const char *replay_text(const struct replay *replay, const char *key)
{
	size_t length = strlen(key);

	for (const char *blank = replay->line; (blank = strchr(blank, ' ')); blank++)
		if (!strncmp(blank + 1, key, length) && blank[1 + length] == '=')
			return blank + length + 2;
	return NULL;
}

s64 replay_number(const struct replay *replay, const char *key, s64 min, s64 max)
{
	const char *text = replay_text(replay, key);
	char *end;
	s64 value;

	if (!text)
		replay_fail(replay, "the line is damaged: it has no %s=", key);
	value = strtoll(text, &end, 10);
	if (end == text || (*end && *end != ' ') || value < min || value > max)
		replay_fail(replay, "the line is damaged: %s= needs a number from %lld to %lld",
			    key, min, max);
	return value;
}

/* Mail and editors change line ends and blanks. Returns false at the end of the file. */
static bool next_line(struct replay *replay, FILE *file)
{
	static char text[LINE_SIZE];
	char *end;

	if (!file_line(text, sizeof(text), file))
		return false;
	replay->line_number++;
	end = strchr(text, '\0');
	if (!feof(file) && (end == text || end[-1] != '\n'))
		replay_fail(replay,
			    "this is no report: the line is too long, or is not UTF-8 text");
	while (end > text && isspace((unsigned char)end[-1]))
		*--end = '\0';
	replay->line = text + strspn(text, " \t");
	return true;
}

/* What comes before the recording is for people. */
static void find_recording(struct replay *replay, FILE *file)
{
	while (next_line(replay, file) && strcmp(replay->line, "== " REPORT_RECORDING))
		continue;
	if (ferror(file))
		err(EXIT_USAGE, "cannot read %s", replay->path);
	while (!feof(file) && next_line(replay, file) && !replay->line[0])
		continue;
	if (feof(file))
		replay_fail(replay, "no recording: the file is cut off, %s",
			    "or is not from doctor --report of version 1.3.0 or later");
	if (replay_number(replay, "version", 1, S32_MAX) > REPORT_VERSION)
		replay_fail(replay, "the recording is of a later version; use a later gpsisactl");
}

static void play_lines(struct replay *replay, FILE *file)
{
	char word[16];

	while (next_line(replay, file)) {
		if (sscanf(replay->line, "%15s", word) != 1)
			continue;
		if (!strcmp(word, "probe")) {
			replay_probe(replay);
			continue;
		}
		replay_end_probe(replay);
		if (!strcmp(word, "end"))
			return;
		if (feof(file))
			break;
		if (!strcmp(word, "lost"))
			replay_fail(replay, "the kernel's trace overflowed here; record again");
		if (!strcmp(word, "record"))
			replay_record(replay);
		else
			replay_clock(replay, word);
	}
	replay_fail(replay, "the report is cut off here: its last line should be 'end'");
}

int cmd_replay(const struct options *options)
{
	static struct replay replay;
	bool probe_differs;
	FILE *file = strcmp(options->operand, "-") ? fopen(options->operand, "re") : stdin;

	replay.path = options->operand;
	if (!file)
		err(EXIT_USAGE, "cannot read %s", replay.path);
	find_recording(&replay, file);
	play_lines(&replay, file);
	if (!replay.probed && !replay.started)
		replay_fail(&replay, "the recording is empty; doctor said why when it wrote this");
	if (!replay.started) {
		printf("The live probe failed, and this one %s.\n",
		       replay.found ? "finds the card" : "fails too");
		return replay.found ? EXIT_DIFFERENT : EXIT_SUCCESS;
	}
	probe_differs = replay.probed && !replay.found && !replay.probe_is_cut;
	printf("%lu seconds; %lu compared with the live run, %lu different%s.\n", replay.seconds,
	       replay.compared, replay.different,
	       probe_differs ? "; the probe fails, unlike the live one" : "");
	printf("Trusted times are within %lld ns of the live ones.\n", replay.furthest_ns);
	return replay.different || probe_differs ? EXIT_DIFFERENT : EXIT_SUCCESS;
}
