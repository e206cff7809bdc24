// SPDX-License-Identifier: GPL-2.0
/*
 * usage: hangdir DIRECTORY
 * Until this program ends, whoever opens a file there waits, as on a disk that hangs.
 */
#include <err.h>
#include <fcntl.h>
#include <sys/fanotify.h>
#include <unistd.h>

int main(int argc, char **argv)
{
	int fd = fanotify_init(FAN_CLASS_CONTENT, O_RDONLY);

	if (argc != 2)
		errx(2, "usage: hangdir DIRECTORY");
	if (fd < 0 ||
	    fanotify_mark(fd, FAN_MARK_ADD, FAN_OPEN_PERM | FAN_EVENT_ON_CHILD, AT_FDCWD, argv[1]))
		err(1, "%s", argv[1]);
	return pause();
}
