# SPDX-License-Identifier: GPL-2.0
# The module's benchmark.

.PHONY: bench-device
BENCHES += bench-device

bench-device: ## measure the module beside its peers; RAPIDDISK=DIR adds RapidDisk-Cache
	@RAPIDDISK='$(RAPIDDISK)' tools/bench/device
