# SPDX-License-Identifier: GPL-2.0
# The benchmark of mlcache train.

.PHONY: bench-train

BENCHES += bench-train
bench-train: $(B)/bin/mlcache
	@tools/bench/train
