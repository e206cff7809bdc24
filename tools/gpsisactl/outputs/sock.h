/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SOCK_H
#define SOCK_H

#include "text/format.h"

/* The errors that chronyd's lines claim. The first is the default of --sock-claim. */
#define SOCK_CLAIMS 4

__s64 sock_claim_ns(int claim);
struct text sock_path(const char *path, int claim);

#endif
