/* SPDX-License-Identifier: GPL-2.0 */
#ifndef FILE_H
#define FILE_H

#include <stdio.h>
#include <sys/stat.h>

#include "os/os.h"

#define RUN_DIRECTORY "/run/gpsisa"

/* A line "NAME NUMBER" of a file, and the __s64 in a struct that has its number. */
struct file_key {
	const char *name;	/* NULL ends a table */
	size_t offset;
	__s64 limit;
};

void key_line(const char *text, const char *key, char *line, size_t size);
bool key_is(const char *text, const char *key, const char *word);
bool key_number(const char *text, const char *key, __s64 limit, __s64 *number);
bool keys_parse(const char *text, const struct file_key *keys, void *data);
void keys_print(FILE *out, const struct file_key *keys, const void *data);

int file_read(const char *path, char *text, size_t size);
bool file_line(char *line, size_t size, FILE *file);
int file_write(const char *path, const char *text);
bool file_is_unchanged(const struct stat *old, const struct stat *new);
int file_replace(const char *path, bool durable, void (*print)(FILE *out, const void *data),
		 const void *data);
const char *file_error(int error);
int write_without_waiting(int fd, const char *text, size_t length);

#endif
