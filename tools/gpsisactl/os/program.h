/* SPDX-License-Identifier: GPL-2.0 */
#ifndef PROGRAM_H
#define PROGRAM_H

#include "os/os.h"

char *program_output(const char *const argv[]);
const char *program_failure(void);

#endif
