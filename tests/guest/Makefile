# SPDX-License-Identifier: GPL-2.0
O ?= .
CFLAGS ?= -O1 -g

$(O)/driver-test: $(wildcard harness/*.[ch] cases/*.c) ../../gpsisa_ioctl.h
	@mkdir -p $(O)
	$(CC) -std=gnu11 -Wall -Wextra -Wno-missing-field-initializers -I../.. -Iharness \
		-D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -D_TIME_BITS=64 $(CPPFLAGS) $(CFLAGS) \
		-o $@ $(filter %.c,$^) $(LDFLAGS)
