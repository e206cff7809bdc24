// SPDX-License-Identifier: GPL-2.0
/* A line of the settings file: the name of an option, and its value. */
#include <ctype.h>
#include <string.h>

#include "commands/settings.h"

#define BLANKS " \t\r\n"

/* As people copy it from the command line, or from a shell's or a module's settings. */
static const struct flag *find_flag(char *name)
{
	for (char *c = name; *c; c++)
		*c = *c == '_' ? '-' : isgraph((unsigned char)*c) ? tolower(*c) : '?';
	for (const struct flag *flag = flags; flag->name; flag++)
		if (strchr(SETTINGS_FLAGS, flag->letter) && !strcmp(flag->name, name))
			return flag;
	return NULL;
}

/* Returns NULL, or why @line is refused. The flag is NULL if it is blank or a comment. */
const char *setting_parse(char *line, struct setting *setting)
{
	static struct text refusal;
	char *name, *end;

	*setting = (struct setting){ };
	if (!strncmp(line, "\xff\xfe", 2) || !strncmp(line, "\xfe\xff", 2))
		return "the file is in UTF-16; save it as UTF-8";
	line += strncmp(line, "\ufeff", strlen("\ufeff")) ? 0 : strlen("\ufeff");
	for (end = line; *end && (*end != '#' || (end > line && !isblank((unsigned char)end[-1])));)
		end++;
	while (end > line && strchr(BLANKS, end[-1]))
		end--;
	*end = '\0';
	line += strspn(line, BLANKS "-");
	if (!*line)
		return NULL;

	name = strsep(&line, BLANKS "=:");
	setting->flag = find_flag(name);
	setting->value = line ? line + strspn(line, BLANKS "=:") : end;
	if (end - setting->value >= 2 && strchr("'\"", end[-1]) && *setting->value == end[-1]) {
		setting->value++;
		end[-1] = '\0';
	}
	if (!setting->flag)
		refusal = format_text("unknown setting '%.40s'; use %s. %s", name,
				      "max-error, offset-warning, offset-critical, min-signal or leap-file",
				      "The driver's options belong in /etc/modprobe.d");
	else if (!*setting->value)
		refusal = format_text("%s needs a value", name);
	else
		return NULL;
	return refusal.s;
}
