# SPDX-License-Identifier: GPL-2.0
# The modules, in build/kmod/KERNEL/. KERNEL is one of the guest's, or "host" for the headers in KDIR.

KDIR ?= /lib/modules/$(shell uname -r)/build
KERNEL ?= 6.12

# $(call kernels,CONDITION): the names in tools/kernels.txt whose line meets a condition in awk.
kernels = $(shell awk '/^[^\#]/ && $(1) { print $$1 }' tools/kernels.txt)
STOCK_KERNELS := $(call kernels,$$3 == "amd64")
FOREIGN_KERNELS := $(call kernels,$$3 != "amd64")

# The directories are here so that removing a file counts as a change.
KMOD_SOURCES := $(shell find kmod -type d -o -name '*.[ch]' -o -name Kbuild) tools/kbuild

# A kernel's "release" file is as old as its entry in the cache.
KERNEL_CACHE := $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/mlcache
kernel_stamps = $(wildcard $(KERNEL_CACHE)/$(1)/release $(KERNEL_CACHE)/$(1)-*/release)

$(foreach k,$(STOCK_KERNELS) $(FOREIGN_KERNELS) debug,\
	$(eval $(B)/kmod/$(k)/dm-mlcache.ko: $(call kernel_stamps,$(k))))
$(B)/kmod/debug/dm-mlcache.ko: tools/guest/debug.config

# MAKEOVERRIDES would hand a CC meant for the programs down to Kbuild.
$(B)/kmod/%/dm-mlcache.ko: MAKEOVERRIDES :=
$(B)/kmod/%/dm-mlcache.ko: $(KMOD_SOURCES)
	+tools/kbuild $(if $(filter host given-%,$*),$(KDIR),$*) $(@D)
	@touch -c $@

.PHONY: module

module: $(B)/kmod/$(KERNEL)/dm-mlcache.ko ## build the modules for KERNEL=6.12, or another of tools/kernels.txt, debug or host

# "programs-KERNEL" and "selftests-KERNEL" build those in build/KERNEL/ for a guest of another
# architecture, which mounts them over the host's.
define cross_make
@tools/deps cross
@mkdir -p $(B)/bin $(B)/selftests
@+dir=$$(tools/kernel $*) && $(MAKE) --no-print-directory B=$(B)/$* $(1) \
	CC="$(CCACHE) $$dir/$$(readlink $$dir/cc) --sysroot=$$dir/userland"
endef

$(FOREIGN_KERNELS:%=programs-%): programs-%:
	$(call cross_make,programs)

$(FOREIGN_KERNELS:%=selftests-%): selftests-%: programs-%
	$(call cross_make,selftests)

ifneq ($(wildcard $(KDIR)/Makefile),)
all: $(B)/kmod/host/dm-mlcache.ko
endif
