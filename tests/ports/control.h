/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The port through which the guest steers the cards. It writes one line,
 * "CARD key=value..." or "CARD ?KEY", and reads the answer up to a zero byte:
 * CONTROL_OK and the value asked for, or CONTROL_REFUSED and the reason.
 */
#ifndef CONTROL_H
#define CONTROL_H

#define CONTROL_PORT	0x33f
#define CONTROL_OK	'+'
#define CONTROL_REFUSED	'-'

#endif
