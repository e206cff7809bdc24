// SPDX-License-Identifier: GPL-2.0
/* Finds the serve that feeds a daemon. */
#include <stdlib.h>
#include <sys/stat.h>

#include "doctor/daemons.h"
#include "os/process.h"
#include "outputs/shm.h"

/* Whether @process is a serve of this card with @option, whose value is then in @value. */
static bool serves(const struct outputs *outputs, const char *process, const char *option,
		   char value[PATH_MAX])
{
	return process_is(process, "gpsisactl") && process_has_open(process, outputs->card) &&
	       process_option(process, option, value);
}

const char *server_of_card(const struct outputs *outputs)
{
	char value[PATH_MAX];

	for (char **process = outputs->processes.gl_pathv; *process; process++)
		if (serves(outputs, *process, "--sock", value) ||
		    serves(outputs, *process, "--shm", value))
			return *process;
	return NULL;
}

const char *server_of_socket(const struct outputs *outputs, const char *path)
{
	struct stat wanted, st;
	char value[PATH_MAX];

	if (stat(path, &wanted))
		return NULL;
	for (char **process = outputs->processes.gl_pathv; *process; process++)
		if (serves(outputs, *process, "--sock", value) && !stat(value, &st) &&
		    st.st_dev == wanted.st_dev && st.st_ino == wanted.st_ino)
			return *process;
	return NULL;
}

const char *server_of_unit(const struct outputs *outputs, int unit)
{
	char value[PATH_MAX];

	for (char **process = outputs->processes.gl_pathv; *process; process++)
		if (serves(outputs, *process, "--shm", value) && atoi(value) == unit)
			return *process;
	return NULL;
}

/* The serve whose shared memory @daemon has attached, or NULL. */
const char *server_of_daemon(const struct outputs *outputs, const char *daemon)
{
	char unit[PATH_MAX];

	for (char **process = outputs->processes.gl_pathv; *process; process++)
		if (serves(outputs, *process, "--shm", unit) &&
		    process_has_shm(daemon, SHM_KEY_OF_UNIT_0 + atoi(unit)))
			return *process;
	return NULL;
}
