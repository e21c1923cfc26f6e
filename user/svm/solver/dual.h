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
#ifndef MLC_SVM_DUAL_H
#define MLC_SVM_DUAL_H

#include "svm/solver/view.h"

#define SVM_SIDES 2

struct svm_variable {
	double value, low, high, target;
	u32 column;
};

struct svm_dual {
	struct svm_variable *variables;
	u32 size;
	u32 split; /* the variables before it keep their sum, and so do the rest */
};

static inline bool svm_is_free(const struct svm_variable *variable)
{
	return variable->value > variable->low && variable->value < variable->high;
}

static inline double svm_gradient(const struct svm_view *view, const struct svm_variable *variable)
{
	return variable->target - view->f[variable->column];
}

#endif
