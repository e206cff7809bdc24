/* SPDX-License-Identifier: GPL-2.0 */
/* Stands in for the kernel's headers, so that the driver's pure parts build as a program. */
#ifndef REPLAY_KERNEL_H
#define REPLAY_KERNEL_H

#include <assert.h>
#include <errno.h>
#include <linux/types.h>
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "../os/os.h"

typedef __u8 u8;
typedef __u16 u16;
typedef __u32 u32;
typedef __u64 u64;
typedef __s32 s32;
typedef __s64 s64;
typedef __s64 time64_t;

#define U16_MAX		UINT16_MAX
#define S32_MAX		INT32_MAX
#define S64_MAX		INT64_MAX
#define S64_MIN		INT64_MIN
#define MSEC_PER_SEC	1000L
#define NSEC_PER_USEC	1000L

#define min_t(type, a, b)	((type)min((type)(a), (type)(b)))
#define max_t(type, a, b)	((type)max((type)(a), (type)(b)))
#define max3(a, b, c)		max(max(a, b), c)
#define clamp_t(type, x, low, high) ((type)clamp((type)(x), low, high))
#define fallthrough		__attribute__((__fallthrough__))
#define abs(x)			llabs(x)
#define hweight8(x)		__builtin_popcount(x)
#define BIT(n)			(1UL << (n))

static inline s64 min(s64 a, s64 b)
{
	return a < b ? a : b;
}

static inline s64 max(s64 a, s64 b)
{
	return a > b ? a : b;
}

static inline s64 clamp(s64 value, s64 low, s64 high)
{
	return min(max(value, low), high);
}

static inline s64 div_s64(s64 dividend, s32 divisor)
{
	return dividend / divisor;
}

static inline s64 div_s64_rem(s64 dividend, s32 divisor, s32 *remainder)
{
	*remainder = dividend % divisor;
	return dividend / divisor;
}

static inline u64 div_u64_rem(u64 dividend, u32 divisor, u32 *remainder)
{
	*remainder = dividend % divisor;
	return dividend / divisor;
}

static inline unsigned long int_sqrt(unsigned long value)
{
	return sqrt(value);
}

static inline void time64_to_tm(time64_t utc, int offset, struct tm *tm)
{
	time_t seconds = utc + offset;

	gmtime_r(&seconds, tm);
}

static inline time64_t mktime64(int year, int month, int day, int hour, int minute, int second)
{
	return timegm(&(struct tm){ second, minute, hour, day, month - 1, year - 1900 });
}

#endif
