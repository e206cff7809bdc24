# SPDX-License-Identifier: GPL-2.0
O ?= .
CFLAGS ?= -O2 -g
MODEL := $(wildcard ../../tools/sim/model*.[ch])
BUILD = $(CC) -std=gnu11 -Wall -Wextra -Wno-unused-parameter $(CPPFLAGS) $(CFLAGS) \
	-o $@ $(filter %.c,$^) $(LDFLAGS)

all: $(O)/port-machine $(O)/portcard $(O)/client32

$(O)/port-machine: $(wildcard host*.[ch]) control.h $(MODEL) | $(O)
	$(BUILD)

$(O)/portcard: portcard.c control.h | $(O)
	$(BUILD)

$(O)/client32: client32.c ../../gpsisa_ioctl.h | $(O)
	$(BUILD) -m32 -static

$(O):
	mkdir -p $@

.PHONY: all
