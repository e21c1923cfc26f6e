/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The dual problem of every type of SVM, in one form:
 *
 *	minimise c'Kc / 2 - target . value, with low <= value <= high
 *
 * where a column's coefficient c is the sum of its variables' values, and the
 * values keep the sum that they start with. A value is LIBSVM's alpha times its
 * y, and a variable's gradient is its target less f at its column: the objective
 * falls when one of a high gradient rises and one of a low gradient falls.
 */
#ifndef MLC_SVM_SOLVER_H
#define MLC_SVM_SOLVER_H

#include "svm/solver/view.h"

#define SVM_SIDES 2

struct svm_variable {
	double value, low, high, target;
	u32 column;
};

struct svm_dual {
	struct svm_variable *variables;
	u32 size;
	u32 split; /* those before it and the rest each keep their own sum, as the nu types need */
};

struct svm_solution {
	double objective;
	double level[SVM_SIDES]; /* the gradient of each side's free variables */
	u64 iterations;
	bool converged;
};

/* Starts from the values as they are and a new view. Ends with view->f right for every column. */
void svm_solve(struct svm_view *view, const struct svm_dual *dual, const struct svm_params *params,
	       const char *progress, struct svm_solution *solution);

static inline bool svm_is_free(const struct svm_variable *variable)
{
	return variable->value > variable->low && variable->value < variable->high;
}

static inline double svm_gradient(const struct svm_view *view, const struct svm_variable *variable)
{
	return variable->target - view->f[variable->column];
}

#endif
