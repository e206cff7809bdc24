/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SHM_H
#define SHM_H

#include "text/log.h"
#include "judge/sample.h"

#define SHM_KEY_OF_UNIT_0 0x4e545030	/* "NTP0" */

struct shm {
	void *segment;		/* NULL unless it is attached */
	const struct shm_layout *layout;
	struct log log;
};

bool shm_attach(struct shm *shm, int unit, bool time64);
void shm_publish(struct shm *shm, const struct sample *sample);
void shm_withdraw(struct shm *shm);

#endif
