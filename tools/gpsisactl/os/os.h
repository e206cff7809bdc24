/* SPDX-License-Identifier: GPL-2.0 */
#ifndef OS_H
#define OS_H

#include <linux/types.h>
#include <stdbool.h>
#include <stddef.h>

#define NSEC_PER_SEC	1000000000LL
#define NSEC_PER_MSEC	1000000LL

#define ARRAY_SIZE(array) (sizeof(array) / sizeof(*(array)))
#define __printf(string, first) __attribute((format(printf, string, first)))

__s64 clock_ns(int clock);
__s64 clock_base_ns(void);
int ms_until(__s64 monotonic_ns);
int stop_signals_open(void);
const char *write_error(int error);
bool read_line(char *line, size_t size, const char *path_format, ...) __printf(3, 4);

#endif
