# SPDX-License-Identifier: GPL-2.0

# "make clean" reads this file too, but with no configuration.
ifneq ($(CONFIG_MODULES),)
ifeq ($(shell test $$(($(VERSION) * 1000 + $(PATCHLEVEL))) -lt 5010 && echo old),old)
$(error gpsisa needs Linux 5.10 or later, but these headers are of $(VERSION).$(PATCHLEVEL))
endif
endif

# Each standard interface follows the kernel's configuration; GPSISA_PPS=n and
# its like leave one out.
GPSISA_PPS ?= $(CONFIG_PPS)
GPSISA_PTP ?= $(CONFIG_PTP_1588_CLOCK)
GPSISA_HWMON ?= $(CONFIG_HWMON)

subdir-ccflags-y := -I$(src)

# $(call gpsisa-probe,NAME,HEADER,WORDS) defines GPSISA_HAVE_NAME if <linux/HEADER> has WORDS.
gpsisa-probe = $(shell grep -qwF '$(3)' $(srctree)/include/linux/$(2) && echo -DGPSISA_HAVE_$(1))
subdir-ccflags-y += $(call gpsisa-probe,VOID_REMOVE,platform_device.h,void (*remove))
subdir-ccflags-y += $(call gpsisa-probe,HRTIMER_SETUP,hrtimer.h,hrtimer_setup)
subdir-ccflags-y += $(call gpsisa-probe,SNAPSHOT_SYSTIME,timekeeping.h,systime)
subdir-ccflags-y += $(call gpsisa-probe,CROSSTSTAMP_SYSTIME,timekeeping.h,sys_systime)

obj-m += gpsisa.o
gpsisa-y := gpsisa_main.o
gpsisa-y += probe/card.o probe/failure.o probe/platform.o probe/slot.o
gpsisa-y += iface/cdev.o iface/sysfs.o
gpsisa-y += monitor/bringup.o monitor/cache.o monitor/digits.o monitor/health.o monitor/irqtest.o \
	    monitor/read.o monitor/request.o monitor/schedule.o
gpsisa-y += gpsisa_clock.o event/event.o event/history.o event/log.o event/pulses.o \
	    event/recording.o
gpsisa-y += clock/fit.o clock/grid.o clock/label.o clock/line.o clock/local.o clock/model.o \
	    clock/pairing.o clock/pending.o clock/readout.o clock/source.o clock/trust.o
gpsisa-y += gpsisa_proto.o gpsisa_proto_transact.o gpsisa_irq.o
gpsisa-y += hw/awake.o hw/link.o hw/poll.o hw/port.o hw/record.o hw/sleep.o hw/transcript.o
gpsisa-$(CONFIG_PCI) += probe/pci.o

ifneq ($(filter y m,$(GPSISA_PPS)),)
gpsisa-y += iface/pps.o
ccflags-y += -DGPSISA_PPS
endif
ifneq ($(filter y m,$(GPSISA_PTP)),)
gpsisa-y += iface/ptp.o
ccflags-y += -DGPSISA_PTP
endif
ifneq ($(filter y m,$(GPSISA_HWMON)),)
gpsisa-y += iface/hwmon.o
ccflags-y += -DGPSISA_HWMON
endif

GCOV_PROFILE := $(GPSISA_GCOV)

obj-$(GPSISA_SIM) += tools/sim/

# Cleaning would enter even an obj- directory, and DKMS's copy of the source has no tests.
obj-m += $(if $(GPSISA_KUNIT),tests/kunit/) $(if $(GPSISA_TESTS),tests/bench/ tests/nic/)
