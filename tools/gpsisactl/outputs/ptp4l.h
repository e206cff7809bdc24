/* SPDX-License-Identifier: GPL-2.0 */
#ifndef PTP4L_H
#define PTP4L_H

#include "judge/sample.h"

bool ptp4l_keeps_settings(const struct sample *sample);

#endif
