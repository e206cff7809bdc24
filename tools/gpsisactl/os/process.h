/* SPDX-License-Identifier: GPL-2.0 */
#ifndef PROCESS_H
#define PROCESS_H

#include <glob.h>
#include <limits.h>
#include <sys/types.h>

#include "text/format.h"

bool process_next(const char *name, struct text *process);
bool process_runs(const char *name);

/* Each @process is a directory, /proc/PID. */
bool process_is(const char *process, const char *name);
bool process_has_open(const char *process, dev_t device);
bool process_has_shm(const char *process, int key);
bool process_option(const char *process, const char *option, char value[PATH_MAX]);

#endif
