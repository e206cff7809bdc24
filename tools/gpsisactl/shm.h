/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SHM_H
#define SHM_H

#include <stdbool.h>

#include "gpsisa_ioctl.h"

struct ntp_shm;

struct ntp_shm *shm_attach(int unit);
bool shm_holds(const struct gpsisa_time *time);
void shm_publish(struct ntp_shm *shm, const struct gpsisa_time *time);
void shm_withdraw(struct ntp_shm *shm);

#endif
