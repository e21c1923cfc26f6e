// SPDX-License-Identifier: GPL-2.0
/*
 * Prediction, one sample at a time. Programs fill in models by hand and change those that they were
 * given, so the kernel, the coefficients and rho are read from the struct in every call.
 */
#include <linux/kernel.h>
#include <math.h>
#include <stdlib.h>

#include "svm/libsvm/model.h"
#include "svm/libsvm/problem.h"
#include "svm/libsvm/registry.h"
#include "svm/models/probability.h"
#include "util/report.h"

/* A sum is split into this many, so that no addition waits for the last. */
#define PARTIAL_SUMS 8

/* Returns the squared distance of @a and @b if @distance, and otherwise their dot product. */
static double compare_nodes(const struct libsvm_node *a, const struct libsvm_node *b, bool distance)
{
	double sum = 0;

	/* As an unsigned number, LIBSVM_END is above every index. */
	while (a->index != LIBSVM_END || b->index != LIBSVM_END) {
		u32 index = min((u32)a->index, (u32)b->index);
		double x = (u32)a->index == index ? a++->value : 0;
		double y = (u32)b->index == index ? b++->value : 0;

		sum += distance ? (x - y) * (x - y) : x * y;
	}
	return sum;
}

static double kernel_value(const struct svm_kernel *kernel, const struct libsvm_node *sample,
			   const struct libsvm_node *vector)
{
	double x = compare_nodes(sample, vector, kernel->type == SVM_RBF);

	switch (kernel->type) {
	case SVM_POLYNOMIAL:
		return pow(kernel->gamma * x + kernel->coef0, kernel->degree);
	case SVM_RBF:
		return exp(-kernel->gamma * x);
	case SVM_SIGMOID:
		return tanh(kernel->gamma * x + kernel->coef0);
	default:
		return x;
	}
}

/* A vector is its serial number, and that is the place of its kernel value in @sample. */
static void pick_values(const struct libsvm_model *model, const struct libsvm_node *sample,
			double *values)
{
	u32 length = 0;

	while (sample[length].index != LIBSVM_END)
		length++;
	for (int i = 0; i < model->nr_vectors; i++) {
		double serial = model->vectors[i]->value;

		values[i] = serial >= 0 && serial < length ? sample[(u32)serial].value : NAN;
	}
}

/* Returns the kernel value of @sample with each vector, or NULL if memory is short. */
static double *find_kernel_values(const struct libsvm_model *model,
				  const struct libsvm_node *sample)
{
	struct svm_kernel kernel = libsvm_kernel(&model->params);
	const struct libsvm_transposed *transposed =
		kernel.type == SVM_PRECOMPUTED ? NULL : libsvm_find_transposed(model);
	double *values = transposed ? libsvm_kernel_values(transposed, &kernel, sample) : NULL;

	if (values)
		return values;
	values = calloc(model->nr_vectors + 1, sizeof(*values));
	if (values && kernel.type == SVM_PRECOMPUTED) {
		pick_values(model, sample, values);
		return values;
	}
	for (int i = 0; values && i < model->nr_vectors; i++)
		values[i] = kernel_value(&kernel, sample, model->vectors[i]);
	return values;
}

static double weigh(const double *coefs, const double *values, size_t first, size_t count)
{
	double sums[PARTIAL_SUMS] = {}, sum = 0;
	size_t at = first, end = first + count;

	for (; at + PARTIAL_SUMS <= end; at += PARTIAL_SUMS) {
#pragma GCC unroll 8
		for (size_t i = 0; i < PARTIAL_SUMS; i++)
			sums[i] += coefs[at + i] * values[at + i];
	}
	for (; at < end; at++)
		sum += coefs[at] * values[at];
	for (size_t i = 0; i < PARTIAL_SUMS; i++)
		sum += sums[i];
	return sum;
}

/* A vector has a coefficient against each class but its own. */
static void decide_pairs(const struct libsvm_model *model, const double *kernel, double *decisions)
{
	const int *counts = model->class_vectors;
	const double *rho = model->rho;
	size_t first_of_a = 0;

	for (int a = 0; a < model->nr_classes; first_of_a += counts[a++]) {
		size_t first_of_b = first_of_a + counts[a];

		for (int b = a + 1; b < model->nr_classes; first_of_b += counts[b++])
			*decisions++ = weigh(model->coefs[b - 1], kernel, first_of_a, counts[a]) +
				       weigh(model->coefs[a], kernel, first_of_b, counts[b]) -
				       *rho++;
	}
}

static size_t count_votes(const double *decisions, size_t classes, size_t candidate)
{
	size_t votes = 0;

	/* Each turn passes the decisions between class @a and the classes after it. */
	for (size_t a = 0; a < candidate; decisions += classes - ++a)
		votes += !(decisions[candidate - a - 1] > 0);
	for (size_t b = candidate + 1; b < classes; b++)
		votes += *decisions++ > 0;
	return votes;
}

static int elect(const struct libsvm_model *model, const double *decisions)
{
	size_t most = 0;
	int best = 0;

	for (int candidate = 0; candidate < model->nr_classes; candidate++) {
		size_t votes = count_votes(decisions, model->nr_classes, candidate);

		if (votes > most) {
			most = votes;
			best = candidate;
		}
	}
	return model->labels[best];
}

static double fail(void)
{
	report_error("out of memory");
	return NAN;
}

double libsvm_predict_values(const struct libsvm_model *model, const struct libsvm_node *sample,
			     double *values)
{
	double *kernel = find_kernel_values(model, sample), result;

	if (!kernel)
		return fail();
	if (svm_is_classifier(model->params.type)) {
		decide_pairs(model, kernel, values);
		result = elect(model, values);
	} else {
		*values = weigh(model->coefs[0], kernel, 0, model->nr_vectors) - model->rho[0];
		result = model->params.type != SVM_ONE_CLASS ? *values : *values > 0 ? 1 : -1;
	}
	free(kernel);
	return result;
}

double libsvm_predict(const struct libsvm_model *model, const struct libsvm_node *sample)
{
	double *values = calloc(libsvm_count_decisions(model) + 1, sizeof(*values));
	double result = values ? libsvm_predict_values(model, sample, values) : fail();

	free(values);
	return result;
}

/* Turns the decision @values, which have scratch space behind them, into @probabilities. */
static int likeliest_class(const struct libsvm_model *model, double *values, double *probabilities)
{
	size_t decisions = libsvm_count_decisions(model);
	int best = 0;

	for (size_t i = 0; i < decisions; i++)
		values[i] = svm_sigmoid(values[i], model->prob_a[i], model->prob_b[i]);
	svm_couple(values, model->nr_classes, probabilities, values + decisions);
	for (int i = 1; i < model->nr_classes; i++)
		best = probabilities[i] > probabilities[best] ? i : best;
	return model->labels[best];
}

double libsvm_predict_probability(const struct libsvm_model *model,
				  const struct libsvm_node *sample, double *probabilities)
{
	size_t classes = model->nr_classes;
	double *values, result;

	if (svm_is_regression(model->params.type) || !libsvm_check_probability_model(model))
		return libsvm_predict(model, sample);
	values = calloc(libsvm_count_decisions(model) + classes * (classes + 1), sizeof(*values));
	if (!values)
		return fail();
	result = libsvm_predict_values(model, sample, values);
	if (!isnan(result) && model->params.type == SVM_ONE_CLASS) {
		probabilities[0] = svm_density_probability(libsvm_density_marks(model), values[0]);
		probabilities[1] = 1 - probabilities[0];
	} else if (!isnan(result)) {
		result = likeliest_class(model, values, probabilities);
	}
	free(values);
	return result;
}
