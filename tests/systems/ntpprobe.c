// SPDX-License-Identifier: GPL-2.0
/*
 * usage: ntpprobe PORT [COUNT SECONDS]
 * Asks the NTP server on this machine, and prints "SYNCHRONISED STRATUM ERROR DISTANCE": 1 or 0,
 * the stratum, how far its time is from the true one, and its root distance, both in seconds.
 * With COUNT, does that so often, SECONDS apart.
 */
#include <math.h>
#include <stdio.h>

#include "../tool/ntp.h"

int main(int argc, char **argv)
{
	if (argc != 2 && argc != 4)
		errx(2, "usage: ntpprobe PORT [COUNT SECONDS]");
	for (int left = argc == 4 ? atoi(argv[2]) : 1; left > 0; left--) {
		struct ntp_reply reply = ntp_ask(atoi(argv[1]));

		if (!reply.answered)
			errx(1, "no reply from port %s", argv[1]);
		printf("%d %d %.6f %.6f\n", reply.synchronised, reply.stratum, fabs(reply.error),
		       reply.distance);
		if (argc == 4)
			sleep(atoi(argv[3]));
	}
	return 0;
}
