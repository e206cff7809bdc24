# SPDX-License-Identifier: GPL-2.0
# An NTP server and client for the guest, both on the simulator's true time.
O ?= .
CFLAGS ?= -O2 -g

programs := $(O)/ntpprobe $(O)/ntpserver

all: $(programs)

$(programs): $(O)/%: %.c ../tool/ntp.h ../tool/truth.h
	@mkdir -p $(O)
	$(CC) -std=gnu11 -Wall -Wextra -D_GNU_SOURCE $(CPPFLAGS) $(CFLAGS) $(LDFLAGS) -o $@ $< -lm

.PHONY: all
