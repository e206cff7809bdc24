/* SPDX-License-Identifier: GPL-2.0 */
#ifndef DAEMONS_H
#define DAEMONS_H

#include <glob.h>
#include <sys/types.h>

#include "doctor/doctor.h"

/* The ways in which this card's time reaches a daemon. */
struct outputs {
	dev_t card, ptp, pps;
	glob_t processes;	/* all of them; some may be serve */
};

/* servers.c. Each returns the serve that has the card open and that output, or NULL. */
const char *server_of_card(const struct outputs *outputs);
const char *server_of_socket(const struct outputs *outputs, const char *path);
const char *server_of_unit(const struct outputs *outputs, int unit);
const char *server_of_daemon(const struct outputs *outputs, const char *daemon);

/* chrony.c. Returns false, with no finding, if its configuration does not name the card. */
bool check_chronyd(struct doctor *doctor, const struct outputs *outputs, const char *process);

/* claim.c */
void check_claim(struct doctor *doctor, double claim_ns, const char *server);

/* leap.c */
void check_leap_zone(struct doctor *doctor, const char *zone);
void check_leap_list(struct doctor *doctor, const char *path);
void check_server_leaps(struct doctor *doctor);

#endif
