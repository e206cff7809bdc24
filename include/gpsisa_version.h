/* SPDX-License-Identifier: GPL-2.0 */
/* The one source of the version: the modules, the tool and the packages read it here. */
#ifndef GPSISA_VERSION_H
#define GPSISA_VERSION_H

#define GPSISA_VERSION "1.0.0"

#endif
