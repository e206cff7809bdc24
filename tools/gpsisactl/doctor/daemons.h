/* SPDX-License-Identifier: GPL-2.0 */
#ifndef DAEMONS_H
#define DAEMONS_H

#include <sys/types.h>

#include "doctor/doctor.h"
#include "outputs/served.h"

/* The ways in which this card's time reaches a daemon. */
struct outputs {
	dev_t ptp, pps;
	struct served served;
};

/* daemons.c */
struct outputs outputs_of(const struct device *device);

/* chrony.c. The first returns false, with no finding, if chronyd has no line for the card. */
bool check_chronyd(struct doctor *doctor, const struct outputs *outputs, const char *process);
bool chronyd_reads_card(const struct device *device, size_t index);

/* claim.c */
void check_claim(struct doctor *doctor, double claim_ns, double limit_ns);
void check_widest_claim(struct doctor *doctor, double claim_ns);

/* leap.c */
void check_leap_zone(struct doctor *doctor, const char *zone);
void check_leap_list(struct doctor *doctor, const char *path);
void check_server_leaps(struct doctor *doctor);

#endif
