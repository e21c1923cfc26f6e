/* SPDX-License-Identifier: GPL-2.0 */
/* The kernel matrix among a few of a view's columns, which a working set needs. */
#ifndef MLC_SVM_BLOCK_H
#define MLC_SVM_BLOCK_H

#include "svm/solver/view.h"

struct svm_block {
	float *values;
	size_t stride;
	u32 size; /* a multiple of SVM_LANES */
	const u32 *columns;
	const u32 *fresh; /* the places in columns that have changed since the last fill */
	u32 nr_fresh;
};

/* Sets the values in the fresh rows and columns, and keeps the others. */
void svm_block_fill(struct svm_view *view, const struct svm_block *block);

#endif
