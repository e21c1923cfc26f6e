/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The model of svm-lru: a class for each cell of the grid of features.
 *
 * A linear SVM travels as weights, which are spread over the grid when they are
 * loaded, so every model costs one bit test an access. It never changes after that.
 */
#ifndef MLC_POLICY_SVM_LRU_MODEL_H
#define MLC_POLICY_SVM_LRU_MODEL_H

#include "core/model.h"
#include "policy/svm_lru/cells.h"

/* The SVM's kernel. The last three travel as tables. */
enum svm_lru_kernel {
	SVM_LRU_UNTRAINED,
	SVM_LRU_LINEAR,
	SVM_LRU_POLYNOMIAL,
	SVM_LRU_RBF,
	SVM_LRU_SIGMOID,
	SVM_LRU_NR_KERNELS
};

struct svm_lru_model {
	u32 kernel;
	u32 guard; /* see order.h */
	u32 horizon; /* "reused" means back within this many ticks */

	/* Linear only. Reused if bias plus the weights of the levels is above 0, at any scale. */
	s32 bias;
	s32 weights[MLC_NR_LEVELS];

	u8 table[MLC_NR_CELLS / 8]; /* a set bit means reused */
	u32 reused_cells;
};

extern const struct mlc_model_ops svm_lru_model_ops;

/* Derives the table of a linear model, and reused_cells of any. */
void svm_lru_model_finish(struct svm_lru_model *model);

static inline bool svm_lru_model_reused(const struct svm_lru_model *model, u32 cell)
{
	return model->table[cell / 8] >> (cell % 8) & 1;
}

static inline void svm_lru_model_set_reused(struct svm_lru_model *model, u32 cell)
{
	model->table[cell / 8] |= (u8)(1U << (cell % 8));
}

/* A model of one class tells nothing, and stands for LRU. */
static inline bool svm_lru_model_is_lru(const struct svm_lru_model *model)
{
	return !model->reused_cells || model->reused_cells == MLC_NR_CELLS;
}

#endif
