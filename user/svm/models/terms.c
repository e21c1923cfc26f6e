// SPDX-License-Identifier: GPL-2.0
#include <linux/kernel.h>
#include <stdlib.h>
#include <string.h>

#include "svm/kernels/kernel.h"
#include "svm/data/matrix.h"
#include "svm/models/terms.h"
#include "util/report.h"

static u32 pair_number(u32 classes, u32 first, u32 second)
{
	return first * (2 * classes - first - 1) / 2 + second - first - 1;
}

/* For each vector: its coefficients, by decision. */
static void list_terms(const struct svm_model *model, struct svm_matrix *terms)
{
	u32 nr = 0, class_end = 0;

	svm_matrix_init(terms);
	for (u32 row = 0; row < model->vectors.rows; row++) {
		const double *coefs = model->coefs + (size_t)row * model->nr_coefs;

		while (model->class_vectors && row >= class_end + model->class_vectors[nr])
			class_end += model->class_vectors[nr++];
		for (u32 i = 0; i < model->nr_coefs; i++) {
			u32 decision = i;

			if (model->class_vectors)
				decision = i < nr ? pair_number(model->nr_classes, i, nr) :
						    pair_number(model->nr_classes, nr, i + 1);
			if (coefs[i] != 0)
				svm_matrix_push(terms, decision, coefs[i]);
		}
		svm_matrix_end_row(terms);
	}
}

/* A linear model needs only one row for each decision. Returns false if that would be more. */
static bool collapse(const struct svm_model *model, struct svm_matrix *terms,
		     struct svm_matrix *rows)
{
	const struct svm_matrix *vectors = &model->vectors;
	u32 count, *indices = svm_matrix_indices(vectors, &count);
	double *weights;

	if ((u64)count * model->nr_decisions > svm_matrix_entries(vectors)) {
		free(indices);
		return false;
	}
	weights = xcalloc((size_t)count * model->nr_decisions, sizeof(*weights));
	for (u32 row = 0; row < vectors->rows; row++) {
		for (size_t at = vectors->start[row]; at < vectors->start[row + 1]; at++) {
			double *feature = weights + svm_rank(indices, count, vectors->index[at]);

			for (size_t term = terms->start[row]; term < terms->start[row + 1]; term++)
				feature[(size_t)terms->index[term] * count] +=
					terms->value[term] * vectors->value[at];
		}
	}
	svm_matrix_free(terms);
	svm_matrix_init(terms);
	for (u32 decision = 0; decision < model->nr_decisions; decision++) {
		for (u32 i = 0; i < count; i++) {
			if (weights[(size_t)decision * count + i] != 0)
				svm_matrix_push(rows, indices[i],
						weights[(size_t)decision * count + i]);
		}
		svm_matrix_end_row(rows);
		svm_matrix_push(terms, decision, 1);
		svm_matrix_end_row(terms);
	}
	free(weights);
	free(indices);
	return true;
}

/* Merges each batch's rows of @terms, whose decisions rise, so that a sum is loaded once a batch. */
static void batch_terms(const struct svm_matrix *terms, struct svm_matrix *batches)
{
	svm_matrix_init(batches);
	for (u32 first = 0; first < terms->rows; first += SVM_BATCH) {
		u32 count = min(terms->rows - first, SVM_BATCH), next = 0;
		size_t at[SVM_BATCH];

		memcpy(at, terms->start + first, count * sizeof(*at));
		while (next != U32_MAX) {
			u32 decision = next;

			next = U32_MAX;
			for (u32 i = 0; i < count; i++) {
				size_t end = terms->start[first + i + 1];

				if (at[i] < end && terms->index[at[i]] == decision)
					svm_matrix_push(batches, decision * SVM_BATCH + i,
							terms->value[at[i]++]);
				if (at[i] < end)
					next = min(next, terms->index[at[i]]);
			}
		}
		svm_matrix_end_row(batches);
	}
}

const struct svm_matrix *svm_terms_init(struct svm_terms *terms, const struct svm_model *model)
{
	struct svm_matrix by_row;
	bool collapsed;

	svm_matrix_init(&terms->weights);
	list_terms(model, &by_row);
	collapsed = model->kernel.type == SVM_LINEAR && collapse(model, &by_row, &terms->weights);
	batch_terms(&by_row, &terms->batches);
	svm_matrix_free(&by_row);
	return collapsed ? &terms->weights : &model->vectors;
}

void svm_terms_free(struct svm_terms *terms)
{
	svm_matrix_free(&terms->batches);
	svm_matrix_free(&terms->weights);
}

double svm_linear_weights(const struct svm_model *model, double *weights, u32 count)
{
	const struct svm_matrix *vectors = &model->vectors;

	memset(weights, 0, count * sizeof(*weights));
	for (u32 row = 0; row < vectors->rows; row++) {
		for (size_t at = vectors->start[row]; at < vectors->start[row + 1]; at++) {
			if (vectors->index[at] - 1 < count)
				weights[vectors->index[at] - 1] +=
					model->coefs[row] * vectors->value[at];
		}
	}
	return -model->rho[0];
}
