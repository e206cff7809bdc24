// SPDX-License-Identifier: GPL-2.0
/* A pseudo-terminal, or standard output, that never makes its writer wait. */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <termios.h>
#include <unistd.h>

#include "os/file.h"
#include "outputs/terminal.h"
#include "text/log.h"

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
static bool remove_stale_link(const char *path)
{
	char target[PATH_MAX];
	bool in_use = false;
	struct stat st;
	int fd;

	if (lstat(path, &st))
		return true;
	if (st.st_uid != geteuid() || !link_target(path, target) ||
	    strncmp(target, PTS, strlen(PTS))) {
		log_line("%s exists and is not our link; remove it or choose another path", path);
		return false;
	}
	fd = open(target, O_RDONLY | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
	if (fd >= 0) {
		in_use = flock(fd, LOCK_SH | LOCK_NB);
		close(fd);
	}
	if (in_use)
		log_line("%s is in use by another 'gpsisactl serve'", path);
	else
		unlink(path);
	return !in_use;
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

/* A failure is logged. */
bool terminal_open(struct terminal *terminal, const char *path)
{
	*terminal = (struct terminal){ .fd = STDOUT_FILENO, .slave = -1 };
	if (!strcmp(path, "-"))
		return true;
	if (!remove_stale_link(path))
		return false;

	if (!open_terminal(terminal))
		log_line("cannot make a pseudo-terminal: %s", strerror(errno));
	else if (symlink(terminal->name, path))
		log_line("cannot make the link %s: %s", path, write_error(-errno));
	else
		terminal->link = path;
	return terminal->link;
}

/* Drops what nobody has read, which is stale by now, and whatever a reader sent. */
void terminal_discard(struct terminal *terminal)
{
	if (terminal->slave < 0)
		return;
	tcflush(terminal->slave, TCIFLUSH);
	tcflush(terminal->fd, TCIFLUSH);
}

/* Text for which there is no room is dropped. Returns 0, or a negative errno that will last. */
int terminal_write(struct terminal *terminal, const char *text, size_t length)
{
	int error;

	terminal_discard(terminal);
	error = write_without_waiting(terminal->fd, text, length);
	return error == -EAGAIN ? 0 : error;
}

void terminal_close(struct terminal *terminal)
{
	char target[PATH_MAX];

	if (terminal->link && link_target(terminal->link, target) &&
	    !strcmp(target, terminal->name))
		unlink(terminal->link);
}
