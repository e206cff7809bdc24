// SPDX-License-Identifier: GPL-2.0
/* gpsisactl reload */
#include <err.h>
#include <glob.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "commands/commands.h"
#include "os/file.h"
#include "os/program.h"

#define MODPROBE	"/sbin/modprobe"
/* serve and witness close a card that has gone within a second. */
#define PATIENCE_S	5

struct binding {
	char device[NAME_MAX + 1];
	char driver[PATH_MAX];
};

static bool modprobe(const char *option)
{
	char *output = program_output((const char *[]){ MODPROBE, option, "gpsisa", NULL });

	free(output);
	return output;
}

static int tell_driver(const struct binding *binding, const char *action)
{
	return file_write(format_text("%s/%s", binding->driver, action).s, binding->device);
}

/* An open device holds the module. Its users close it once the driver has let go of the card. */
static void unload(void)
{
	struct binding *bindings;
	glob_t cards = { };
	int waited = 0;

	glob(SYSFS_CLASS "/gpsisa*/device", 0, NULL, &cards);
	bindings = calloc(cards.gl_pathc + 1, sizeof(*bindings));
	for (size_t i = 0; bindings && i < cards.gl_pathc; i++) {
		struct binding *binding = &bindings[i];

		if (!realpath(cards.gl_pathv[i], binding->driver))
			continue;
		snprintf(binding->device, sizeof(binding->device), "%s", basename(binding->driver));
		if (realpath(format_text("%s/driver", cards.gl_pathv[i]).s, binding->driver))
			tell_driver(binding, "unbind");
	}
	while (!modprobe("-r") && ++waited < PATIENCE_S)
		sleep(1);
	for (size_t i = 0; bindings && waited == PATIENCE_S && i < cards.gl_pathc; i++)
		tell_driver(&bindings[i], "bind");
	if (waited == PATIENCE_S)
		errx(EXIT_FAILURE, "%s; the old driver runs on. %s", program_failure(),
		     "Restart any program that reads the card itself, or stop it and try again");
	free(bindings);
	globfree(&cards);
}

/* An owner's first load is often by hand, with an address that is in no file. */
static void check_kept(const char *parameter)
{
	char *command = program_output((const char *[]){ MODPROBE, "-D", "gpsisa", NULL });
	char value[128];

	if (!command)
		errx(EXIT_FAILURE, "%s", program_failure());
	read_line(value, sizeof(value), SYSFS_MODULE "/parameters/%s", parameter);
	if (value[0] && strcmp(value, "(null)") && !strstr(command, " io=") &&
	    !strstr(command, " pci_id=") && !strstr(command, " pci-id="))
		errx(EXIT_FAILURE, "the card would be lost: put its %s= in %s first", parameter,
		     "/etc/modprobe.d/gpsisa.conf");
	free(command);
}

int cmd_reload(const struct options *options)
{
	(void)options;
	if (geteuid())
		errx(EXIT_FAILURE, "reload needs root");
	check_kept("io");
	check_kept("pci_id");
	if (!access(SYSFS_MODULE, F_OK))
		unload();
	if (!modprobe("--"))
		errx(EXIT_FAILURE, "%s; 'gpsisactl doctor' says why", program_failure());
	if (access(SYSFS_CLASS "/gpsisa0", F_OK))
		errx(EXIT_FAILURE, "the driver has no gpsisa0 now; 'gpsisactl doctor' says why");
	puts("The driver has been loaded again, with the options in /etc/modprobe.d.");
	return EXIT_SUCCESS;
}
