/* SPDX-License-Identifier: GPL-2.0 */
/* Memory for vector instructions. */
#ifndef MLC_SVM_MEMORY_H
#define MLC_SVM_MEMORY_H

#include <linux/types.h>
#include <stddef.h>

/* No vector has more doubles than this. Arrays for the inner loops are padded to it. */
#define SVM_LANES 8U
#define SVM_ALIGN 64U

/* Zeroed memory at a multiple of SVM_ALIGN, with SVM_LANES elements to spare. */
void *svm_alloc(size_t count, size_t size);

/* The same, but not zeroed, so that the threads which fill it also share the page faults. */
void *svm_alloc_raw(size_t count, size_t size);

static inline u32 svm_round_up(u32 count, u32 unit)
{
	return (count + unit - 1) / unit * unit;
}

#endif
