// SPDX-License-Identifier: GPL-2.0
#include <float.h>
#include <linux/kernel.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "svm/data/matrix.h"
#include "svm/kernels/simd.h"
#include "util/report.h"

/* With at most this many ones each, the distance between two points fits a code. */
#define MAX_ONES (SVM_CODES / 2 - 1)
#define MAX_BINARY_FEATURES 4096U

/* Beyond this a dense tile is several megabytes, and must be well filled to pay. */
#define MANY_FEATURES 2048U

/* From this density on, storing the zeros too is faster, and takes little more memory. */
#define FULL_DENSITY 0.6

/* With fewer features, the kernel function costs more than the dot product does. */
#define SINGLE_FEATURES 32

/* The error of a kernel value in single precision is about gamma * norm * FLT_EPSILON. */
#define SINGLE_GAMMA_NORM 100

/* Within this factor of 1, gamma keeps the products that matter well inside a float's range. */
#define SINGLE_GAMMA_RANGE 1e12

/* Centring costs entries unless the points are full, so it then needs this gamma * centre^2. */
#define LARGE_OFFSET 1e3

const char *const svm_layout_names[SVM_NR_LAYOUTS] = { "auto", "dense", "sparse", "binary" };

static bool is_binary(const struct svm_matrix *x)
{
	for (size_t at = 0; at < svm_matrix_entries(x); at++) {
		if (x->value[at] != 1)
			return false;
	}
	for (u32 row = 0; row < x->rows; row++) {
		if (svm_row_length(x, row) > MAX_ONES)
			return false;
	}
	return true;
}

static bool suits_binary(const struct svm_space *space)
{
	return space->nr_features <= MAX_BINARY_FEATURES && is_binary(space->rows.x) &&
	       is_binary(space->columns.x);
}

static double density(const struct svm_matrix *x, u32 features)
{
	return svm_matrix_entries(x) / fmax((double)x->rows * features, 1);
}

/*
 * For each feature of a row, a dense tile costs a vector operation for every few
 * columns, and a sparse one a scalar operation for each column that has the feature.
 */
static enum svm_layout best_layout(const struct svm_space *space)
{
	double least = space->nr_features > MANY_FEATURES ? 0.25 : 0.08;

	if (suits_binary(space))
		return SVM_BINARY;
	return density(space->rows.x, space->nr_features) >= least ? SVM_DENSE : SVM_SPARSE;
}

static bool suits_full(const struct svm_space *space)
{
	return space->layout == SVM_DENSE &&
	       density(space->rows.x, space->nr_features) >= FULL_DENSITY &&
	       density(space->columns.x, space->nr_features) >= FULL_DENSITY;
}

static void copy_points(struct svm_space *space, struct svm_features *features, bool apart)
{
	enum svm_storage storage = SVM_ENTRIES;

	if (space->layout == SVM_BINARY)
		storage = SVM_INDICES;
	else if (suits_full(space))
		storage = SVM_FULL;
	if (space->kernel.type == SVM_RBF && space->kernel.gamma > 0 && storage != SVM_INDICES)
		svm_features_centre(features, &space->rows,
				    storage == SVM_FULL ? 0 :
							  sqrt(LARGE_OFFSET / space->kernel.gamma));
	svm_points_copy(&space->rows, features, storage);
	if (apart)
		svm_points_copy(&space->columns, features, storage);
	else
		space->columns = space->rows;
}

static void init_table(struct svm_space *space)
{
	struct svm_table *table = &space->table;

	space->simd->fill_table(&space->kernel, table->precise);
	for (u32 code = 0; code < SVM_CODES; code++) {
		double value = table->precise[code];
		u32 bits;

		/* Subnormal numbers are slow. */
		table->rounded[code] = fabs(value) < FLT_MIN ? 0 : value;
		memcpy(&bits, &table->rounded[code], sizeof(bits));
		for (u32 byte = 0; byte < sizeof(bits); byte++)
			table->planes[byte][code] = bits >> 8 * byte;
	}
}

int svm_space_init(struct svm_space *space, const struct svm_kernel *kernel,
		   const struct svm_points *rows, const struct svm_points *columns,
		   enum svm_layout layout)
{
	struct svm_features features;
	int error = 0;

	*space = (struct svm_space){
		.kernel = *kernel,
		.simd = svm_simd(),
		.layout = SVM_DENSE,
		.rows = *rows,
		.columns = columns ? *columns : *rows,
	};
	if (kernel->type == SVM_PRECOMPUTED)
		return 0;

	svm_features_init(&features, rows->x);
	space->nr_features = features.count;
	space->layout = layout == SVM_ANY_LAYOUT ? best_layout(space) : layout;
	if (layout == SVM_BINARY && !suits_binary(space)) {
		error = report_error(
			"the binary layout is for at most %u features, all 0 or 1, with at most %u ones a sample",
			MAX_BINARY_FEATURES, MAX_ONES);
	} else {
		copy_points(space, &features, columns);
		if (space->layout == SVM_BINARY)
			init_table(space);
	}
	svm_features_free(&features);
	return error;
}

void svm_space_free(struct svm_space *space)
{
	if (space->columns.norm != space->rows.norm)
		svm_points_free(&space->columns);
	svm_points_free(&space->rows);
}

static double highest_norm(const struct svm_points *points)
{
	double most = 0;

	for (u32 point = 0; point < points->count; point++)
		most = fmax(most, points->norm[point]);
	return most;
}

void svm_space_offer_single(struct svm_space *space)
{
	double gamma = space->kernel.gamma;

	if (space->kernel.type != SVM_RBF || !space->rows.full.words ||
	    space->nr_features < SINGLE_FEATURES || gamma > SINGLE_GAMMA_RANGE ||
	    gamma < 1 / SINGLE_GAMMA_RANGE ||
	    gamma * highest_norm(&space->rows) > SINGLE_GAMMA_NORM)
		return;
	svm_points_add_single(&space->rows);
	space->columns = space->rows;
}

double svm_space_row_cost(const struct svm_space *space)
{
	if (!space->rows.start)
		return space->nr_features;
	return (double)space->rows.start[space->rows.count] / space->rows.count;
}

bool svm_space_fits_floats(const struct svm_space *space)
{
	const struct svm_kernel *kernel = &space->kernel;
	const struct svm_matrix *x = space->rows.x;
	double most = 0;

	if (kernel->type == SVM_PRECOMPUTED) {
		for (size_t at = 0; at < svm_matrix_entries(x); at++)
			most = fmax(most, fabs(x->value[at]));
		return most <= FLT_MAX;
	}
	most = highest_norm(&space->rows);
	if (kernel->type == SVM_POLYNOMIAL)
		return pow(kernel->gamma * most + fabs(kernel->coef0), kernel->degree) <= FLT_MAX;
	return most <= (kernel->type == SVM_LINEAR ? FLT_MAX : DBL_MAX / 4);
}
