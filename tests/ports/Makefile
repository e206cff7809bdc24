# SPDX-License-Identifier: GPL-2.0
O ?= .
CFLAGS ?= -O2 -g
SIM := ../../tools/sim
MODEL := $(wildcard $(SIM)/model*.[ch])
BUILD = $(CC) -std=gnu11 -Wall -Wextra $(CPPFLAGS) $(CFLAGS) -o $@ $(filter %.c,$^) $(LDFLAGS)

# The programs for the guest. Those for the host are built by name.
all:

$(O)/model_test: model_test.c $(MODEL) | $(O)
	$(BUILD)

$(O):
	mkdir -p $@

.PHONY: all
