# SPDX-License-Identifier: GPL-2.0
# The tests' slow disk, in build/origin/KERNEL/, and the benchmarks that run on it.

$(B)/origin/%/mlc-origin.ko: MAKEOVERRIDES :=
$(B)/origin/%/mlc-origin.ko: $(wildcard tests/origin/*) tools/kbuild
	+MLCACHE_SOURCE=tests/origin tools/kbuild $* $(@D)
	@touch -c $@

# Whatever builds the cache for a guest builds the disk too.
define origin_rules
$(B)/origin/$(1)/mlc-origin.ko: $(call kernel_stamps,$(1))
$(B)/kmod/$(1)/dm-mlcache.ko: $(B)/origin/$(1)/mlc-origin.ko
endef

$(foreach k,$(STOCK_KERNELS) debug,$(eval $(call origin_rules,$(k))))
$(B)/origin/debug/mlc-origin.ko: tools/guest/debug.config

.PHONY: bench-origin bench-hits
BENCHES += bench-origin bench-hits

bench-origin: ## set the cache against the bare origin on slow disks; ARGS='--help' for more
	@tools/bench/origin $(ARGS)

bench-hits: ## count the instructions of a hit; OTHER=FILE compares another dm-mlcache.ko
	@tools/bench/hits $(OTHER)
