# SPDX-License-Identifier: GPL-2.0
O ?= .
CFLAGS ?= -O2 -g

sources := $(wildcard *.c */*.c)
headers := $(wildcard */*.h) ../../gpsisa_ioctl.h $(wildcard ../../include/*.h)
flags := -std=gnu11 -Wall -Wextra -Wshadow -Wmissing-prototypes -I. -I../.. \
	-D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -D_TIME_BITS=64

$(O)/gpsisactl: $(sources) $(headers) Makefile
	@mkdir -p $(O)
	$(CC) $(flags) $(CPPFLAGS) $(CFLAGS) $(LDFLAGS) -o $@ $(sources) -lm

clean:
	$(RM) $(O)/gpsisactl

.PHONY: clean
