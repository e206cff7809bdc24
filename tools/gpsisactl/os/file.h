/* SPDX-License-Identifier: GPL-2.0 */
#ifndef FILE_H
#define FILE_H

#include <stdio.h>
#include <sys/stat.h>

#include "os/os.h"

bool file_is_unchanged(const struct stat *old, const struct stat *new);
int file_replace(const char *path, bool durable, void (*print)(FILE *out, const void *data),
		 const void *data);
const char *file_replace_error(int error);
int write_without_waiting(int fd, const char *text, size_t length);

#endif
