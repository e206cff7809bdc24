# SPDX-License-Identifier: GPL-2.0
O ?= .
CFLAGS ?= -O2 -g

sources := $(wildcard *.c */*.c)
headers := $(wildcard */*.h) ../../gpsisa_ioctl.h $(wildcard ../../include/*.h)
flags := -std=gnu11 -Wall -Wextra -Wshadow -Wmissing-prototypes -I. -I../.. \
	-D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -D_TIME_BITS=64

# musl-gcc searches only the C library's headers, so add the kernel's after those.
ifeq ($(shell $(CC) $(CPPFLAGS) -E -include linux/types.h - </dev/null 2>/dev/null | grep __u64),)
flags += -idirafter /usr/include -idirafter /usr/include/$(shell $(CC) -print-multiarch)
endif

$(O)/gpsisactl: $(sources) $(headers) Makefile
	@mkdir -p $(O)
	$(CC) $(flags) $(CPPFLAGS) $(CFLAGS) $(LDFLAGS) -o $@ $(sources) -lm

clean:
	$(RM) $(O)/gpsisactl

.PHONY: clean
