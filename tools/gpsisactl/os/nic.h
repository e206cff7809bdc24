/* SPDX-License-Identifier: GPL-2.0 */
#ifndef NIC_H
#define NIC_H

#include "os/os.h"

int nic_offset(int socket_fd, const char *interface, __s64 *offset_ns);

#endif
