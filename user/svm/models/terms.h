/* SPDX-License-Identifier: GPL-2.0 */
/* A model's decision functions as sums of kernel rows, in the form that prediction runs fastest. */
#ifndef MLC_SVM_TERMS_H
#define MLC_SVM_TERMS_H

#include "svm/svm.h"

struct svm_terms {
	/* For each SVM_BATCH rows: their coefficients, at decision * SVM_BATCH + the row's place. */
	struct svm_matrix batches;
	struct svm_matrix weights; /* of a linear model's decisions, if those are the rows */
};

/* Returns the rows: the model's vectors, or the weights. */
const struct svm_matrix *svm_terms_init(struct svm_terms *terms, const struct svm_model *model);
void svm_terms_free(struct svm_terms *terms);

#endif
