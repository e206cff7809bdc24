// SPDX-License-Identifier: GPL-2.0
/* The TIME of set-time. Nothing is guessed: a form with two readings is refused by name. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <time.h>

#include "timeparse.h"

#define FORMS "write 2027-01-31T12:00:00Z, '2027-01-31 13:00:00+01:00', @SECONDS or now"
#define DIGITS "0123456789"

static const char malformed[] = "not a time; " FORMS;
static const char out_of_range[] = "out of range; the card holds the years 2000 to 2099";

/* Each helper moves *p past what it recognises. */
static bool word(const char **p, const char *expected)
{
	size_t length = strlen(expected);

	if (strncasecmp(*p, expected, length))
		return false;
	*p += length;
	return true;
}

/* Pasted text brings no-break spaces, zero-width spaces and byte-order marks. */
static bool blanks(const char **p)
{
	const char *start = *p;

	do {
		*p += strspn(*p, " \t\r\n");
	} while (word(p, "\u00a0") || word(p, "\u202f") || word(p, "\u200b") || word(p, "\ufeff"));
	return *p != start;
}

/* Word processors turn a hyphen into a no-break hyphen, a dash or a minus sign. */
static bool hyphen(const char **p)
{
	return word(p, "-") || word(p, "\u2011") || word(p, "\u2013") || word(p, "\u2212");
}

static bool number(const char **p, size_t min_digits, size_t max_digits, int *value)
{
	size_t digits = strspn(*p, DIGITS);

	if (digits < min_digits)
		return false;
	*value = 0;
	for (size_t i = 0; i < digits && i < max_digits; i++)
		*value = *value * 10 + *(*p)++ - '0';
	return true;
}

/* In nanoseconds; further digits are dropped. */
static __s64 fraction(const char **p)
{
	__s64 ns = 0, weight = NSEC_PER_SEC;

	if ((**p != '.' && **p != ',') || !isdigit((unsigned char)(*p)[1]))
		return 0;
	for (++*p; isdigit((unsigned char)**p); ++*p) {
		weight /= 10;
		ns += (**p - '0') * weight;
	}
	return ns;
}

static const char *parse_seconds(const char **p, __s64 *sec, __s64 *nsec)
{
	if (hyphen(p))
		return out_of_range;
	if (!isdigit((unsigned char)**p))
		return malformed;
	for (*sec = 0; isdigit((unsigned char)**p); ++*p) {
		*sec = *sec * 10 + **p - '0';
		if (*sec > RTC_LAST_SEC)
			return out_of_range;
	}
	*nsec = fraction(p);
	return NULL;
}

static const char *parse_date(const char **p, struct tm *tm)
{
	size_t digits = strspn(*p, DIGITS);
	const char *after = *p + digits;

	if ((digits == 1 || digits == 2) && *after == ':')
		return "a time of day without a date is ambiguous; " FORMS;
	if ((digits == 1 || digits == 2) && (*after == '/' || *after == '.' || hyphen(&after)))
		return "the order of day, month and year is ambiguous; write YYYY-MM-DD";
	fraction(&after);
	blanks(&after);
	if (digits && !*after)
		return "a bare number is ambiguous; write @SECONDS for seconds since 1970";

	if (!number(p, 4, 4, &tm->tm_year) || !hyphen(p) || !number(p, 1, 2, &tm->tm_mon) ||
	    !hyphen(p) || !number(p, 1, 2, &tm->tm_mday) || isdigit((unsigned char)**p))
		return malformed;
	tm->tm_year -= 1900;
	tm->tm_mon--;
	return NULL;
}

static const char *parse_time_of_day(const char **p, struct tm *tm, __s64 *nsec)
{
	bool separated = blanks(p) || word(p, "T");

	if (!**p)
		return "a date without a time of day is ambiguous; add one, as in T12:00:00Z";
	if (!separated || !number(p, 1, 2, &tm->tm_hour) || !word(p, ":") ||
	    !number(p, 2, 2, &tm->tm_min))
		return malformed;
	if (word(p, ":")) {
		if (!number(p, 2, 2, &tm->tm_sec))
			return malformed;
		*nsec = fraction(p);
	}
	if (tm->tm_hour > 23 || tm->tm_min > 59 || tm->tm_sec > 60)
		return "there is no such time of day";
	if (tm->tm_sec == 60)
		return "the card cannot be set to a leap second; use the second after it";
	return NULL;
}

static const char *parse_zone(const char **p, int *seconds_east)
{
	int hours, minutes = 0, sign;
	const char *start;

	blanks(p);
	start = *p;
	if (!**p || **p == '"')
		return "a time without a zone is ambiguous; add Z, or an offset such as +01:00";
	if (word(p, "AM") || word(p, "PM"))
		return "AM and PM are not taken; use the 24-hour clock, and Z or an offset";
	if ((word(p, "Z") || word(p, "UTC") || word(p, "GMT")) && !isalpha((unsigned char)**p)) {
		if (word(p, "+") || hyphen(p))
			return "a zone name with an offset is ambiguous in sign; drop the name";
		return NULL;
	}
	if (isalpha((unsigned char)*start))
		return "a zone name is ambiguous; use Z for UTC, or an offset such as +01:00";

	sign = word(p, "+") ? 1 : hyphen(p) ? -1 : 0;
	if (!sign || !number(p, 2, 2, &hours))
		return malformed;
	if ((word(p, ":") || isdigit((unsigned char)**p)) && !number(p, 2, 2, &minutes))
		return malformed;
	if (hours > 23 || minutes > 59)
		return "there is no such offset from UTC";
	*seconds_east = sign * (hours * 3600 + minutes * 60);
	return NULL;
}

static const char *parse_calendar(const char **p, __s64 *sec, __s64 *nsec)
{
	struct tm tm = { }, normalised;
	int seconds_east = 0;
	const char *error = parse_date(p, &tm) ?: parse_time_of_day(p, &tm, nsec) ?:
			    parse_zone(p, &seconds_east);

	if (error)
		return error;
	normalised = tm;
	*sec = timegm(&normalised) - seconds_east;
	if (normalised.tm_mday != tm.tm_mday || normalised.tm_mon != tm.tm_mon)
		return "there is no such date";
	return NULL;
}

/* Returns NULL, or why @text is refused. */
const char *parse_time(const char *text, __s64 now_ns, __s64 *utc_ns)
{
	__s64 sec = now_ns / NSEC_PER_SEC, nsec = 0;
	const char *error = NULL;
	bool quoted;

	blanks(&text);
	if (!*text)
		return "the time is empty; " FORMS;
	/* A string taken from JSON may still have its quotes. */
	quoted = word(&text, "\"");
	if (word(&text, "now"))
		nsec = now_ns % NSEC_PER_SEC;
	else if (word(&text, "@"))
		error = parse_seconds(&text, &sec, &nsec);
	else
		error = parse_calendar(&text, &sec, &nsec);
	if (error)
		return error;
	if (quoted && !word(&text, "\""))
		return malformed;
	blanks(&text);
	if (*text)
		return malformed;
	if (sec < RTC_FIRST_SEC || sec > RTC_LAST_SEC)
		return out_of_range;
	*utc_ns = sec * NSEC_PER_SEC + nsec;
	return NULL;
}

/* A positive span such as 1ms or 0.5 ms. Returns NULL, or why @text is refused. */
const char *parse_span(const char *text, __u64 *ns)
{
	static const struct {
		const char *name;
		__s64 ns;
	} units[] = {
		{ "ns", 1 }, { "us", 1000 }, { "\u00b5s", 1000 }, { "\u03bcs", 1000 },
		{ "ms", NSEC_PER_MSEC }, { "s", NSEC_PER_SEC },
	};
	static const char not_a_span[] = "not a span; write a number and ns, us, ms or s";
	double value, unit_ns = 0;
	char *end;

	blanks(&text);
	if (!isdigit((unsigned char)text[*text == '.']))
		return not_a_span;
	value = strtod(text, &end);
	text = end;
	blanks(&text);
	for (size_t i = 0; i < ARRAY_SIZE(units) && !unit_ns; i++)
		if (word(&text, units[i].name))
			unit_ns = units[i].ns;
	blanks(&text);
	if (*text)
		return not_a_span;
	/* A fraction can only be of a second, as chrony and ntpd have it. */
	if (!unit_ns && value >= 1)
		return "a bare number is ambiguous; add ns, us, ms or s";
	value *= unit_ns ?: NSEC_PER_SEC;
	if (value < 1 || value > 1e18)
		return "out of range; the least is 1ns";
	*ns = value + 0.5;
	return NULL;
}
