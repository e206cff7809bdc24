// SPDX-License-Identifier: GPL-2.0
/* The host's end of the control port. */
#include <err.h>
#include <stdlib.h>

#include "control.h"
#include "host.h"

static bool look_up(const struct model *model, const char *key, char value[MODEL_WHY_SIZE])
{
	size_t length = strlen(key);
	char truth[4096], *line;
	size_t used = model_truth(model, truth, sizeof(truth));

	snprintf(truth + used, sizeof(truth) - used, "stray_writes=%lld\n", machine_stray_writes());
	for (line = strtok(truth, "\n"); line; line = strtok(NULL, "\n")) {
		if (!strncmp(line, key, length) && line[length] == '=') {
			snprintf(value, MODEL_WHY_SIZE, "%s", line + length + 1);
			return true;
		}
	}
	snprintf(value, MODEL_WHY_SIZE, "%.48s: no such key", key);
	return false;
}

static bool obey(const char *line, char answer[MODEL_WHY_SIZE])
{
	struct model *model = machine_card(line[0] - '0');

	answer[0] = '\0';
	if (!model || line[1] != ' ') {
		snprintf(answer, MODEL_WHY_SIZE, "the cards are 0 to %d", CARDS - 1);
		return false;
	}
	if (line[2] == '?')
		return look_up(model, line + 3, answer);
	return !model_configure(model, model->now, line + 2, answer);
}

/* Returns whether a card may have changed. */
bool control_access(struct access *access)
{
	static char line[1024], answer[1 + MODEL_WHY_SIZE];
	static size_t written, answered;

	if (!access->write) {
		access->value = answer[answered];
		answered += access->value != 0;
	} else if (access->value != '\n') {
		if (written == sizeof(line) - 1)
			errx(EXIT_FAILURE, "a control line is longer than %zu bytes", written);
		line[written++] = access->value;
	} else {
		line[written] = '\0';
		written = 0;
		answered = 0;
		answer[0] = obey(line, answer + 1) ? CONTROL_OK : CONTROL_REFUSED;
		return true;
	}
	return false;
}
