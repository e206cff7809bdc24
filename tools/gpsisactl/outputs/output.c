// SPDX-License-Identifier: GPL-2.0
/* What serve can write to. A row here adds an option, and its line of help. */
#include "outputs/output.h"

/* The time daemons come first: the other outputs may take a moment. */
const struct output *const outputs[OUTPUTS_MAX + 1] = {
	&sock_output,
	&shm_output,
	&ptp4l_output,
	&nmea_output,
	&metrics_output,
};
