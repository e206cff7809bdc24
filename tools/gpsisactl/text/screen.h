/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SCREEN_H
#define SCREEN_H

#include "os/os.h"

void screen_open(void);
void screen_close(void);
int screen_columns(void);
void screen_show(char *text, const char *const *spare);

#endif
