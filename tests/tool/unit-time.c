// SPDX-License-Identifier: GPL-2.0
#include <stdio.h>
#include <string.h>

#include "text/format.h"
#include "text/timeparse.h"
#include "unit.h"

#define NOW_NS	1800000000123456789
#define NOON	"1801396800.000000000"	/* 2027-01-31T12:00:00Z */

/* What is expected is seconds since 1970, or words of the refusal. */
static const struct {
	const char *name, *text, *expected;
} cases[] = {
	{ "now", "now", "1800000000.123456789" },
	{ "Z", "2027-01-31T12:00:00Z", NOON },
	{ "lower case", "2027-01-31t12:00:00z", NOON },
	{ "space for T", "2027-01-31 12:00:00Z", NOON },
	{ "east", "2027-01-31T17:45:00+05:45", NOON },
	{ "west", "2027-01-31T08:30:00-03:30", NOON },
	{ "offset over midnight", "2027-02-01T01:00:00+13:00", NOON },
	{ "offset without a colon", "2027-01-31 07:00:00 -0500", NOON },
	{ "offset in hours", "2027-01-31 13:00:00+01", NOON },
	{ "UTC", "2027-01-31 12:00:00 UTC", NOON },
	{ "no seconds", "2027-01-31T12:00Z", NOON },
	{ "no leading zeros", "2027-1-31 9:00:00-03:00", NOON },
	{ "pasted blanks", "\ufeff 2027-01-31\u00a012:00:00Z\u200b\r\n", NOON },
	{ "typeset dashes", "2027\u201101\u201331T07:00:00\u221205:00", NOON },
	{ "quotes", "\"2027-01-31T12:00:00Z\"", NOON },
	{ "fraction", "2027-01-31T12:00:00.25Z", "1801396800.250000000" },
	{ "long fraction", "2027-01-31T12:00:00,1234567899Z", "1801396800.123456789" },
	{ "seconds", "@1801396800", NOON },
	{ "seconds with a fraction", "@1801396800.5", "1801396800.500000000" },
	{ "first second", "2000-01-01T00:00:00Z", "946684800.000000000" },
	{ "last second", "2099-12-31T23:59:59Z", "4102444799.000000000" },
	{ "29 February after 2038", "2040-02-29T12:04:05Z", "2214129845.000000000" },
	{ "basic", "20270131T120000Z", NOON },
	{ "basic with an offset", "20270131T174500+0545", NOON },
	{ "basic without seconds", "20270131T0700-05", NOON },
	{ "basic with a fraction", "20270131T120000,5Z", "1801396800.500000000" },
	{ "date", "Sun Jan 31 12:00:00 UTC 2027", NOON },
	{ "date, early in a month", "Mon Feb  1 01:00:00 NZDT 2027", NOON },
	{ "date in Berlin", "Sun Jan 31 13:00:00 CET 2027", NOON },
	{ "date in Kathmandu", "Sun Jan 31 17:45:00 +0545 2027", NOON },
	{ "date in Brazil", "Sun Jan 31 09:00:00 -03 2027", NOON },
	{ "date in en_US", "Sun Jan 31 07:00:00 AM EST 2027", NOON },
	{ "date in en_US, at noon", "Sun Jan 31 12:00:00 PM UTC 2027", NOON },
	{ "date in en_US, at midnight", "Mon Feb  1 12:00:00 AM +12 2027", NOON },
	{ "date in an older en_US", "Sun 31 Jan 2027 09:00:00 PM JST", NOON },
	{ "date in en_GB", "Sun 31 Jan 12:00:00 GMT 2027", NOON },
	{ "date with whole names", "Sunday 31 January 2027 08:00:00 PM HKT", NOON },
	{ "date, pasted", "Sun\u00a0Jan\u00a031\u00a013:00:00\u00a0CET\u00a02027", NOON },
	{ "date with CET+1", "Sun 31 Jan 2027 13:00:00 CET+1", "ambiguous in sign" },
	{ "date -R", "Sun, 31 Jan 2027 08:30:00 -0330", NOON },
	{ "commas without blanks", "Sun,Jan 31,2027 12:00:00 UTC", NOON },
	{ "date -R without the weekday", "31 Jan 2027 12:00 +0000", NOON },
	{ "date in Chicago or China", "Sun Jan 31 06:00:00 CST 2027", "zone name is ambiguous" },
	{ "date in India or Israel", "Sun Jan 31 17:30:00 IST 2027", "zone name is ambiguous" },
	{ "date in Seattle or Manila", "Sun Jan 31 04:00:00 PST 2027", "zone name is ambiguous" },
	{ "date without a zone", "Sun Jan 31 12:00:00 2027", "without a zone is ambiguous" },
	{ "date without a year", "Sun Jan 31 12:00:00 UTC", "without a year is ambiguous" },
	{ "date with two years", "Sun 31 Jan 2027 12:00:00 UTC 2028", "not a time" },
	{ "date with GMT+1", "Sun Jan 31 12:00:00 GMT+1 2027", "ambiguous in sign" },
	{ "date in German", "So 31. Jan 13:00:00 CET 2027", "not a time" },
	{ "wrong weekday", "Mon, 31 Jan 2027 12:00:00 +0000", "another day of the week" },
	{ "31 February", "31 Feb 2027 12:00:00 +0000", "no such date" },
	{ "two-digit year", "Sun, 31 Jan 27 12:00:00 +0000", "not a time" },
	{ "13 PM", "Sun Jan 31 13:00:00 PM UTC 2027", "no such time" },
	{ "basic without a zone", "20270131T120000", "without a zone is ambiguous" },
	{ "basic without its T", "20120112 120000Z", "not a time" },
	{ "basic with five digits", "20270131T12000Z", "not a time" },
	{ "basic with seven digits", "20270131T1200001Z", "not a time" },
	{ "no zone", "2027-01-31T12:00:00", "without a zone is ambiguous" },
	{ "zone name", "2027-01-31 12:00:00 CST", "zone name is ambiguous" },
	{ "UTC+2", "2027-01-31 12:00:00 UTC+2", "ambiguous in sign" },
	{ "PM", "2027-01-31 01:00:00 PM", "without a zone is ambiguous" },
	{ "PM with a zone", "2027-01-31 01:00:00 PM +01", NOON },
	{ "slashes", "01/02/2027 12:00:00Z", "day, month and year is ambiguous" },
	{ "dots", "1.2.2027 12:00:00Z", "day, month and year is ambiguous" },
	{ "short year", "27-01-31T12:00:00Z", "day, month and year is ambiguous" },
	{ "date alone", "2027-01-31", "without a time of day is ambiguous" },
	{ "time alone", "12:00:00Z", "without a date is ambiguous" },
	{ "bare number", "1801396800", "bare number is ambiguous" },
	{ "29 February 2027", "2027-02-29T00:00:00Z", "no such date" },
	{ "month 13", "2027-13-01T00:00:00Z", "no such date" },
	{ "day 0", "2027-01-00T00:00:00Z", "no such date" },
	{ "hour 24", "2027-01-31T24:00:00Z", "no such time" },
	{ "leap second", "2016-12-31T23:59:60Z", "leap second" },
	{ "offset of a day", "2027-01-31T12:00:00+24:00", "no such offset" },
	{ "1999", "1999-12-31T23:59:59Z", "out of range" },
	{ "1999 by its offset", "2000-01-01T00:30:00+01:00", "out of range" },
	{ "2100", "@4102444800", "out of range" },
	{ "milliseconds", "@1801396800000", "out of range" },
	{ "negative", "@-1", "out of range" },
	{ "empty", " ", "is empty" },
	{ "open quote", "\"now", "not a time" },
	{ "trailing text", "2027-01-31T12:00:00Z x", "not a time" },
	{ "three-digit seconds", "2027-01-31T12:00:001Z", "not a time" },
	{ "nowhere", "nowhere", "not a time" },
};

static const struct {
	const char *text, *expected;
} spans[] = {
	{ "1ns", "0.000000001" },
	{ "50us", "0.000050000" },
	{ "50 \u00b5s", "0.000050000" },
	{ ".3ms", "0.000300000" },
	{ "2s", "2.000000000" },
	{ "0.001", "0.001000000" },
	{ "1e-4", "0.000100000" },
	{ "100", "bare number is ambiguous" },
	{ "0", "out of range" },
	{ "0.4ns", "out of range" },
	{ "1e999s", "out of range" },
	{ "-1ms", "not a span" },
	{ "1,5ms", "not a span" },
	{ "2 min", "120.000000000" },
	{ "1d", "86400.000000000" },
	{ "1m", "not a span" },
	{ "nan", "not a span" },
};

static void test_spans(void)
{
	for (size_t i = 0; i < ARRAY_SIZE(spans); i++) {
		__u64 ns = 0;
		const char *refusal = parse_span(spans[i].text, &ns);
		char name[64];

		if (refusal && strstr(refusal, spans[i].expected))
			refusal = spans[i].expected;
		snprintf(name, sizeof(name), "span: %s", spans[i].text);
		expect(name, refusal ?: format_seconds(ns).s, spans[i].expected);
	}
}

void test_time(void)
{
	test_spans();
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		__s64 ns = 0;
		const char *refusal = parse_time(cases[i].text, NOW_NS, &ns);
		char name[64];

		if (refusal && strstr(refusal, cases[i].expected))
			refusal = cases[i].expected;
		snprintf(name, sizeof(name), "time: %s", cases[i].name);
		expect(name, refusal ?: format_seconds(ns).s, cases[i].expected);
	}
	expect("time: a system clock before 1970", format_seconds(-5).s, "-0.000000005");
	expect("time: a span rounds into the next unit", format_span(999960).s, "1.0 ms");
}
