/* SPDX-License-Identifier: GPL-2.0 */
/* Matching the columns of test data with those of the training data. */
#ifndef MLC_SVM_MATCH_H
#define MLC_SVM_MATCH_H

#include "svm/data/columns.h"

/* Chooses the features, and settles the label, as the legend in the options has them. */
int svm_match_columns(struct svm_columns *columns);

#endif
