/* SPDX-License-Identifier: GPL-2.0 */
#ifndef NAMES_H
#define NAMES_H

#include <linux/types.h>

/* A value from a later driver is named "unknown". */
const char *state_name(__u32 state);
const char *reason_name(__u32 reason);
const char *reason_text(__u32 reason);
const char *reference_name(__u32 reference);
const char *fix_name(__u32 type);
const char *event_name(__u32 type);
__u32 event_by_name(const char *name);

#endif
