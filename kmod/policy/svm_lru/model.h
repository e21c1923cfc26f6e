/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The model of svm-lru gives a class, reused or unused, to each cell of the grid of features.
 *
 * The file of a linear SVM holds weights, which are turned into such a table when it is loaded. So
 * every model costs one bit test for each access. A model does not change once it is loaded.
 */
#ifndef MLC_POLICY_SVM_LRU_MODEL_H
#define MLC_POLICY_SVM_LRU_MODEL_H

#include "core/model.h"
#include "policy/svm_lru/cells.h"

/* The SVM's kernel. For the last three, the model file holds the table itself. */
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

	/*
	 * Only a linear model has these. A cell is classed as reused if the bias and the weights of
	 * its levels add up to more than 0, so their scale does not matter.
	 */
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

/* A model that gives every cell the same class says nothing, so the policy acts as LRU. */
static inline bool svm_lru_model_is_lru(const struct svm_lru_model *model)
{
	return !model->reused_cells || model->reused_cells == MLC_NR_CELLS;
}

#endif
