# SPDX-License-Identifier: GPL-2.0
# The long forms of the crash tests and the model checker. SEED repeats a run.

CRASH_POINTS ?= 10000
KILLS ?= 100
MODEL_SECONDS ?= 1800
MODEL_KERNEL ?= debug

SEEDED := SEED=$${SEED:-$$(date +%s)}
BOTH_KERNELS := MLCACHE_KERNELS='$(STOCK_KERNELS)'
soak_guest = $(SEEDED) tools/vm --no-build --kernel $(1) --disk 8T --disk-4k 64G $(2) --

.PHONY: soak-power-loss soak-kill soak-model soak-cpus soak-guests

SOAKS += soak-power-loss soak-kill soak-model soak-cpus soak-guests

soak-power-loss: selftests $(B)/kmod/$(KERNEL)/dm-mlcache.ko
	$(call soak_guest,$(KERNEL)) tests/selftests/power_loss.sh --soak $(CRASH_POINTS)

soak-kill: $(STOCK_KERNELS:%=$(B)/kmod/%/dm-mlcache.ko)
	$(SEEDED) $(BOTH_KERNELS) KILLS=$(KILLS) tests/vm/kill.sh

soak-guests: selftests $(STOCK_KERNELS:%=$(B)/kmod/%/dm-mlcache.ko)
	$(BOTH_KERNELS) tools/run-tests tests/vm/shutdown.sh tests/vm/memory.sh \
		'tests/vm/mutants.sh ignored_flushes_lose_commits_in_a_killed_guest'

# zz_unload.sh asks kmemleak.
soak-model: selftests $(B)/kmod/$(MODEL_KERNEL)/dm-mlcache.ko
	$(call soak_guest,$(MODEL_KERNEL)) sh -c \
		'tests/selftests/model.sh --soak $(MODEL_SECONDS) && tests/selftests/zz_unload.sh'

# A stock kernel, as its greater speed makes more races.
soak-cpus: selftests $(B)/kmod/$(KERNEL)/dm-mlcache.ko
	$(call soak_guest,$(KERNEL),--cpus 8) tests/selftests/model.sh --soak 120 --threads 16
