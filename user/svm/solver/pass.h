/* SPDX-License-Identifier: GPL-2.0 */
/* Keeping a view's product f = K c up to date as the coefficients c change. */
#ifndef MLC_SVM_PASS_H
#define MLC_SVM_PASS_H

#include "svm/solver/view.h"

/* Adds @changes to the coefficients of @columns, in that order. */
void svm_pass_add(struct svm_view *view, const u32 *columns, const double *changes, u32 count);

/* Adds a change to the coefficient of every column. Changes of 0 cost nothing. */
void svm_pass_add_all(struct svm_view *view, const double *changes);

/* Brings f up to date for the columns that were set aside, and makes them active again. */
void svm_pass_restore(struct svm_view *view);

#endif
