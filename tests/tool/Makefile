# SPDX-License-Identifier: GPL-2.0
# The default target is the helpers of the guest suites. The *.test scripts build the rest.
O ?= .
CFLAGS ?= -O2 -g

tool := ../../tools/gpsisactl
flags := -std=gnu11 -Wall -Wextra -I../.. -I$(tool) -D_GNU_SOURCE
time64 := -D_FILE_OFFSET_BITS=64 -D_TIME_BITS=64
sanitize := -fsanitize=address,undefined -fno-sanitize-recover=all
headers := $(wildcard *.h ../../gpsisa_ioctl.h $(tool)/*/*.h)
helpers := $(O)/hangdir $(O)/insync $(O)/observe $(O)/ptyrun $(O)/shmpeek $(O)/sockpeek $(O)/truentp

all: $(helpers)

$(helpers): $(O)/%: %.c ntp.h truth.h
	@mkdir -p $(O)
	$(CC) $(flags) $(CPPFLAGS) $(CFLAGS) $(LDFLAGS) -o $@ $< -lm

$(O)/unit: $(wildcard unit*.c) $(headers) \
		$(wildcard $(addprefix $(tool)/,card/*.c judge/*.c os/*.c outputs/*.c text/*.c \
			witness/*.c))
	@mkdir -p $(O)
	$(CC) $(flags) $(time64) $(sanitize) $(CPPFLAGS) $(CFLAGS) $(LDFLAGS) -o $@ \
		$(filter %.c,$^) -lm

$(O)/fuzz-time: fuzz-time.c $(addprefix $(tool)/text/,timeparse.c format.c) $(headers)
	@mkdir -p $(O)
	clang $(flags) $(time64) $(sanitize) -fsanitize=fuzzer $(CPPFLAGS) $(CFLAGS) \
		$(LDFLAGS) -o $@ $(filter %.c,$^) -lm

.PHONY: all
