// SPDX-License-Identifier: GPL-2.0
/* Files that other programs read or write at the same time. */
#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "os/file.h"

bool file_is_unchanged(const struct stat *old, const struct stat *new)
{
	return old->st_ino == new->st_ino && old->st_dev == new->st_dev &&
	       old->st_size == new->st_size && old->st_ctim.tv_sec == new->st_ctim.tv_sec &&
	       old->st_ctim.tv_nsec == new->st_ctim.tv_nsec;
}

/* Reads as much of a regular file as fits. Returns 0 or a negative errno. */
int file_read(const char *path, char *text, size_t size)
{
	int fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC), error = -EEXIST;
	struct stat st;
	ssize_t length;

	if (fd < 0)
		return -errno;
	if (!fstat(fd, &st) && S_ISREG(st.st_mode)) {
		length = read(fd, text, size - 1);
		error = length < 0 ? -errno : 0;
		text[length < 0 ? 0 : length] = '\0';
	}
	close(fd);
	return error;
}

/* As fgets(), but CR LF and a bare CR end a line too, and are given as LF. */
bool file_line(char *line, size_t size, FILE *file)
{
	size_t used = 0;
	int c = 0;

	while (c != '\n' && used + 1 < size && (c = getc(file)) != EOF) {
		if (c == '\r') {
			c = getc(file);
			if (c != '\n')
				ungetc(c, file);
			c = '\n';
		}
		line[used++] = c;
	}
	line[used] = '\0';
	return used;
}

/* To a file of the kernel's. Returns 0 or a negative errno. */
int file_write(const char *path, const char *text)
{
	int fd = open(path, O_WRONLY | O_CLOEXEC);
	int error = fd < 0 || write(fd, text, strlen(text)) < 0 ? -errno : 0;

	close(fd);
	return error;
}

/* What follows @key on the line of @text that begins with it, or NULL. */
static const char *key_text(const char *text, const char *key)
{
	size_t length = strlen(key);

	for (; *text; text = strchrnul(text, '\n')) {
		text += strspn(text, " \t\r\n");
		if (!strncmp(text, key, length) && isblank((unsigned char)text[length]))
			return text + length + strspn(text + length, " \t");
	}
	return NULL;
}

void key_line(const char *text, const char *key, char *line, size_t size)
{
	const char *value = key_text(text, key) ?: "";

	snprintf(line, size, "%.*s", (int)strcspn(value, "\n"), value);
}

bool key_is(const char *text, const char *key, const char *word)
{
	const char *value = key_text(text, key);

	return value && *word && strcspn(value, " \t\r\n") == strlen(word) &&
	       !strncmp(value, word, strlen(word));
}

/* Fails unless there is a whole number within @limit of 0. */
bool key_number(const char *text, const char *key, __s64 limit, __s64 *number)
{
	const char *value = key_text(text, key) ?: "";
	char *end;

	errno = 0;
	*number = strtoll(value, &end, 10);
	return end > value && !errno && isspace((unsigned char)*end) && *number >= -limit &&
	       *number <= limit;
}

bool keys_parse(const char *text, const struct file_key *keys, void *data)
{
	while (keys->name && key_number(text, keys->name, keys->limit, data + keys->offset))
		keys++;
	return !keys->name;
}

void keys_print(FILE *out, const struct file_key *keys, const void *data)
{
	for (; keys->name; keys++)
		fprintf(out, "%s %lld\n", keys->name, *(const __s64 *)(data + keys->offset));
}

static void sync_directory_of(char *path)
{
	int fd = open(dirname(path), O_RDONLY | O_DIRECTORY | O_CLOEXEC);

	if (fd < 0)
		return;
	fsync(fd);
	close(fd);
}

/*
 * A reader sees the old file or the new one, and with @durable so does the next boot.
 * All users may read it. Returns 0 or a negative errno.
 */
int file_replace(const char *path, bool durable, void (*print)(FILE *out, const void *data),
		 const void *data)
{
	char temporary[PATH_MAX + 8];
	struct stat st;
	int fd, error = 0;
	FILE *file;

	if (!lstat(path, &st) && !S_ISREG(st.st_mode))
		return -EEXIST;
	/* node_exporter reads only names that end in .prom. */
	snprintf(temporary, sizeof(temporary), "%s.XXXXXX", path);
	fd = mkostemp(temporary, O_CLOEXEC);
	if (fd < 0)
		return -errno;
	file = fdopen(fd, "w");
	if (file)
		print(file, data);
	if (!file || fflush(file) || ferror(file) || fchmod(fd, 0644) || (durable && fsync(fd)))
		error = -errno;
	if ((file ? fclose(file) : close(fd)) && !error)
		error = -errno;
	if (!error && rename(temporary, path))
		error = -errno;
	if (error)
		unlink(temporary);
	else if (durable)
		sync_directory_of(temporary);
	return error;
}

const char *file_error(int error)
{
	if (error == -EINPROGRESS)
		return "the disk does not answer";
	return error == -EEXIST ? "it is not a regular file" : write_error(error);
}

/* Returns 0 or a negative errno, which is -EAGAIN if the reader has left no room. */
int write_without_waiting(int fd, const char *text, size_t length)
{
	int flags = fcntl(fd, F_GETFL);
	int error;

	/* The file may be shared with other programs, so put its mode back. */
	fcntl(fd, F_SETFL, flags | O_NONBLOCK);
	error = write(fd, text, length) < 0 ? -errno : 0;
	fcntl(fd, F_SETFL, flags);
	return error;
}
