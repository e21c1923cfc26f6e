/* SPDX-License-Identifier: GPL-2.0 */
/* From decision values to probabilities. */
#ifndef MLC_SVM_PROBABILITY_H
#define MLC_SVM_PROBABILITY_H

#include "svm/svm.h"

/* A sample's decision value, beside the truth. A classifier's target is +1 or -1. */
struct svm_outcome {
	double value, target, weight;
};

/* Finds the @a and @b with which svm_sigmoid() is the likeliest to give the targets. */
void svm_fit_sigmoid(const struct svm_outcome *outcomes, u32 count, double *a, double *b);

/* 1 / (1 + exp(a * value + b)) */
double svm_sigmoid(double value, double a, double b);

/* The scale of a Laplace distribution of the errors. */
double svm_fit_laplace(const struct svm_outcome *outcomes, u32 count);
void svm_print_laplace(FILE *stream, double scale);

/*
 * Sorts @outcomes, the training samples of a one-class model, and returns its SVM_DENSITY_MARKS for
 * the caller to free. Returns NULL if one side of the boundary has too few samples.
 */
double *svm_fit_density(struct svm_outcome *outcomes, u32 count);

/* The probability that a sample with the decision value @value is normal, and no outlier. */
double svm_density_probability(const double *marks, double value);

/*
 * The probability of each of @classes, from that of the first of each pair, in
 * the order of a model's decisions. @scratch has room for classes * (classes + 1).
 */
void svm_couple(const double *pairs, u32 classes, double *probabilities, double *scratch);

#endif
