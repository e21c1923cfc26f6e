/* SPDX-License-Identifier: GPL-2.0 */
/* Checking in double precision what a view has summed in single. */
#ifndef MLC_SVM_DRIFT_H
#define MLC_SVM_DRIFT_H

#include "svm/solver/view.h"

/*
 * Returns how far f is from K @coefs in double precision, at the worst of a sample
 * of the columns whose coefficient is not 0. Every column must be active.
 */
double svm_drift(struct svm_view *view, const double *coefs);

#endif
