/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SHM_H
#define SHM_H

#define SHM_KEY_OF_UNIT_0 0x4e545030	/* "NTP0" */

#endif
