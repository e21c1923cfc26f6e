# SPDX-License-Identifier: GPL-2.0
# The dm-cache plug-in: its portable part for the unit tests, and its benchmark.

PLUGIN_SRCS := $(filter-out %/main.c %/exports.c %/origin.c,$(wildcard kmod/plugin/*.c))

$(B)/san/common.a: $(PLUGIN_SRCS:%.c=$(B)/san/obj/%.o)

.PHONY: bench-plugin
BENCHES += bench-plugin

bench-plugin: ## count the origin's operations under dm-cache, with smq and with mlcache
	@tools/bench/plugin
