/* SPDX-License-Identifier: GPL-2.0 */
#ifndef TIMEPARSE_H
#define TIMEPARSE_H

#include "os/os.h"

/* The card's RTC holds the years 2000 to 2099. */
#define RTC_FIRST_SEC	946684800LL
#define RTC_LAST_SEC	4102444799LL

const char *parse_time(const char *text, __s64 now_ns, __s64 *utc_ns);
const char *parse_span(const char *text, __u64 *ns);

#endif
