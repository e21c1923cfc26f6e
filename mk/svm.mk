# SPDX-License-Identifier: GPL-2.0
# The SVM trainer and the object cache: flags, the example, benchmarks and long tests.

# Only the multiply-adds that the source names are fused, so every path rounds alike.
%/simd-avx512.o %/simd-avx2.o %/simd-portable.o: FILE_CFLAGS = -ffp-contract=off
%/user/svm/tool.o: FILE_CFLAGS = -DVERSION='"$(VERSION)"'
