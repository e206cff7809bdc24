# SPDX-License-Identifier: GPL-2.0
# bench-measure runs in the guest, and bench-report on the host.
O ?= .
CFLAGS ?= -O2 -g
BUILD = $(CC) -std=gnu11 -Wall -Wextra -D_GNU_SOURCE -I../.. $(CPPFLAGS) $(CFLAGS) \
	-o $@ $(filter %.c,$^) $(LDFLAGS) -lm

all: $(O)/bench-measure

$(O)/bench-measure: $(wildcard measure/*.[ch]) ../../gpsisa_ioctl.h | $(O)
	$(BUILD)

$(O)/bench-report: $(wildcard report/*.[ch]) | $(O)
	$(BUILD)

$(O):
	mkdir -p $@

.PHONY: all
