// SPDX-License-Identifier: GPL-2.0
/* The file in which the witness tells the other commands what it has found. */
#include <limits.h>
#include <time.h>

#include "os/file.h"
#include "text/format.h"
#include "witness/status.h"

#define PATH		RUN_DIRECTORY "/gpsisa%d.witness"
/* The witness writes it several times as often. */
#define STALE_SEC	60

#define KEY(name) { #name, offsetof(struct witness_status, name), LLONG_MAX }
static const struct file_key keys[] = {
	KEY(boot_sec), KEY(voters), KEY(samples), KEY(offset_ns), { }
};

static void print_status(FILE *out, const void *data)
{
	const struct witness_status *status = data;

	keys_print(out, keys, status);
	fprintf(out, "problem %s\n", status->problem);
}

/* Returns 0 or a negative errno. */
int status_write(struct witness_status *status, int card)
{
	status->boot_sec = clock_ns(CLOCK_BOOTTIME) / NSEC_PER_SEC;
	mkdir(RUN_DIRECTORY, 0755);
	return file_replace(format_text(PATH, card).s, false, print_status, status);
}

void status_read(struct witness_status *status, int card)
{
	char text[512];

	*status = (struct witness_status){ };
	if (file_read(format_text(PATH, card).s, text, sizeof(text)) ||
	    !keys_parse(text, keys, status))
		return;
	if (clock_ns(CLOCK_BOOTTIME) / NSEC_PER_SEC - status->boot_sec > STALE_SEC)
		*status = (struct witness_status){ status->boot_sec, .problem = "has stopped" };
	else
		key_line(text, "problem", status->problem, sizeof(status->problem));
}
