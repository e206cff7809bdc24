// SPDX-License-Identifier: GPL-2.0
/*
 * Datagrams to another daemon's Unix socket. Each is addressed by name and none
 * waits, so the other daemon may start late, restart or stall.
 */
#include <err.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>

#include "outputs/datagram.h"

/* Returns the address's size, or 0 if @path is too long. A leading @ makes it abstract. */
static socklen_t make_address(struct sockaddr_un *address, const char *path)
{
	size_t length = strlen(path);

	if (length >= sizeof(address->sun_path))
		return 0;
	*address = (struct sockaddr_un){ .sun_family = AF_UNIX };
	memcpy(address->sun_path, path, length);
	if (*path == '@')
		address->sun_path[0] = '\0';
	return offsetof(struct sockaddr_un, sun_path) + length;
}

int datagram_open(void)
{
	int fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);

	if (fd < 0)
		err(EXIT_FAILURE, "cannot make a Unix socket");
	return fd;
}

/* This and the next return 0 or a negative errno. */
int datagram_bind(int fd, const char *path)
{
	struct sockaddr_un address;
	socklen_t length = make_address(&address, path);

	if (!length)
		return -ENAMETOOLONG;
	return bind(fd, (struct sockaddr *)&address, length) ? -errno : 0;
}

int datagram_send(int fd, const char *path, const void *data, size_t size)
{
	struct sockaddr_un address;
	socklen_t length = make_address(&address, path);

	if (!length)
		return -ENAMETOOLONG;
	return sendto(fd, data, size, 0, (struct sockaddr *)&address, length) < 0 ? -errno : 0;
}

/* Returns false, and logs why, if waiting for a daemon at @path could not help. */
bool datagram_check_path(const char *path)
{
	struct sockaddr_un address;
	struct stat st;

	if (!make_address(&address, path))
		log_line("%s: a socket's path may have at most %zu bytes", path,
			 sizeof(address.sun_path) - 1);
	else if (!stat(path, &st) && !S_ISSOCK(st.st_mode))
		log_line("%s is not a socket; give the path that the daemon listens on", path);
	else
		return true;
	return false;
}

void datagram_log_error(struct log *log, int error)
{
	switch (-error) {
	case ENOENT:
	case ECONNREFUSED:
		log_change(log, "no daemon listens here (waiting for one)");
		break;
	case EAGAIN:
		log_change(log, "the daemon has stopped reading");
		break;
	case EACCES:
		log_change(log, "no permission to write to the socket or enter its directory; %s",
			   "if it is another user's, serve needs CAP_DAC_OVERRIDE");
		break;
	default:
		log_change(log, "%s", strerror(-error));
	}
}
