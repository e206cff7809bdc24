/* SPDX-License-Identifier: GPL-2.0 */
#ifndef NAMES_H
#define NAMES_H

#include "os/os.h"
#include "include/gpsisa_names.h"

/* A value from a later driver is named "unknown". */
const char *reason_text(__u32 reason);
const char *jump_outcome_name(__u32 outcome);
const char *jump_outcome_text(__u32 outcome);
const char *fix_name(__u32 type);
const char *event_name(__u32 type);
__u32 event_by_name(const char *name);

#endif
