/* SPDX-License-Identifier: GPL-2.0 */
#ifndef PROCESS_H
#define PROCESS_H

#include <limits.h>
#include <sys/types.h>

#include "os/os.h"
#include "os/program.h"

/* Each @process is a directory, /proc/PID. */
bool process_is(const char *process, const char *name);
bool process_has_open(const char *process, dev_t device);
bool process_has_shm(const char *process, int unit);
bool process_option(const char *process, const char *option, char value[PATH_MAX]);
bool process_path_option(const char *process, const char *option, char path[PATH_MAX]);

#endif
