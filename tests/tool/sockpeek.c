// SPDX-License-Identifier: GPL-2.0
/*
 * sockpeek PATH: listen at PATH, or at an abstract @NAME, for one datagram within 3 s. A sample
 * in chrony's SOCK protocol is printed as "SYSTEM_SECONDS CARD_MINUS_SYSTEM_NS LEAP BYTES",
 * and anything else as text. Fails if none comes.
 */
#include <err.h>
#include <poll.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

/* Written apart from the tool's. This follows a struct timeval of 8 or 16 bytes. */
struct sample {
	double offset;
	int pulse, leap, padding, magic;
};

static void print(const char *data, ssize_t size)
{
	struct sample sample = { };
	long long seconds = 0;

	if (size == 32 || size == 40)
		memcpy(&sample, data + size - sizeof(sample), sizeof(sample));
	if (sample.magic != 0x534f434b || sample.pulse) {
		printf("%.*s\n", (int)size, data);
		return;
	}
	memcpy(&seconds, data, (size - sizeof(sample)) / 2);
	printf("%lld %.0f %d %zd\n", seconds, sample.offset * 1e9, sample.leap, size);
}

int main(int argc, char **argv)
{
	struct pollfd fd = { .fd = socket(AF_UNIX, SOCK_DGRAM, 0), .events = POLLIN };
	struct sockaddr_un address = { .sun_family = AF_UNIX };
	char data[256];
	int ready;

	if (argc != 2 || strlen(argv[1]) >= sizeof(address.sun_path))
		errx(2, "usage: sockpeek PATH");
	memcpy(address.sun_path, argv[1], strlen(argv[1]));
	if (argv[1][0] == '@')
		address.sun_path[0] = '\0';
	if (bind(fd.fd, (struct sockaddr *)&address,
		 offsetof(struct sockaddr_un, sun_path) + strlen(argv[1])))
		err(2, "%s", argv[1]);
	ready = poll(&fd, 1, 3000);
	unlink(address.sun_path);
	if (ready <= 0)
		errx(1, "no sample");
	print(data, read(fd.fd, data, sizeof(data)));
	return 0;
}
