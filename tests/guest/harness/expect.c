// SPDX-License-Identifier: GPL-2.0
/* How a case fails. */
#include <stdarg.h>

#include "harness.h"

static char doing[200];

/* Says where in a loop a failure came. */
void context(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	vsnprintf(doing, sizeof(doing), format, args);
	va_end(args);
}

void fail(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	printf("# at %.3f s%s%s: ", now() / 1e9, *doing ? ", " : "", doing);
	vprintf(format, args);
	va_end(args);
	putchar('\n');
	exit(EXIT_FAILURE);
}

void expect_range(const char *file, int line, const char *text, __s64 value, __s64 min, __s64 max)
{
	if (value < min || value > max)
		fail("%s:%d: %s is %lld, not %lld to %lld", file, line, text, value, min, max);
}

void expect_equal(const char *file, int line, const char *text, __s64 value, __s64 wanted)
{
	if (value != wanted)
		fail("%s:%d: %s is %lld, not %lld", file, line, text, value, wanted);
}

int error_of(long result)
{
	return result < 0 ? errno : 0;
}
