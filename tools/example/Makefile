# SPDX-License-Identifier: GPL-2.0
O ?= .
CFLAGS ?= -O2 -g

$(O)/gpsisa-example: example.c ../../gpsisa_ioctl.h
	@mkdir -p $(O)
	$(CC) -Wall -Wextra -I../.. $(CPPFLAGS) $(CFLAGS) $(LDFLAGS) -o $@ $<

clean:
	$(RM) $(O)/gpsisa-example

.PHONY: clean
