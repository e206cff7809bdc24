/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SETTINGS_H
#define SETTINGS_H

#include "commands/table.h"

#define SETTINGS_FILE	"/etc/gpsisactl.conf"
/* The flags that it can give, by their letters. */
#define SETTINGS_FLAGS	"xwCil"

struct setting {
	const struct flag *flag;
	char *value;
};

const char *setting_parse(char *line, struct setting *setting);

#endif
