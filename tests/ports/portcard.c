// SPDX-License-Identifier: GPL-2.0
/* In the guest: steers a card behind the ports, or prints one value of its truth. */
#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/io.h>

#include "control.h"

int main(int argc, char **argv)
{
	FILE *out;
	int i, byte;

	if (argc < 3)
		errx(2, "usage: portcard CARD KEY=VALUE... | portcard CARD ?KEY");
	if (ioperm(CONTROL_PORT, 1, 1))
		err(EXIT_FAILURE, "I/O port %#x", CONTROL_PORT);
	if (inb(CONTROL_PORT))
		errx(EXIT_FAILURE, "this guest was not started by tests/ports/with-cards");

	for (i = 1; i < argc; i++) {
		const char *next;

		for (next = argv[i]; *next; next++)
			outb(*next == '\n' ? ' ' : *next, CONTROL_PORT);
		outb(i + 1 < argc ? ' ' : '\n', CONTROL_PORT);
	}

	out = inb(CONTROL_PORT) == CONTROL_OK ? stdout : stderr;
	for (i = 0; (byte = inb(CONTROL_PORT)); i++)
		fputc(byte, out);
	if (i)
		fputc('\n', out);
	return out == stdout ? EXIT_SUCCESS : EXIT_FAILURE;
}
