# SPDX-License-Identifier: GPL-2.0
O ?= .
CFLAGS ?= -O2 -g

# replay runs the driver's own clock and decoders, with replay/kernel.h for the kernel's headers.
replay := $(wildcard replay/*.c ../../clock/*.c) ../../hw/record.c
stubs := $(addprefix $(O)/stubs/linux/,bitops.h kernel.h math64.h string.h time.h time64.h)
sources := $(filter-out $(replay),$(wildcard *.c */*.c))
headers := $(wildcard */*.h ../../*.h ../../clock/*.h ../../hw/*.h ../../include/*.h)
flags := -std=gnu11 -Wall -Wshadow -Wmissing-prototypes -I. -I../.. \
	-D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -D_TIME_BITS=64

# musl-gcc searches only the C library's headers, so add the kernel's after those.
ifeq ($(shell $(CC) $(CPPFLAGS) -E -include linux/types.h - </dev/null 2>/dev/null | grep __u64),)
flags += -idirafter /usr/include -idirafter /usr/include/$(shell $(CC) -print-multiarch)
endif

$(O)/gpsisactl: $(sources) $(replay) $(headers) Makefile
	@mkdir -p $(O)/stubs/linux && touch $(stubs)
	$(CC) -I$(O)/stubs -include replay/kernel.h $(flags) $(CPPFLAGS) $(CFLAGS) -nostdlib -r \
		-o $(O)/stubs/replay.o $(replay)
	$(CC) $(flags) -Wextra $(CPPFLAGS) $(CFLAGS) $(LDFLAGS) \
		-o $@ $(sources) $(O)/stubs/replay.o -lm
	@$(RM) -r $(O)/stubs

clean:
	$(RM) -r $(O)/gpsisactl $(O)/stubs

.PHONY: clean
