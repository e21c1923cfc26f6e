/* SPDX-License-Identifier: GPL-2.0 */
/* Solving a dual problem. The solver has no global state, and prints nothing. */
#ifndef MLC_SVM_SOLVER_H
#define MLC_SVM_SOLVER_H

#include "svm/solver/dual.h"

/* How the caller follows a solver's work, and ends it. */
struct svm_watch {
	double deadline; /* by omp_get_wtime(), or infinite; the first round always runs */
	void (*progress)(const char *label, double fraction); /* or NULL */
	const char *label;
};

struct svm_solution {
	double objective;
	double level[SVM_SIDES]; /* the gradient of each side's free variables */
	u64 iterations;
	bool converged;
	bool limited; /* it was stopped by max_iterations or by the deadline */
};

/*
 * Improves the variables from their present values. @view must be new. Afterwards view->f is
 * right for every column, and the values are feasible even if a limit has stopped the work.
 */
void svm_solve(struct svm_view *view, const struct svm_dual *dual, const struct svm_params *params,
	       const struct svm_watch *watch, struct svm_solution *solution);

#endif
