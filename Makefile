# SPDX-License-Identifier: GPL-2.0
# Kbuild describes the modules; `make help` lists the targets here.

KDIR ?= /lib/modules/$(shell uname -r)/build
PREFIX ?= /usr/local
DESTDIR ?=

DEMO := tools/vm/run --no-tests --daemons --add tools/vm/demo.sh

.PHONY: all modules tools demo shell test test-all lint matrix soak bench coverage fuzz \
	mutants pairs deb install uninstall test-chrony test-install test-clean-root clean help

all: modules tools ## gpsisa.ko, gpsisa_sim.ko and gpsisactl, for the kernel at KDIR

modules:
	@test -e $(KDIR)/Makefile || { echo "No kernel headers in $(KDIR):" \
		"install linux-headers-$$(uname -r), or set KDIR." >&2; exit 1; }
	$(MAKE) -C $(KDIR) M=$(CURDIR) GPSISA_SIM=m modules

tools:
	$(MAKE) -C tools/gpsisactl O=$(CURDIR)/tools/gpsisactl

demo: ## boot a guest with a simulated card, and lock chrony to it
	@$(DEMO) --icount sh /tools/vm/demo.sh

shell: ## the same in real time, and stay in the guest
	@$(DEMO) --interactive sh /tools/vm/demo.sh shell

test: ## the linters and the suites of CI, or those in SUITES
	@tests/run $(SUITES)

test-all: ## those, and the suites that are marked long
	@tests/run --all

lint: ## checkpatch, shellcheck, sparse and W=1
	@tests/lint

matrix: ## build and test on every supported kernel and with Debian 13's daemons, or on KERNELS
	@tests/matrix $(KERNELS)

soak: ## ten simulated years on the host, and 24 guest hours with a faulty card
	@tests/soak/run

bench: ## measure accuracy and cost
	@tests/bench/run

coverage: ## the driver's line coverage
	@tests/coverage

fuzz: ## longer runs of libFuzzer and of the ioctl fuzzer
	@tests/fuzz/run

pairs: ## every pair of the simulated card's open behaviours
	@tools/vm/run --icount --timeout 7200 'PAIRS=0 driver-test pairs'

mutants: ## break the driver on purpose, and see the tests notice
	@tests/mutants

deb: ## gpsisa-dkms, gpsisa-tools and their source package, in build/deb/
	@tools/packaging/deb

install uninstall: ## through DKMS; honours PREFIX and DESTDIR
	@PREFIX='$(PREFIX)' DESTDIR='$(DESTDIR)' tools/packaging/install $@

test-chrony: ## chronyd through long doubts and outages, and Debian 11's under AppArmor
	@tests/run $(addprefix tests/systems/,jumps.sh bad-day.sh fallback.sh local.sh debian-11)

test-install: ## the packages and `make install`, in a Debian guest with systemd
	@tests/install/host.test packages
	@tests/install/systemd $(SCENARIOS)

test-clean-root: ## `make demo` and `make test` in Debian roots that have only git and make
	@tests/install/clean-root 12 demo test
	@tests/install/clean-root 13 demo

clean: ## remove what was built; the cache in ~/.cache/gpsisa stays
	rm -rf build tools/gpsisactl/gpsisactl
	find . -name .git -prune -o -type f \( -name '*.o' -o -name '*.ko' -o -name '*.mod' \
		-o -name '*.mod.c' -o -name '.*.cmd' -o -name '*.d' -o -name Module.symvers \
		-o -name modules.order \) -exec rm {} +

help: ## this list
	@awk -F ':.*## ' '/^[a-z].*## / { printf "  %-18s %s\n", $$1, $$2 }' Makefile
