// SPDX-License-Identifier: GPL-2.0
/* Times and spans as people write them. A form with two readings is refused by name. */
#include <ctype.h>
#include <fnmatch.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "text/format.h"
#include "text/timeparse.h"

#define FORMS	"write 2027-01-31T12:00:00Z, what 'date -R' prints, @SECONDS or now"
#define DIGITS	"0123456789"

static const char malformed[] = "not a time; " FORMS;
static const char out_of_range[] = "out of range; the card holds the years 2000 to 2099";

/* Up to the minutes. Those without a year have it last, as date(1) prints it. */
static const char * const formats[] = {
	"%Y-%m-%dT%H:%M", "%Y-%m-%d %H:%M", "%Y%m%dT%H%M",
	"%b %d %H:%M", "%d %b %H:%M", "%b %d %Y %H:%M", "%d %b %Y %H:%M",
};

/* For a text that fits none of them. The first pattern that matches counts. */
static const char * const refusals[][2] = {
	{ "???[0-9]-*-*[T ]*:*", "there is no such date, or no such time of day" },
	{ "???[0-9]-*-*[0-9]",
	  "a date without a time of day is ambiguous; add one, as in T12:00:00Z" },
	{ "*[0-9][-/.]*[0-9][-/.][0-9]*",
	  "the order of day, month and year is ambiguous; write YYYY-MM-DD" },
	{ "[0-9]:*", "a time of day without a date is ambiguous; " FORMS },
	{ "[0-9][0-9]:*", "a time of day without a date is ambiguous; " FORMS },
	{ "*[!0-9.]*", malformed },
	{ "?*", "a bare number is ambiguous; write @SECONDS for seconds since 1970" },
	{ "*", "the time is empty; " FORMS },
};

/* The names to which tzdata has given one offset since 2000: not CDT, CST, IST, KST, MSK or PST. */
static const char * const zones[] = {
	"Z+0000", "UTC+0000", "GMT+0000", "ACDT+1030", "ACST+0930", "ADT-0300", "AEDT+1100",
	"AEST+1000", "AKDT-0800", "AKST-0900", "AST-0400", "AWST+0800", "BST+0100", "CAT+0200",
	"CEST+0200", "CET+0100", "CHST+1000", "EAT+0300", "EDT-0400", "EEST+0300", "EET+0200",
	"EST-0500", "HDT-0900", "HKT+0800", "HST-1000", "IDT+0300", "JST+0900", "MDT-0600",
	"MEST+0200", "MET+0100", "MST-0700", "NDT-0230", "NST-0330", "NZDT+1300", "NZST+1200",
	"PDT-0700", "PKT+0500", "SAST+0200", "SST-1100", "WAT+0100", "WEST+0100", "WET+0000",
	"WIB+0700", "WIT+0900", "WITA+0800",
};

/* Moves *p past @expected, if that comes next. */
static bool take(const char **p, const char *expected)
{
	bool found = !strncmp(*p, expected, strlen(expected));

	*p += found * strlen(expected);
	return found;
}

/* If so, a comma begins their fraction. */
static bool ends_with_seconds(const char *text)
{
	return !fnmatch("*:[0-9][0-9]", text, 0) || !fnmatch("*[0-9]T[0-9]*", text, 0) ||
	       text[0] == '@';
}

/* In capitals and ASCII, with single blanks. Pasted text brings odd blanks, dashes and quotes. */
static struct text normalise(const char *p)
{
	struct text text = { };
	char *to = text.s;

	while (*p && to < text.s + sizeof(text.s) - 1) {
		if (take(&p, "\u00a0") || take(&p, "\u202f") || take(&p, "\u200b") ||
		    take(&p, "\ufeff") || take(&p, ", ") ||
		    (!ends_with_seconds(text.s) && take(&p, ",")) ||
		    (isspace((unsigned char)*p) && p++))
			to = stpcpy(to, to > text.s && to[-1] != ' ' ? " " : "");
		else if (take(&p, "\u2011") || take(&p, "\u2013") || take(&p, "\u2212"))
			*to++ = '-';
		else if (take(&p, "\u00b5") || take(&p, "\u03bc"))
			*to++ = 'U';
		else
			*to++ = toupper((unsigned char)*p++);
	}
	if (to > text.s && to[-1] == ' ')
		*--to = '\0';
	if (to > text.s + 1 && text.s[0] == '"' && to[-1] == '"')
		return format_text("%.*s", (int)(to - text.s - 2), text.s + 1);
	return text;
}

/* In nanoseconds; further digits are dropped. */
static __s64 take_fraction(const char **p)
{
	__s64 ns = 0, weight = NSEC_PER_SEC;

	if ((**p == '.' || **p == ',') && isdigit((unsigned char)(*p)[1]))
		for (++*p; isdigit((unsigned char)**p); ++*p)
			ns += (**p - '0') * (weight /= 10);
	return ns;
}

/* +HH, +HHMM or +HH:MM */
static const char *take_offset(const char **p, int *seconds_east)
{
	const char *text = *p;
	int hours, minutes = 0;

	if (fnmatch("[-+][0-9][0-9]*", text, 0))
		return malformed;
	hours = (text[1] - '0') * 10 + text[2] - '0';
	*p += 3;
	if (!fnmatch("[0-9][0-9]*", *p + (**p == ':'), 0)) {
		take(p, ":");
		minutes = ((*p)[0] - '0') * 10 + (*p)[1] - '0';
		*p += 2;
	}
	*seconds_east = (hours * 60 + minutes) * (*text == '-' ? -60 : 60);
	return hours > 23 || minutes > 59 ? "there is no such offset from UTC" : NULL;
}

static const char *take_zone(const char **p, int *seconds_east)
{
	size_t letters = strspn(*p, "ABCDEFGHIJKLMNOPQRSTUVWXYZ");

	if (!**p || isdigit((unsigned char)**p))
		return "a time without a zone is ambiguous; add Z, or an offset such as +01:00";
	if (!letters)
		return take_offset(p, seconds_east);
	if ((*p)[letters] == '+' || (*p)[letters] == '-')
		return "a zone name with an offset is ambiguous in sign; drop the name";
	for (size_t i = 0; i < ARRAY_SIZE(zones); i++) {
		if (strcspn(zones[i], "+-") == letters && !strncmp(zones[i], *p, letters)) {
			*p += letters;
			return take_offset(&(const char *){ zones[i] + letters }, seconds_east);
		}
	}
	return "that zone name is ambiguous; use Z, or an offset such as +01:00";
}

/* What follows the minutes: seconds, a fraction, AM or PM, the zone, and perhaps the year. */
static const char *take_rest(const char *p, const char *format, struct tm *tm, __s64 *nsec,
			     int *seconds_east)
{
	const char *refusal;

	if (strchr(format, ':') ? take(&p, ":") : isdigit((unsigned char)*p)) {
		if (strspn(p, DIGITS) != 2)
			return malformed;
		tm->tm_sec = strtol(p, (char **)&p, 10);
		*nsec = take_fraction(&p);
	}
	take(&p, " ");
	if (take(&p, "AM") || take(&p, "PM")) {
		if (tm->tm_hour < 1 || tm->tm_hour > 12)
			return "there is no such time of day";
		tm->tm_hour = tm->tm_hour % 12 + (p[-2] == 'P') * 12;
		take(&p, " ");
	}
	if (tm->tm_sec >= 60)
		return tm->tm_sec > 60 ? "there is no such time of day" :
		       "the card cannot be set to a leap second; use the second after it";
	refusal = take_zone(&p, seconds_east);
	if (!refusal && !strchr(format, 'Y') && !*p)
		return "a date without a year is ambiguous; " FORMS;
	if (!refusal && !strchr(format, 'Y'))
		p = strptime(p, " %Y", tm);
	return refusal ?: !p || *p ? malformed : NULL;
}

/* We run in the C locale, so the names of days and months are English. */
static const char *parse_calendar(const char *text, __s64 *sec, __s64 *nsec)
{
	struct tm named = { .tm_wday = -1 }, tm, normal;
	const char *date = strptime(text, "%a ", &named) ?: text, *p = NULL, *refusal;
	int seconds_east;
	size_t i;

	for (i = 0; i < ARRAY_SIZE(formats) && !p; i++) {
		tm = (struct tm){ };
		p = strptime(date, formats[i], &tm);
		/* strptime() also takes a year of two digits, and a minute of one. */
		if (p && (tm.tm_year < -900 || !isdigit((unsigned char)p[-2]) ||
			  (!strchr(formats[i], ':') && p - date != strlen("YYYYMMDDTHHMM"))))
			p = NULL;
	}
	for (size_t j = 0; !p; j++)
		if (!fnmatch(refusals[j][0], text, 0))
			return refusals[j][1];
	refusal = take_rest(p, formats[i - 1], &tm, nsec, &seconds_east);
	if (refusal)
		return refusal;
	normal = tm;
	*sec = timegm(&normal) - seconds_east;
	if (normal.tm_mday != tm.tm_mday)
		return "there is no such date";
	if (named.tm_wday >= 0 && named.tm_wday != normal.tm_wday)
		return "that date is another day of the week";
	return NULL;
}

/* Returns NULL, or why @given is refused. */
const char *parse_time(const char *given, __s64 now_ns, __s64 *utc_ns)
{
	struct text text = normalise(given);
	const char *p = text.s, *refusal = NULL;
	__s64 sec = now_ns / NSEC_PER_SEC, nsec = 0;

	if (!strcmp(p, "NOW")) {
		nsec = now_ns % NSEC_PER_SEC;
	} else if (take(&p, "@")) {
		sec = strtoll(p, (char **)&p, 10);
		nsec = take_fraction(&p);
		refusal = *p || !isdigit((unsigned char)p[-1]) ? malformed : NULL;
	} else {
		refusal = parse_calendar(p, &sec, &nsec);
	}
	if (refusal || sec < RTC_FIRST_SEC || sec > RTC_LAST_SEC)
		return refusal ?: out_of_range;
	*utc_ns = sec * NSEC_PER_SEC + nsec;
	return NULL;
}

/* A positive span such as 1ms or 0.5 ms. Returns NULL, or why @given is refused. */
const char *parse_span(const char *given, __u64 *ns)
{
	struct text text = normalise(given);
	const char *p = text.s;
	double value = strtod(p, (char **)&p), unit_ns;

	take(&p, " ");
	unit_ns = take(&p, "NS") ? 1 : take(&p, "US") ? 1e3 : take(&p, "MS") ? 1e6 :
		  take(&p, "S") ? 1e9 : take(&p, "MIN") ? 60e9 : take(&p, "H") ? 3600e9 :
		  take(&p, "D") ? 86400e9 : 0;
	if (*p || !isdigit((unsigned char)text.s[text.s[0] == '.']))
		return "not a span; write a number and ns, us, ms, s, min, h or d";
	/* A fraction can only be of a second, as chrony and ntpd have it. */
	if (!unit_ns && value >= 1)
		return "a bare number is ambiguous; add ns, us, ms, s, min, h or d";
	value *= unit_ns ?: NSEC_PER_SEC;
	if (value < 1 || value > 1e18)
		return "out of range; the least is 1ns";
	*ns = value + 0.5;
	return NULL;
}
