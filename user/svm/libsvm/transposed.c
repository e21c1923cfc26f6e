// SPDX-License-Identifier: GPL-2.0
#include <linux/kernel.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "svm/data/matrix.h"
#include "svm/kernels/simd.h"
#include "svm/libsvm/call.h"
#include "svm/libsvm/problem.h"
#include "svm/libsvm/transposed.h"
#include "util/report.h"

/* A feature gets a dense column if at least one vector in this many has it. */
#define DENSE_SHARE 4

/* Features of 0 and 1 get columns of bytes too, if at least one entry in this many is a 1. */
#define BINARY_SHARE 64

/* With no more ones than this in either, the distance between two points fits a byte. */
#define MAX_ONES 127U

/*
 * RBF's exponent is found as a difference of squared norms times gamma. Below this limit on their
 * size, its error stays near 1e-11.
 */
#define MAX_EXPONENT 1e5

/* Columns are padded to a multiple of this many vectors. */
#define BLOCK 128U

struct column {
	double *dense; /* by vector; or NULL, and then the entries are listed */
	size_t first;
	u32 count;
};

struct libsvm_transposed {
	const struct svm_simd *simd;
	size_t width; /* the number of vectors, padded */
	u32 nr_features, *indices;
	struct column *columns; /* by feature */
	struct svm_posting *entries; /* of the columns that are not dense */
	double *norms, highest_norm; /* squared */

	/* These are NULL unless all features are 0 or 1. */
	u8 *bytes; /* by feature, then vector */
	u8 *ones; /* by vector */
};

struct job {
	const struct libsvm_model *model;
	struct libsvm_transposed *result;
};

static u32 feature_of(const struct libsvm_transposed *transposed, u32 index)
{
	u32 count = transposed->nr_features, rank;

	/* Most data has every index from 1. */
	if (index - 1 < count && transposed->indices[index - 1] == index)
		return index - 1;
	rank = svm_rank(transposed->indices, count, index);
	return rank < count && transposed->indices[rank] == index ? rank : count;
}

static void place_columns(struct libsvm_transposed *transposed, const struct svm_matrix *x)
{
	size_t listed = 0;

	transposed->columns = xcalloc(transposed->nr_features, sizeof(*transposed->columns));
	for (size_t at = 0; at < svm_matrix_entries(x); at++)
		transposed->columns[feature_of(transposed, x->index[at])].count++;
	for (u32 feature = 0; feature < transposed->nr_features; feature++) {
		struct column *column = &transposed->columns[feature];

		column->first = listed;
		if (column->count >= transposed->width / DENSE_SHARE)
			column->dense = svm_alloc(transposed->width, sizeof(double));
		else
			listed += column->count;
		column->count = 0;
	}
	transposed->entries = xcalloc(listed, sizeof(*transposed->entries));
}

static void fill_columns(struct libsvm_transposed *transposed, const struct svm_matrix *x)
{
	transposed->norms = svm_alloc(transposed->width, sizeof(double));
	for (u32 row = 0; row < x->rows; row++) {
		for (size_t at = x->start[row]; at < x->start[row + 1]; at++) {
			struct column *column =
				&transposed->columns[feature_of(transposed, x->index[at])];

			if (column->dense)
				column->dense[row] = x->value[at];
			else
				transposed->entries[column->first + column->count++] =
					(struct svm_posting){ x->value[at], row };
			transposed->norms[row] += x->value[at] * x->value[at];
		}
		transposed->highest_norm = fmax(transposed->highest_norm, transposed->norms[row]);
	}
}

static bool suits_bytes(const struct libsvm_transposed *transposed, const struct svm_matrix *x)
{
	for (size_t at = 0; at < svm_matrix_entries(x); at++) {
		if (x->value[at] != 1)
			return false;
	}
	return transposed->highest_norm <= MAX_ONES &&
	       transposed->nr_features * transposed->width <= BINARY_SHARE * svm_matrix_entries(x);
}

static void fill_bytes(struct libsvm_transposed *transposed, const struct svm_matrix *x)
{
	transposed->bytes = xcalloc(transposed->nr_features, transposed->width);
	transposed->ones = xcalloc(transposed->width, 1);
	for (u32 row = 0; row < x->rows; row++) {
		for (size_t at = x->start[row]; at < x->start[row + 1]; at++)
			transposed->bytes[feature_of(transposed, x->index[at]) * transposed->width +
					  row] = 1;
		transposed->ones[row] = svm_row_length(x, row);
	}
}

static struct libsvm_transposed *transpose_matrix(const struct svm_matrix *x)
{
	struct libsvm_transposed *transposed = xcalloc(1, sizeof(*transposed));

	transposed->simd = svm_simd();
	transposed->width = svm_round_up(x->rows ?: 1, BLOCK);
	transposed->indices = svm_matrix_indices(x, &transposed->nr_features);
	place_columns(transposed, x);
	fill_columns(transposed, x);
	if (suits_bytes(transposed, x))
		fill_bytes(transposed, x);
	return transposed;
}

static int transpose(void *context)
{
	struct job *job = context;
	struct svm_matrix x;
	int error = 0;

	svm_matrix_init(&x);
	for (int row = 0; row < job->model->nr_vectors && !error; row++) {
		error = libsvm_push_nodes(&x, job->model->vectors[row], false);
		svm_matrix_end_row(&x);
	}
	if (!error)
		job->result = transpose_matrix(&x);
	svm_matrix_free(&x);
	return error;
}

struct libsvm_transposed *libsvm_transpose(const struct libsvm_model *model)
{
	struct job job = { .model = model };

	return libsvm_call(transpose, &job) ? NULL : job.result;
}

void libsvm_transposed_destroy(struct libsvm_transposed *transposed)
{
	if (!transposed)
		return;
	for (u32 feature = 0; feature < transposed->nr_features; feature++)
		free(transposed->columns[feature].dense);
	free(transposed->indices);
	free(transposed->columns);
	free(transposed->entries);
	free(transposed->norms);
	free(transposed->bytes);
	free(transposed->ones);
	free(transposed);
}

/* As in the trainer's binary layout, a code is a squared distance for RBF, and else a dot product. */
static void look_up_values(const struct libsvm_transposed *transposed,
			   const struct svm_kernel *kernel, const struct libsvm_node *sample,
			   double *values)
{
	double table[SVM_CODES] __attribute__((aligned(SVM_ALIGN)));
	const u8 *columns[MAX_ONES];
	u8 count = 0, ones = 0;

	transposed->simd->fill_table(kernel, table);
	for (; sample->index != LIBSVM_END; sample++) {
		u32 feature = feature_of(transposed, sample->index);

		ones += sample->value != 0;
		if (sample->value != 0 && feature < transposed->nr_features)
			columns[count++] = transposed->bytes + feature * transposed->width;
	}
	for (size_t first = 0; first < transposed->width; first += BLOCK) {
		u8 codes[BLOCK] = {};

		for (u32 i = 0; i < count; i++) {
#pragma GCC unroll 8
			for (size_t j = 0; j < BLOCK; j++)
				codes[j] += columns[i][first + j];
		}
		if (kernel->type == SVM_RBF) {
			for (size_t j = 0; j < BLOCK; j++)
				codes[j] = transposed->ones[first + j] + ones - 2 * codes[j];
		}
#pragma GCC unroll 8
		for (size_t j = 0; j < BLOCK; j++)
			values[first + j] = table[codes[j]];
	}
}

static void find_dots(const struct libsvm_transposed *transposed, const struct libsvm_node *sample,
		      double *dots)
{
	const void *batch[SVM_BATCH];
	double factors[SVM_BATCH];
	u32 count = 0;

	memset(dots, 0, transposed->width * sizeof(*dots));
	for (; sample->index != LIBSVM_END; sample++) {
		u32 feature = feature_of(transposed, sample->index);
		const struct column *column = &transposed->columns[feature];

		if (feature == transposed->nr_features || sample->value == 0)
			continue;
		for (u32 i = 0; i < column->count; i++) {
			const struct svm_posting *entry = &transposed->entries[column->first + i];

			dots[entry->column] += sample->value * entry->value;
		}
		if (!column->dense)
			continue;
		batch[count] = column->dense;
		factors[count++] = sample->value;
		if (count == SVM_BATCH) {
			transposed->simd->add_doubles(dots, transposed->width, batch, factors,
						      count);
			count = 0;
		}
	}
	transposed->simd->add_doubles(dots, transposed->width, batch, factors, count);
}

double *libsvm_kernel_values(const struct libsvm_transposed *transposed,
			     const struct svm_kernel *kernel, const struct libsvm_node *sample)
{
	bool binary = transposed->bytes;
	double norm = 0, norms, *values;

	for (const struct libsvm_node *node = sample; node->index != LIBSVM_END; node++) {
		norm += node->value * node->value;
		binary &= node->value == 0 || node->value == 1;
	}
	norms = norm + transposed->highest_norm;
	if (!isfinite(norms) ||
	    (kernel->type == SVM_RBF && !(kernel->gamma * norms < MAX_EXPONENT)))
		return NULL;
	values = aligned_alloc(SVM_ALIGN, transposed->width * sizeof(*values));
	if (values && binary && norm <= MAX_ONES) {
		look_up_values(transposed, kernel, sample, values);
	} else if (values) {
		find_dots(transposed, sample, values);
		transposed->simd->apply_kernel(kernel, values, transposed->width, norm,
					       transposed->norms);
	}
	return values;
}
