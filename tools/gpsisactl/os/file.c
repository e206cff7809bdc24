// SPDX-License-Identifier: GPL-2.0
/* Files that other programs read or write at the same time. */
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

const char *file_replace_error(int error)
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
