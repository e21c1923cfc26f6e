# SPDX-License-Identifier: GPL-2.0
# The policies' benchmarks, and what their tests need.

$(B)/san/unit/policy_properties: MLC_LIBS += -Wl,--wrap=calloc

$(B)/bench/policy-speed: $(B)/obj/tools/bench/policy-speed.o $(B)/common.a
	$(call link,)

.PHONY: bench-policy-speed
BENCHES += bench-policy-speed

bench-policy-speed: $(B)/bench/policy-speed ## time an access under each policy
	@$< 10000 1000000
