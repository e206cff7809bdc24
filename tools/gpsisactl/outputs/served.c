// SPDX-License-Identifier: GPL-2.0
/* The file in which serve tells doctor what it gives to the time daemons. */
#include <string.h>

#include "os/file.h"
#include "os/process.h"
#include "outputs/served.h"
#include "text/format.h"

#define PATH RUN_DIRECTORY "/gpsisa%d.serve"

#define KEY(name) { #name, offsetof(struct served, name), LLONG_MAX }
static const struct file_key keys[] = {
	KEY(pid), KEY(max_error_ns), KEY(sock_claim_ns), KEY(shm_unit), { }
};

static void print_served(FILE *out, const void *data)
{
	const struct served *served = data;

	keys_print(out, keys, served);
	fprintf(out, "sock %s\n", served->sock);
}

/* A serve that may not write there still serves. */
void served_write(const struct served *served, int card)
{
	mkdir(RUN_DIRECTORY, 0755);
	file_replace(format_text(PATH, card).s, false, print_served, served);
}

/* Returns whether that serve still runs. */
bool served_read(struct served *served, int card)
{
	char text[256];

	if (!file_read(format_text(PATH, card).s, text, sizeof(text)) &&
	    keys_parse(text, keys, served) &&
	    process_is(format_text("/proc/%lld", served->pid).s, "gpsisactl")) {
		key_line(text, "sock", served->sock, sizeof(served->sock));
		return true;
	}
	*served = (struct served){ .shm_unit = -1 };
	return false;
}
