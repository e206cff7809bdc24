/* SPDX-License-Identifier: GPL-2.0 */
#ifndef NMEA_H
#define NMEA_H

#include "gpsisa_ioctl.h"
#include "os/os.h"

/* One second's sentences: RMC, GGA, GSA, up to three GSV and ZDA, each at most 82 bytes. */
struct nmea {
	char text[7 * 82 + 1];
	size_t length;
	size_t start;		/* of the sentence being written */
};

void nmea_format(struct nmea *nmea, const struct gpsisa_snapshot *snapshot, bool for_gpsd);

#endif
