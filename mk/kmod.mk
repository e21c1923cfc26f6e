# SPDX-License-Identifier: GPL-2.0
# The modules, in build/kmod/KERNEL/. KERNEL is one of the guest's, or "host" for the headers in KDIR.

KDIR ?= /lib/modules/$(shell uname -r)/build
KERNEL ?= 6.12
STOCK_KERNELS := 6.1 6.12

# The directories are here so that removing a file counts as a change.
KMOD_SOURCES := $(shell find kmod -type d -o -name '*.[ch]' -o -name Kbuild) tools/kbuild

# A kernel's "release" file is as old as its entry in the cache.
KERNEL_CACHE := $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/mlcache
kernel_stamps = $(wildcard $(KERNEL_CACHE)/$(1)/release $(KERNEL_CACHE)/$(1)-*/release)

$(foreach k,$(STOCK_KERNELS) debug,$(eval $(B)/kmod/$(k)/dm-mlcache.ko: $(call kernel_stamps,$(k))))
$(B)/kmod/debug/dm-mlcache.ko: tools/guest/debug.config

# MAKEOVERRIDES would hand a CC meant for the programs down to Kbuild.
$(B)/kmod/%/dm-mlcache.ko: MAKEOVERRIDES :=
$(B)/kmod/%/dm-mlcache.ko: $(KMOD_SOURCES)
	+tools/kbuild $(if $(filter host,$*),$(KDIR),$*) $(@D)
	@touch -c $@

.PHONY: module

module: $(B)/kmod/$(KERNEL)/dm-mlcache.ko ## build the modules for KERNEL=6.1|6.12|debug|host

ifneq ($(wildcard $(KDIR)/Makefile),)
all: $(B)/kmod/host/dm-mlcache.ko
endif
