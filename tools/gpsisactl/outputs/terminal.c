// SPDX-License-Identifier: GPL-2.0
/* A pseudo-terminal, or standard output, that never makes its writer wait. */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <termios.h>
#include <unistd.h>

#include "outputs/terminal.h"

#define PTS "/dev/pts/"

static bool link_target(const char *path, char target[PATH_MAX])
{
	ssize_t length = readlink(path, target, PATH_MAX - 1);

	if (length < 0)
		return false;
	target[length] = '\0';
	return true;
}

/*
 * A killed server leaves its link behind, and the terminal's number may since
 * have gone to anyone. A live server holds a lock on its terminal.
 */
static void remove_stale_link(const char *path)
{
	char target[PATH_MAX];
	struct stat st;
	int fd;

	if (lstat(path, &st))
		return;
	if (st.st_uid != geteuid() || !link_target(path, target) ||
	    strncmp(target, PTS, strlen(PTS)))
		errx(EXIT_FAILURE,
		     "%s exists and is not our link; remove it or choose another path",
		     path);
	fd = open(target, O_RDONLY | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
	if (fd >= 0) {
		if (flock(fd, LOCK_SH | LOCK_NB))
			errx(EXIT_FAILURE, "%s is in use by another 'gpsisactl serve'", path);
		close(fd);
	}
	unlink(path);
}

/* We hold the reader's end open too, so that its settings outlast each reader. */
static bool open_terminal(struct terminal *terminal)
{
	struct termios termios;

	terminal->fd = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC);
	if (terminal->fd < 0 || ptsname_r(terminal->fd, terminal->name, sizeof(terminal->name)))
		return false;
	/* The sentences hold the position: shut others out before unlocking. */
	if (chmod(terminal->name, 0600) || unlockpt(terminal->fd))
		return false;
	terminal->slave = open(terminal->name, O_RDWR | O_NOCTTY | O_CLOEXEC);
	if (terminal->slave < 0 || flock(terminal->slave, LOCK_EX | LOCK_NB) ||
	    tcgetattr(terminal->slave, &termios))
		return false;
	cfmakeraw(&termios);
	return !tcsetattr(terminal->slave, TCSANOW, &termios);
}

void terminal_open(struct terminal *terminal, const char *path)
{
	*terminal = (struct terminal){ .fd = STDOUT_FILENO, .slave = -1 };
	if (!strcmp(path, "-"))
		return;

	remove_stale_link(path);
	if (!open_terminal(terminal))
		err(EXIT_FAILURE, "cannot make a pseudo-terminal");
	if (symlink(terminal->name, path))
		err(EXIT_FAILURE, "cannot make the link %s", path);
	terminal->link = path;
}

/* Drops what nobody has read, which is stale by now, and whatever a reader sent. */
void terminal_discard(struct terminal *terminal)
{
	if (terminal->slave < 0)
		return;
	tcflush(terminal->slave, TCIFLUSH);
	tcflush(terminal->fd, TCIFLUSH);
}

/* Text for which there is no room is dropped. Returns false, with errno, on a lasting error. */
bool terminal_write(struct terminal *terminal, const char *text, size_t length)
{
	int flags = fcntl(terminal->fd, F_GETFL);
	int error;

	terminal_discard(terminal);
	/* Standard output is shared with other programs, so put its mode back. */
	fcntl(terminal->fd, F_SETFL, flags | O_NONBLOCK);
	error = write(terminal->fd, text, length) < 0 ? errno : 0;
	fcntl(terminal->fd, F_SETFL, flags);
	errno = error;
	return !error || error == EAGAIN;
}

void terminal_close(struct terminal *terminal)
{
	char target[PATH_MAX];

	if (terminal->link && link_target(terminal->link, target) &&
	    !strcmp(target, terminal->name))
		unlink(terminal->link);
}
