/* SPDX-License-Identifier: GPL-2.0 */
#ifndef MLC_SVM_VALIDATE_H
#define MLC_SVM_VALIDATE_H

#include "svm/models/predict.h"
#include "svm/models/session.h"

/*
 * Scores each sample by a model trained on the other folds, with C = @cost. The
 * folds are LIBSVM's, and the same in every call. More @folds than samples means
 * one a sample. @progress labels the progress line, or is NULL.
 * Returns 0, or reports and returns -1.
 */
int svm_cross_validate(struct svm_session *session, double cost, u32 folds, const char *progress,
		       struct svm_score *score);

#endif
