// SPDX-License-Identifier: GPL-2.0
#include <stdlib.h>
#include <string.h>

#include "svm/kernels/memory.h"
#include "util/report.h"

void *svm_alloc_raw(size_t count, size_t size)
{
	size_t bytes;
	void *memory;

	if (__builtin_mul_overflow(count + SVM_LANES, size, &bytes) ||
	    posix_memalign(&memory, SVM_ALIGN, bytes)) {
		report_error("out of memory");
		exit(EXIT_FAILED);
	}
	return memory;
}

void *svm_alloc(size_t count, size_t size)
{
	return memset(svm_alloc_raw(count, size), 0, (count + SVM_LANES) * size);
}
