// SPDX-License-Identifier: GPL-2.0
/* Times and spans on the command line. A form with two readings is refused by name. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <time.h>

#include "text/timeparse.h"
#include "text/zones.h"

#define FORMS "write 2027-01-31T12:00:00Z, what 'date -R' prints, @SECONDS or now"
#define DIGITS "0123456789"

static const char malformed[] = "not a time; " FORMS;
static const char no_zone[] =
	"a time without a zone is ambiguous; add Z, or an offset such as +01:00";
static const char ambiguous_zone[] =
	"a zone name is ambiguous; use Z for UTC, or an offset such as +01:00";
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

static const char *parse_date(const char **p, struct tm *tm, bool *basic)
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

	*basic = digits == strlen("YYYYMMDD");
	if (!number(p, 4, 4, &tm->tm_year) || !(*basic || hyphen(p)) ||
	    !number(p, 1, 2, &tm->tm_mon) || !(*basic || hyphen(p)) ||
	    !number(p, 1, 2, &tm->tm_mday) || isdigit((unsigned char)**p))
		return malformed;
	tm->tm_year -= 1900;
	tm->tm_mon--;
	return NULL;
}

/* ISO 8601's @basic form has no colons. */
static const char *parse_time_of_day(const char **p, struct tm *tm, __s64 *nsec, bool basic)
{
	if (!**p)
		return "a date without a time of day is ambiguous; add one, as in T12:00:00Z";
	if (!number(p, basic ? 2 : 1, 2, &tm->tm_hour) || !(basic || word(p, ":")) ||
	    !number(p, 2, 2, &tm->tm_min))
		return malformed;
	if (basic ? isdigit((unsigned char)**p) : word(p, ":")) {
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
		return no_zone;
	if (word(p, "AM") || word(p, "PM"))
		return "AM and PM are not taken; use the 24-hour clock, and Z or an offset";
	if ((word(p, "Z") || word(p, "UTC") || word(p, "GMT")) && !isalpha((unsigned char)**p)) {
		if (word(p, "+") || hyphen(p))
			return "a zone name with an offset is ambiguous in sign; drop the name";
		return NULL;
	}
	if (isalpha((unsigned char)*start))
		return ambiguous_zone;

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

static const char *parse_iso(const char **p, struct tm *tm, __s64 *nsec, int *seconds_east)
{
	bool basic;
	const char *error = parse_date(p, tm, &basic);

	if (error)
		return error;
	/* Eight digits could also be DDMMYYYY, unless a T shows that this is ISO 8601. */
	if (!word(p, "T") && (basic || !blanks(p)) && **p)
		return malformed;
	return parse_time_of_day(p, tm, nsec, basic) ?: parse_zone(p, seconds_east);
}

/* A month for "%b", or a day of the week for "%a". We run in the C locale, so they are English. */
static bool name(const char **p, const char *format, struct tm *tm)
{
	const char *end = isalpha((unsigned char)**p) ? strptime(*p, format, tm) : NULL;

	if (!end || isalpha((unsigned char)*end))
		return false;
	*p = end;
	word(p, ",");
	blanks(p);
	return true;
}

/* A number that stands alone, unlike the hour in 12:00. */
static bool field(const char **p, size_t min_digits, size_t max_digits, int *value)
{
	size_t digits = strspn(*p, DIGITS);

	if (digits > max_digits || (*p)[digits] == ':' || !number(p, min_digits, digits, value))
		return false;
	word(p, ",");
	blanks(p);
	return true;
}

/* What follows the date in the output of date(1), whose zone names are those of tzdata. */
static const char *parse_clock_and_zone(const char **p, struct tm *tm, __s64 *nsec,
					int *seconds_east)
{
	const char *error = parse_time_of_day(p, tm, nsec, false);
	size_t length = 0;
	bool pm;

	if (error)
		return error;
	blanks(p);
	pm = word(p, "PM");
	if (pm || word(p, "AM")) {
		if (!blanks(p) && **p)
			return ambiguous_zone;
		if (tm->tm_hour < 1 || tm->tm_hour > 12)
			return "there is no such time of day";
		tm->tm_hour = tm->tm_hour % 12 + (pm ? 12 : 0);
	}
	if (isdigit((unsigned char)**p))
		return no_zone;
	while (isalpha((unsigned char)(*p)[length]))
		length++;
	if (!zone_offset(*p, length, seconds_east))
		return parse_zone(p, seconds_east);
	*p += length;
	return NULL;
}

/*
 * "Sun Jan 31 13:00:00 CET 2027" or "Sun, 31 Jan 2027 13:00:00 +0100". English
 * locales differ in where they put the day and the year.
 */
static const char *parse_named(const char **p, struct tm *tm, __s64 *nsec, int *seconds_east)
{
	struct tm names = { .tm_wday = -1 };
	bool day_first, year_first;
	const char *error;

	name(p, "%a", &names);
	tm->tm_wday = names.tm_wday;
	day_first = field(p, 1, 2, &tm->tm_mday);
	if (!name(p, "%b", &names) || !(day_first || field(p, 1, 2, &tm->tm_mday)))
		return malformed;
	tm->tm_mon = names.tm_mon;
	year_first = field(p, 4, 4, &tm->tm_year);
	error = parse_clock_and_zone(p, tm, nsec, seconds_east);
	if (error)
		return error;
	if (!year_first && !(blanks(p) && field(p, 4, 4, &tm->tm_year)))
		return "a date without a year is ambiguous; " FORMS;
	tm->tm_year -= 1900;
	return NULL;
}

static bool starts_with_name(const char *text)
{
	int day;

	field(&text, 1, 2, &day);
	return isalpha((unsigned char)*text);
}

static const char *parse_calendar(const char **p, __s64 *sec, __s64 *nsec)
{
	struct tm tm = { .tm_wday = -1 }, normalised;
	int seconds_east = 0;
	const char *error = starts_with_name(*p) ? parse_named(p, &tm, nsec, &seconds_east) :
						   parse_iso(p, &tm, nsec, &seconds_east);

	if (error)
		return error;
	normalised = tm;
	*sec = timegm(&normalised) - seconds_east;
	if (normalised.tm_mday != tm.tm_mday || normalised.tm_mon != tm.tm_mon)
		return "there is no such date";
	if (tm.tm_wday >= 0 && tm.tm_wday != normalised.tm_wday)
		return "that date is another day of the week";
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
