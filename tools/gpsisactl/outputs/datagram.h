/* SPDX-License-Identifier: GPL-2.0 */
#ifndef DATAGRAM_H
#define DATAGRAM_H

#include "text/log.h"

int datagram_open(void);
int datagram_bind(int fd, const char *path);
int datagram_send(int fd, const char *path, const void *data, size_t size);
bool datagram_check_path(const char *path);
void datagram_log_error(struct log *log, int error);

#endif
