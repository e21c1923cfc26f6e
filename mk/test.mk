# SPDX-License-Identifier: GPL-2.0
# The tests and checks. Each target installs packages first and then calls make again, because what
# is installed decides how things are built.

SUBMAKE = $(MAKE) --no-print-directory $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell nproc))

# $(call selftest_jobs,SET,TESTS): a job for each kernel that tools/kernels.txt gives that set.
selftest_jobs = $(patsubst %,'tools/selftest %$(2)',$(call kernels,$$5 == "$(1)"))
SHORT_SET := model ioctl requests lvm
PAGES_SET := footprint model:test_reads_match_the_shadow_copy_under_administration \
	replay:test_discards_long_writes_shards_and_write_around_count_as_simulated

# Commands that print TAP. The long ones come first, so that the short ones fill the gaps.
GUEST_JOBS = $(call selftest_jobs,all,) $(call selftest_jobs,short, $(SHORT_SET)) \
	$(call selftest_jobs,pages, $(PAGES_SET)) $(wildcard tests/vm/*.sh)
HOST_JOBS = $(wildcard tests/cli/*.sh) $(UNIT_TESTS) $(FUZZERS:%='tools/fuzz % $(FUZZ_SECONDS)')
# Emulated, the debug kernel needs over 20 minutes for all the kselftests: soak-debug runs those.
DEBUG_JOBS = 'tools/selftest --part 1/2 debug model ioctl' \
	'tools/selftest --part 2/2 debug requests writeback'

HOST_NEEDS = programs library san-programs unit-tests fuzzers
FOREIGN_NEEDS = $(FOREIGN_KERNELS:%=selftests-%) $(FOREIGN_KERNELS:%=$(B)/kmod/%/dm-mlcache.ko)
GUEST_NEEDS = programs selftests $(STOCK_KERNELS:%=$(B)/kmod/%/dm-mlcache.ko) $(FOREIGN_NEEDS)

.PHONY: test test-host test-debug selftest selftests lint demo bench soak soak-debug soak-pages

test: ## run the tests, on the host and in guests on the kernels of tools/kernels.txt
	@tools/deps build guest test cross
	@+$(SUBMAKE) -s $(HOST_NEEDS) $(GUEST_NEEDS)
	@tools/run-tests $(GUEST_JOBS) $(HOST_JOBS)

test-host: ## run only the tests that need no guest
	@tools/deps build test
	@+$(SUBMAKE) -s $(HOST_NEEDS)
	@tools/run-tests $(HOST_JOBS)

test-debug: ## run the core kselftests on a kernel with KASAN, lockdep and kmemleak (built once)
	@tools/deps build guest test
	@+$(SUBMAKE) -s programs selftests $(B)/kmod/debug/dm-mlcache.ko
	@tools/run-tests $(DEBUG_JOBS)

SOAKS += soak-debug soak-pages

soak-pages: selftests $(FOREIGN_NEEDS)
	@tools/run-tests $(call selftest_jobs,pages, footprint model replay requests)

soak-debug: programs selftests $(B)/kmod/debug/dm-mlcache.ko
	@MLCACHE_TIMEOUT=10000 tools/run-tests --timeout 10100 \
		'tools/selftest --part 1/2 debug' 'tools/selftest --part 2/2 debug'

selftest: ## run some kselftests and show their output: T='NAME[:FUNCTION]...' KERNEL=6.12
	@tools/deps build guest test
	@+$(SUBMAKE) -s programs selftests $(B)/kmod/$(KERNEL)/dm-mlcache.ko \
		$(filter selftests-$(KERNEL),$(FOREIGN_NEEDS))
	@tools/selftest $(KERNEL) $(T)

# Laid out as the kernel's "make kselftest-install" would.
selftests: $(B)/common.a
	@+tools/lib/install-selftests $(B) CC='$(CC)'

lint: ## check the style of everything, and run the static checkers
	@tools/lint

demo: ## boot a guest and watch SQLite run on a cached slow disk
	@tools/demo

# One at a time, or they would disturb each other's timing.
one_by_one = status=0; for target in $(1); do \
	$(MAKE) --no-print-directory $$target || { echo "$$target failed" >&2; status=1; }; \
	done; exit $$status

bench: ## run every benchmark (long; wants a quiet machine)
	@tools/deps build guest test
	@+$(call one_by_one,$(BENCHES))

soak: ## run the long tests: crashes, the model checker and the fuzzers
	@tools/deps build guest test
	@+$(call one_by_one,$(SOAKS))
