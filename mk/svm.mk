# SPDX-License-Identifier: GPL-2.0
# The SVM trainer and the object cache: flags, the example, benchmarks and long tests.

# Only the multiply-adds that the source names are fused, so every path rounds alike.
%/simd-avx512.o %/simd-avx2.o %/simd-portable.o: FILE_CFLAGS = -ffp-contract=off

# The example sees only the public header, as a user's program would.
$(B)/example/models: user/lib/example/models.c $(B)/lib/libmlcache.a
	@mkdir -p $(@D)
	$(CC) -Iuser/lib $(WARNINGS) $(CFLAGS) $(LDFLAGS) -pthread -o $@ $^

library: $(B)/example/models

$(B)/bench/svm-peak: $(B)/obj/tools/bench/svm-peak.o $(B)/common.a
	$(call link,)

.PHONY: bench-svm bench-svm-cache soak-svm
BENCHES += bench-svm bench-svm-cache
SOAKS += soak-svm

bench-svm: programs libsvm $(B)/bench/svm-peak ## time the SVM programs beside LIBSVM, THUNDERSVM=PATH and ONEDAL=PYTHON
	@tools/bench/svm $(if $(THUNDERSVM),--thundersvm '$(THUNDERSVM)')
	@$(if $(ONEDAL),tools/bench/svm-onedal '$(ONEDAL)')
	@tools/bench/svm-library

bench-svm-cache: programs ## compare the SVM trainer's cache policies
	@tools/bench/svm-cache

soak-svm: programs
	SOAK=1 tools/run-tests --timeout 7200 tests/cli/svm-reference.sh
