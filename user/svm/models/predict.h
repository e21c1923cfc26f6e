/* SPDX-License-Identifier: GPL-2.0 */
/* Predictions, and how good they are. */
#ifndef MLC_SVM_PREDICT_H
#define MLC_SVM_PREDICT_H

#include "svm/svm.h"

struct svm_predictions {
	double *labels; /* for each sample: its class, its value, or for one class +1 or -1 */
	double *probabilities; /* by sample, then class (or normal, outlier); or NULL */
	bool *chosen; /* multi-label: whether each sample has each class; else NULL */
};

/* Sums over samples, each with its weight. */
struct svm_score {
	double total;
	double correct; /* for multi-label, with the whole set right */
	double squared_error, x, y, xx, yy, xy; /* of the predicted x and the true y */
	double labels_found, labels_missed, labels_wrong, labels_possible;
};

/* @probability is for a classifier or a one-class model that has been trained for it. */
void svm_predict(const struct svm_model *model, const struct svm_data *data, bool probability,
		 struct svm_predictions *predictions) SVM_OWN_SYMBOL(svm_predict);
void svm_predictions_free(struct svm_predictions *predictions);

/* Adds to @score. */
void svm_score(const struct svm_model *model, const struct svm_data *data,
	       const struct svm_predictions *predictions, struct svm_score *score);
void svm_score_add(struct svm_score *total, const struct svm_score *part);

double svm_score_correlation(const struct svm_score *score); /* squared */
double svm_score_f1(const struct svm_score *score); /* over all labels together */
double svm_score_hamming(const struct svm_score *score);

#endif
