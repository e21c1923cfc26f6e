/* SPDX-License-Identifier: GPL-2.0 */
/* Solving a dual problem. The solver has no global state, and prints nothing. */
#ifndef MLC_SVM_SOLVER_H
#define MLC_SVM_SOLVER_H

#include "svm/solver/dual.h"

struct svm_solution {
	double objective;
	double level[SVM_SIDES]; /* the gradient of each side's free variables */
	u64 iterations;
	bool converged;
};

/*
 * Improves the variables from their present values. @view must be new. Afterwards view->f is
 * right for every column.
 */
void svm_solve(struct svm_view *view, const struct svm_dual *dual, const struct svm_params *params,
	       const char *progress, struct svm_solution *solution);

#endif
