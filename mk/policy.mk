# SPDX-License-Identifier: GPL-2.0
# The policies' benchmarks, and what their tests need.

$(B)/san/unit/policy_properties: MLC_LIBS += -Wl,--wrap=calloc

$(B)/bench/policy-speed: $(B)/obj/tools/bench/policy-speed.o $(B)/common.a
	$(call link,)

.PHONY: bench-policy-speed bench-policy-misses
BENCHES += bench-policy-speed bench-policy-misses

bench-policy-speed: $(B)/bench/policy-speed ## time an access under each policy
	@$< 10000 1000000

bench-policy-misses: $(B)/bin/mlcache ## tabulate each policy's misses on the reference traces
	@tools/bench/policy-misses
