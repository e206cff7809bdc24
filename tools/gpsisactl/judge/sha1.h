/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SHA1_H
#define SHA1_H

#include "os/os.h"

#define SHA1_WORDS 5

void sha1(const void *data, size_t length, __u32 digest[SHA1_WORDS]);

#endif
