// SPDX-License-Identifier: GPL-2.0
/*
 * usage: ntpprobe PORT
 * Asks the NTP server on this machine, and prints "SYNCHRONISED STRATUM ERROR DISTANCE": 1 or 0,
 * the stratum, how far its time is from the true one, and its root distance, both in seconds.
 */
#include <math.h>
#include <stdio.h>

#include "../tool/ntp.h"

int main(int argc, char **argv)
{
	struct ntp_reply reply;

	if (argc != 2)
		errx(2, "usage: ntpprobe PORT");
	reply = ntp_ask(atoi(argv[1]));
	if (!reply.answered)
		errx(1, "no reply from port %s", argv[1]);
	printf("%d %d %.6f %.6f\n", reply.synchronised, reply.stratum, fabs(reply.error),
	       reply.distance);
	return 0;
}
