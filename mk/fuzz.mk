# SPDX-License-Identifier: GPL-2.0
# libFuzzer targets: tests/fuzz/NAME.c becomes build/fuzz/NAME.

FUZZ_CC ?= $(CCACHE) clang
FUZZ_SECONDS ?= 3
FUZZ_SOAK_SECONDS ?= 120
FUZZERS := $(patsubst tests/fuzz/%.c,%,$(wildcard tests/fuzz/*.c))

$(eval $(call user_rules,$(B)/fuzz,-O1 $(SANITIZE) -fsanitize=fuzzer-no-link))
$(B)/fuzz/%: override CC := $(FUZZ_CC)

$(FUZZERS:%=$(B)/fuzz/%): $(B)/fuzz/%: $(B)/fuzz/obj/tests/fuzz/%.o $(B)/fuzz/common.a
	$(call link,$(SANITIZE) -fsanitize=fuzzer)

.PHONY: fuzzers soak-fuzz

fuzzers: $(FUZZERS:%=$(B)/fuzz/%)

SOAKS += soak-fuzz
soak-fuzz: fuzzers
	SEED=$${SEED:-$$(date +%s)} tools/run-tests --timeout 0 \
		$(FUZZERS:%='tools/fuzz % $(FUZZ_SOAK_SECONDS)')

-include $(shell find $(B)/fuzz/obj -name '*.d' 2>/dev/null)
