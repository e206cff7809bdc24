/* SPDX-License-Identifier: GPL-2.0 */
/* The little that the card model needs from the kernel, or from libc. */
#ifndef MODEL_ENV_H
#define MODEL_ENV_H

#include <linux/types.h>

#ifdef __KERNEL__

#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/math64.h>
#include <linux/string.h>

#else

#include <errno.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>

typedef __u8 u8;
typedef __u32 u32;
typedef __u64 u64;
typedef __s64 s64;

static inline s64 div64_s64(s64 dividend, s64 divisor)
{
	return dividend / divisor;
}

#endif

/* Rounds down, for a positive divisor. */
static inline s64 model_div(s64 dividend, s64 divisor)
{
	return div64_s64(dividend < 0 ? dividend - divisor + 1 : dividend, divisor);
}

static inline s64 model_mod(s64 dividend, s64 divisor)
{
	return dividend - model_div(dividend, divisor) * divisor;
}

#endif
