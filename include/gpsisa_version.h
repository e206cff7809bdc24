/* SPDX-License-Identifier: GPL-2.0 */
/* The modules, the tool and DKMS read the version here. debian/changelog must name the same. */
#ifndef GPSISA_VERSION_H
#define GPSISA_VERSION_H

#define GPSISA_VERSION "1.3.0"

#endif
