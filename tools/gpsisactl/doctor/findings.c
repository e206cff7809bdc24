// SPDX-License-Identifier: GPL-2.0
/* The doctor's lines, on the screen and in the report alike. */
#include <stdarg.h>
#include <string.h>
#include <unistd.h>

#include "doctor/doctor.h"
#include "text/json.h"

#define COLUMNS		"%-5s %-12s"
#define TEXT_WIDTH	61

/* How much of @text goes on this line of a terminal. */
static int line_length(const char *text)
{
	const char *space = NULL;

	if (strlen(text) > TEXT_WIDTH && isatty(STDOUT_FILENO))
		space = memrchr(text, ' ', TEXT_WIDTH + 1);
	return (space ?: strchr(text, '\0')) - text;
}

static void say(struct doctor *doctor, const char *verdict, const char *topic, const char *text)
{
	if (doctor->report)
		fprintf(doctor->report, COLUMNS "%s\n", verdict, topic, text);
	for (; *text && !doctor->json; verdict = "", topic = "") {
		int length = line_length(text);

		printf(COLUMNS "%.*s\n", verdict, topic, length, text);
		text += length + (text[length] == ' ');
	}
}

/* In JSON, a finding stays open for its steps. */
void finding(struct doctor *doctor, enum severity severity, const char *topic,
	     const char *format, ...)
{
	static const char * const words[] = { "ok", "warn", "fail", "skip" };
	char text[512];
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	say(doctor, severity == FAIL ? "FAIL" : words[severity], topic, text);
	doctor->count[severity]++;
	if (!doctor->json)
		return;
	printf("%s{\"verdict\": \"%s\", \"topic\": \"%s\", \"text\": ",
	       doctor->in_finding ? "]}, " : "{\"findings\": [", words[severity], topic);
	json_string(stdout, text);
	fputs(", \"steps\": [", stdout);
	doctor->in_finding = true;
	doctor->steps = 0;
}

void next_step(struct doctor *doctor, const char *format, ...)
{
	char text[512] = "-> ";
	va_list args;

	va_start(args, format);
	vsnprintf(text + 3, sizeof(text) - 3, format, args);
	va_end(args);
	say(doctor, "", "", text);
	if (!doctor->json)
		return;
	fputs(doctor->steps++ ? ", " : "", stdout);
	json_string(stdout, text + 3);
}

/* The driver cannot see that a card passes its receiver's time on a whole second late. */
static void suggest_cross_check(void)
{
	fputs("\nOn a new installation, check the second once against the receiver's own NMEA\n"
	      "output (DB-9 pin 3, 9600 8N1): see \"Cross-checking the second\" in\n"
	      "troubleshooting.md.\n", stdout);
}

void summarise(struct doctor *doctor)
{
	const unsigned int *count = doctor->count;

	if (doctor->json) {
		printf("]}], \"passed\": %u, \"skipped\": %u, ", count[PASS], count[UNKNOWN]);
		printf("\"warnings\": %u, \"failures\": %u}\n", count[WARN], count[FAIL]);
		return;
	}
	if (doctor->needs_cross_check)
		suggest_cross_check();
	printf("\nPassed %u, skipped %u, warnings %u, failures %u.\n", count[PASS], count[UNKNOWN],
	       count[WARN], count[FAIL]);
}
