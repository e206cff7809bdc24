/* SPDX-License-Identifier: GPL-2.0 */
#ifndef HELP_H
#define HELP_H

#include "commands/table.h"

void print_help(const struct command *command);
const struct command *nearest_command(const char *word);

#endif
