# SPDX-License-Identifier: GPL-2.0
# The simulator's benchmark.

.PHONY: bench-sim
BENCHES += bench-sim

bench-sim: $(B)/bin/mlcache ## time whole runs of the simulator; CACHESIM=PATH adds libCacheSim's
	@tools/bench/sim $(CACHESIM)
